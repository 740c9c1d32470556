// Package table writes rows in the formats that people and programs read.
// Whatever the format, text stays text.
package table

import (
	"bufio"
	"fmt"
	"io"
	"math"

	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// A Table is columns and a way to produce their rows, so that it need never be in memory.
type Table struct {
	Columns []Column
	// Rows calls emit with each row, which emit does not keep. A cell is nil, a
	// string, an int64, a float64 or a bool; JSON takes anything that it can encode.
	Rows func(emit func(cells ...any) error) error
}

// Of returns the table with a row for each item.
func Of[T any](columns []Column, items []T, row func(T) []any) Table {
	return Table{columns, func(emit func(...any) error) error {
		for _, item := range items {
			if err := emit(row(item)...); err != nil {
				return err
			}
		}
		return nil
	}}
}

// A Column has a name, and a kind that decides its alignment or its type.
type Column struct {
	Name string
	kind kind
}

type kind int

const (
	textKind kind = iota
	wholeKind
	numberKind
	booleanKind
)

// Text returns a column of strings, or of values of mixed types.
func Text(name string) Column { return Column{name, textKind} }

// Whole returns a column of int64.
func Whole(name string) Column { return Column{name, wholeKind} }

// Number returns a column of float64.
func Number(name string) Column { return Column{name, numberKind} }

// Boolean returns a column of bool.
func Boolean(name string) Column { return Column{name, booleanKind} }

// A Figure is a cell of numbers that are already rounded for people, such as
// "2.5e-04 to 2.6e-04". LaTeX sets them as mathematics.
type Figure string

// For returns a column that suits all of values.
func For(name string, values []any) Column {
	var numbers, booleans, others bool
	for _, v := range values {
		switch v.(type) {
		case nil:
		case float64:
			numbers = true
		case bool:
			booleans = true
		default:
			others = true
		}
	}
	switch {
	case others || numbers && booleans:
		return Text(name)
	case booleans:
		return Boolean(name)
	}
	return Number(name)
}

var writers = map[string]func(Table, *bufio.Writer) error{
	"table": Table.writeAligned,
	"csv":   Table.writeCSV,
	"json":  Table.writeJSON,
}

// Write writes the table in the named format.
func (t Table) Write(w io.Writer, format string) error {
	write, ok := writers[format]
	if !ok {
		return fmt.Errorf("no table format is called %q", format)
	}
	buffered := bufio.NewWriterSize(w, 64<<10) // it keeps the first error for Flush
	if err := write(t, buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// plain returns a cell as text, with no escapes.
func plain(cell any) string {
	switch v, _ := cell.(float64); {
	case math.IsNaN(v):
		return "nan"
	case math.IsInf(v, 1):
		return "inf"
	case math.IsInf(v, -1):
		return "-inf"
	}
	return task.Format(cell)
}
