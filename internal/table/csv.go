package table

import (
	"bufio"
	"encoding/csv"
	"regexp"
	"strings"
)

func (t Table) writeCSV(w *bufio.Writer) error {
	out := csv.NewWriter(w)
	fields := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		fields[i] = inert(c.Name)
	}
	if err := out.Write(fields); err != nil {
		return err
	}
	err := t.Rows(func(cells ...any) error {
		for i, cell := range cells {
			if _, isNumber := cell.(float64); isNumber {
				fields[i] = plain(cell)
			} else {
				fields[i] = inert(plain(cell))
			}
		}
		return out.Write(fields)
	})
	out.Flush()
	return err
}

var signedNumber = regexp.MustCompile(`^[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// inert puts an apostrophe before text that a spreadsheet would run as a formula.
func inert(s string) string {
	if rest := strings.TrimLeft(s, " \t\r\n"); rest != "" && strings.IndexByte("=+-@", rest[0]) >= 0 && !signedNumber.MatchString(s) {
		return "'" + s
	}
	return s
}
