package datafile

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

// The encoding is part of the identity of every run that uses a file, so it
// can never change. All of it is little-endian:
//
//	tag     8 bytes
//	header  rows, columns and values, as uint64
//	values  float64 each
//	sparse  rows+1 row starts as uint64, then a uint32 column for each value
const (
	denseTag   = "dense 1\n"
	sparseTag  = "sparse1\n"
	headerSize = len(denseTag) + 3*8
)

var errDamaged = errors.New("the encoded matrix is damaged")

// Encode returns the canonical bytes of m, which are the same however its file
// was saved.
func Encode(m *algo.Matrix) []byte {
	tag := sparseTag
	if m.RowStart == nil {
		tag = denseTag
	}
	le := binary.LittleEndian
	b := make([]byte, 0, headerSize+8*len(m.Values)+8*len(m.RowStart)+4*len(m.Columns))
	b = append(b, tag...)
	for _, n := range []int{m.Rows, m.Cols, len(m.Values)} {
		b = le.AppendUint64(b, uint64(n))
	}
	for _, v := range m.Values {
		if v == 0 {
			v = 0 // not −0
		}
		b = le.AppendUint64(b, math.Float64bits(v))
	}
	for _, start := range m.RowStart {
		b = le.AppendUint64(b, uint64(start))
	}
	for _, col := range m.Columns {
		b = le.AppendUint32(b, uint32(col))
	}
	return b
}

// Decode reads what [Encode] wrote. It allocates no more than the size of b,
// and refuses whatever would break the promises of [algo.Matrix].
func Decode(b []byte) (*algo.Matrix, error) {
	if len(b) < headerSize {
		return nil, errDamaged
	}
	le := binary.LittleEndian
	tag, body := string(b[:8]), b[headerSize:]
	rows, cols, count := le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:])
	size := uint64(len(body))
	if rows > math.MaxInt32 || cols > math.MaxInt32 || count > size {
		return nil, errDamaged
	}
	dense := tag == denseTag && count == rows*cols && size == 8*count
	sparse := tag == sparseTag && size == 12*count+8*(rows+1)
	if !dense && !sparse {
		return nil, errDamaged
	}
	m := &algo.Matrix{Rows: int(rows), Cols: int(cols), Values: make([]float64, count)}
	for i := range m.Values {
		m.Values[i] = math.Float64frombits(le.Uint64(body[8*i:]))
		if math.IsNaN(m.Values[i]) || math.IsInf(m.Values[i], 0) {
			return nil, errDamaged
		}
	}
	if dense {
		return m, nil
	}
	starts, columns := body[8*count:], body[8*(count+rows+1):]
	m.RowStart, m.Columns = make([]int, rows+1), make([]int32, count)
	for i := range m.RowStart {
		m.RowStart[i] = int(le.Uint64(starts[8*i:]))
	}
	for i := range m.Columns {
		m.Columns[i] = int32(le.Uint32(columns[4*i:]))
	}
	if !wellIndexed(m) {
		return nil, errDamaged
	}
	return m, nil
}

func wellIndexed(m *algo.Matrix) bool {
	if m.RowStart[0] != 0 || m.RowStart[m.Rows] != len(m.Values) {
		return false
	}
	for i := range m.Rows {
		start, end := m.RowStart[i], m.RowStart[i+1]
		if end < start || end > len(m.Values) {
			return false
		}
		previous := int32(-1)
		for _, col := range m.Columns[start:end] {
			if col <= previous || int(col) >= m.Cols {
				return false
			}
			previous = col
		}
	}
	return true
}
