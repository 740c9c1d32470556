package algo

// A Matrix is the contents of a data file; a vector has one row or one column.
// It is shared between runs and must not be changed.
type Matrix struct {
	Rows, Cols int
	// Values holds a dense matrix row by row, or the entries of a sparse one.
	Values []float64
	// RowStart and Columns are nil in a dense matrix. In a sparse one, row i
	// has Values[k] in column Columns[k] for RowStart[i] ≤ k < RowStart[i+1],
	// by ascending column.
	RowStart []int
	Columns  []int32
}

// Dense returns all Rows × Cols entries, row by row, however the file stored
// them. They must not be changed.
func (m *Matrix) Dense() []float64 {
	if m.RowStart == nil {
		return m.Values
	}
	v := make([]float64, m.Rows*m.Cols)
	for i := range m.Rows {
		for k := m.RowStart[i]; k < m.RowStart[i+1]; k++ {
			v[i*m.Cols+int(m.Columns[k])] = m.Values[k]
		}
	}
	return v
}
