package datafile

import (
	"bufio"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/anchorsweep/anchorsweep/internal/text"
	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

const (
	maxLineLength = 1 << 28
	maxValues     = 1 << 27
)

var (
	// commaPair is a line that is either two cells or one number with a decimal comma.
	commaPair = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?$`)
	// grouped is a number whose comma may as well set off thousands.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	// cellError starts like a comment, but is a spreadsheet's #N/A or #DIV/0!.
	cellError = regexp.MustCompile(`^#(N/[AD]\b|NV\b|[\p{Lu}¡¿/0]+[!?])`)
	// otherForms undoes Fortran's exponent, a typeset minus and a decimal comma.
	otherForms = strings.NewReplacer("D", "e", "d", "e", "−", "-", ",", ".")
)

// A table collects rows of numbers.
type table struct {
	algo.Matrix
	heading   string // the last line of text above the numbers
	header    []string
	separator string // empty for white space
	firstLine int

	// What the commas have shown, for settling at the end what they mean.
	onlyPairs    bool
	decimalComma bool
	unsureLine   int
	unsureCell   string
}

// readTable reads rows of numbers set apart by commas, semicolons or white
// space. It passes over blank lines, comments and text above the first row.
func readTable(r io.Reader) (*File, error) {
	lines := bufio.NewScanner(text.NewReader(r))
	lines.Buffer(nil, maxLineLength)
	t := table{onlyPairs: true}
	number := 1
	for ; lines.Scan(); number++ {
		if err := t.add(number, lines.Text()); err != nil {
			return nil, err
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, errorAt(number, "the line is longer than %d MB; write one number a line", maxLineLength>>20)
	case err != nil:
		return nil, err
	case t.Rows == 0:
		return nil, errors.New("the file holds no numbers")
	case t.onlyPairs && t.separator == "," && t.header == nil:
		return nil, errorAt(t.firstLine, "the commas may be decimal commas or set two columns apart; write decimal points, or add a line that names the columns")
	case t.unsureLine > 0 && !t.decimalComma:
		return nil, errorAt(t.unsureLine, "the comma in %s may be a decimal comma or set off thousands; write a decimal point, or leave it out", t.unsureCell)
	}
	return &File{Matrix: &t.Matrix, Header: t.header}, nil
}

func (t *table) add(number int, line string) error {
	if strings.ContainsRune(line, 0) {
		return errorAt(number, "this is not a text file; save the numbers as text, one a line")
	}
	if strings.HasPrefix(line, "%%MatrixMarket") {
		return errorAt(number, "Matrix Market files are not read; save the numbers as a plain table")
	}
	if i := strings.IndexByte(line, '#'); i >= 0 && !cellError.MatchString(line[i:]) {
		line = line[:i]
	}
	content := strings.TrimFunc(line, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;"`+endOfFile, r) })
	if content == "" || content[0] == '%' {
		return nil
	}
	if t.Rows == 0 {
		if t.start(number, line); t.Cols == 0 {
			return nil
		}
	}
	cells := split(line, t.separator)
	if len(cells) != t.Cols {
		return errorAt(number, "rows differ in their number of cells: %d here and %d on line %d; fill in every cell, and write decimals with a point",
			len(cells), t.Cols, t.firstLine)
	}
	if len(t.Values)+len(cells) > maxValues {
		return errorAt(number, "the file holds more than %d numbers, which is the limit", maxValues)
	}
	t.onlyPairs = t.onlyPairs && commaPair.MatchString(content)
	for i, cell := range cells {
		v, ok := parseNumber(cell)
		switch {
		case cell == "":
			return errorAt(number, "cell %d is empty; fill it in", i+1)
		case !ok:
			return errorAt(number, "cell %d is %.40q, which is not a number", i+1, cell)
		case math.IsNaN(v) || math.IsInf(v, 0):
			return errorAt(number, "cell %d is %.40s; every number must be finite", i+1, cell)
		}
		t.noteComma(number, cell)
		t.Values = append(t.Values, v)
	}
	t.Rows++
	return nil
}

// endOfFile is the mark that some Windows programs put last.
const endOfFile = "\x1a"

// start takes the table's layout from its first row, unless line is still text.
func (t *table) start(number int, line string) {
	separator := separatorOf(line, t.heading)
	cells := split(line, separator)
	// A line that starts as a number is a row even if it is mistyped: taken for
	// a heading, it would be lost in silence.
	if _, ok := parseNumber(cells[0]); !ok && !looksLikeRow(cells, separator) {
		t.heading = line
		return
	}
	t.separator, t.Cols, t.firstLine = separator, len(cells), number
	if names := split(t.heading, separator); t.heading != "" && len(names) == len(cells) {
		t.header = names
	}
}

func looksLikeRow(cells []string, separator string) bool {
	isNumber := func(cell string) bool { _, ok := parseNumber(cell); return ok }
	return strings.IndexAny(cells[0], "+-.0123456789[(#") == 0 || separator != "" && slices.ContainsFunc(cells, isNumber)
}

func separatorOf(line, heading string) string {
	trimmed := strings.TrimSpace(line)
	switch {
	case strings.Contains(line, ";"):
		return ";"
	case strings.Contains(trimmed, "\t") && !strings.Contains(line, ",\t"):
		return ""
	case commaPair.MatchString(trimmed) && heading != "" && !strings.Contains(heading, ","):
		return ""
	case len(trimmed) > 2 && trimmed[0] == '"' && commaPair.MatchString(trimmed[1:len(trimmed)-1]):
		return ""
	case strings.Contains(line, ","):
		return ","
	}
	return ""
}

// split returns at least one cell for a line that is not blank.
func split(line, separator string) []string {
	cells := strings.Fields(line)
	if separator != "" {
		cells = strings.Split(line, separator)
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(strings.Trim(strings.TrimSpace(cell), `"`+endOfFile))
	}
	for len(cells) > 1 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func (t *table) noteComma(number int, cell string) {
	switch {
	case !strings.Contains(cell, ","):
	case !grouped.MatchString(cell):
		t.decimalComma = true
	case t.unsureLine == 0:
		t.unsureLine, t.unsureCell = number, cell
	}
}

// parseNumber reads a decimal number. One too large for a float64 is infinite.
func parseNumber(cell string) (float64, bool) {
	if strings.ContainsAny(cell, "xX_") { // Go's own forms
		return 0, false
	}
	v, err := strconv.ParseFloat(cell, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		v, err = strconv.ParseFloat(otherForms.Replace(cell), 64)
	}
	return v, !errors.Is(err, strconv.ErrSyntax)
}
