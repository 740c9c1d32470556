package table

import (
	"bufio"
	"encoding/json"
	"math"
)

// writeJSON writes a list of objects, one a line.
func (t Table) writeJSON(w *bufio.Writer) error {
	keys := make([][]byte, len(t.Columns))
	for i, c := range t.Columns {
		keys[i], _ = json.Marshal(c.Name) // a string cannot fail
	}
	line, opening := []byte(nil), "[\n{"
	err := t.Rows(func(cells ...any) error {
		line, opening = append(line[:0], opening...), ",\n{"
		for i, cell := range cells {
			if v, _ := cell.(float64); math.IsNaN(v) || math.IsInf(v, 0) {
				cell = nil
			}
			value, err := json.Marshal(cell)
			if err != nil {
				return err
			}
			if i > 0 {
				line = append(line, ',')
			}
			line = append(append(append(line, keys[i]...), ':'), value...)
		}
		_, err := w.Write(append(line, '}'))
		return err
	})
	if err != nil {
		return err
	}
	closing := "\n]\n"
	if line == nil {
		closing = "[]\n"
	}
	_, err = w.WriteString(closing)
	return err
}
