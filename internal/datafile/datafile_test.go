package datafile

import (
	"bytes"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

func readText(t *testing.T, content string) (*File, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("x.txt", []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read("x.txt")
}

func TestRead(t *testing.T) {
	tests := []struct {
		content string
		rows    int
		header  []string
	}{
		{"0.5\n-2\n30\n4\n", 4, nil},
		{"\uFEFF.5\r\n−2\r\n\r\n3.0D+01\r\n+4\x1a", 4, nil},
		{"# saved by NumPy\n0.5 -2 3e1 4 # one row", 1, nil},
		{"0.5, -2, 30, 4,\n", 1, nil},
		{"x\n0,5\n-2\n30\n4\n", 4, []string{"x"}},
		{"\"0,5\"\n-2\n30\n4\n", 4, nil},
		{"A title\n\na;b\n0,5;-2\n;\n30;4\n", 2, []string{"a", "b"}},
		{"\"a\",\"b\"\n\"0.5\",\"-2\"\n30,4\n", 2, []string{"a", "b"}},
		{"0,5\t-2\n  30\t4\n", 2, nil},
	}
	for _, test := range tests {
		got, err := readText(t, test.content)
		want := &algo.Matrix{Rows: test.rows, Cols: 4 / test.rows, Values: []float64{0.5, -2, 30, 4}}
		if err != nil || !reflect.DeepEqual(got.Matrix, want) || !slices.Equal(got.Header, test.header) {
			t.Errorf("%q: got %+v, %v", test.content, got, err)
		}
	}
}

func TestReadRefuses(t *testing.T) {
	for content, want := range map[string]string{
		"a,b\n":                   "x.txt: the file holds no numbers",
		"1 2\n3\n":                "x.txt:2: rows differ in their number of cells: 1 here and 2 on line 1; fill in every cell, and write decimals with a point",
		"1,,3\n":                  "x.txt:1: cell 2 is empty; fill it in",
		"1.O\n2\n":                `x.txt:1: cell 1 is "1.O", which is not a number`,
		"#DIV/0!\n2\n":            `x.txt:1: cell 1 is "#DIV/0!", which is not a number`,
		"1\n0x10\n":               `x.txt:2: cell 1 is "0x10", which is not a number`,
		"nan\n1\n":                "x.txt:1: cell 1 is nan; every number must be finite",
		"1\n1e999\n":              "x.txt:2: cell 1 is 1e999; every number must be finite",
		"0,5\n1,25\n":             "x.txt:1: the commas may be decimal commas or set two columns apart; write decimal points, or add a line that names the columns",
		"1;1,234\n":               "x.txt:1: the comma in 1,234 may be a decimal comma or set off thousands; write a decimal point, or leave it out",
		"\x93NUMPY\x01\x00v{}":    "x.txt:1: this is not a text file; save the numbers as text, one a line",
		"%%MatrixMarket\n1 1 1\n": "x.txt:1: Matrix Market files are not read; save the numbers as a plain table",
	} {
		if _, err := readText(t, content); err == nil || err.Error() != want {
			t.Errorf("%q:\n got %v\nwant %s", content, err, want)
		}
	}
	if _, err := Read("."); err == nil || err.Error() != ".: this is not a regular file" {
		t.Errorf("a folder: got %v", err)
	}
}

var (
	dense  = &algo.Matrix{Rows: 1, Cols: 2, Values: []float64{1, 0}}
	sparse = &algo.Matrix{Rows: 2, Cols: 3, Values: []float64{1, 2}, RowStart: []int{0, 0, 2}, Columns: []int32{0, 2}}
)

// The bytes are part of the identity of stored runs.
func TestEncodingIsPinned(t *testing.T) {
	word := func(low string) string { return low + "\x00\x00\x00\x00\x00\x00\x00" }
	const one, two = "\x00\x00\x00\x00\x00\x00\xf0\x3f", "\x00\x00\x00\x00\x00\x00\x00\x40"
	negativeZero := &algo.Matrix{Rows: 1, Cols: 2, Values: []float64{1, math.Copysign(0, -1)}}
	denseBytes := "dense 1\n" + word("\x01") + word("\x02") + word("\x02") + one + word("\x00")
	for m, want := range map[*algo.Matrix]string{
		dense:        denseBytes,
		negativeZero: denseBytes,
		sparse: "sparse1\n" + word("\x02") + word("\x03") + word("\x02") + one + two +
			word("\x00") + word("\x00") + word("\x02") + "\x00\x00\x00\x00\x02\x00\x00\x00",
	} {
		if got := Encode(m); string(got) != want {
			t.Errorf("Encode(%v) = %q", m, got)
		}
		if got, err := Decode([]byte(want)); err != nil || !reflect.DeepEqual(got, m) {
			t.Errorf("Decode gave %v, %v; want %v", got, err, m)
		}
		for length := range len(want) {
			if _, err := Decode([]byte(want[:length])); err == nil {
				t.Errorf("accepted %v cut to %d bytes", m, length)
			}
		}
	}
}

func TestDecodeRefusesBadIndices(t *testing.T) {
	for _, m := range []algo.Matrix{
		{RowStart: []int{0, 3, 2}, Columns: []int32{0, 1}},
		{RowStart: []int{0, 0, 2}, Columns: []int32{1, 1}},
		{RowStart: []int{0, 1, 2}, Columns: []int32{0, 3}},
	} {
		m.Rows, m.Cols, m.Values = 2, 3, []float64{1, 2}
		if _, err := Decode(Encode(&m)); err == nil {
			t.Errorf("accepted %v", m)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range [][]byte{Encode(dense), Encode(sparse), []byte("a;b\n1,5;2\n"), []byte("1 2\n3 4")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		m, err := Decode(content)
		if err != nil {
			file, err := readTable(bytes.NewReader(content))
			if err != nil {
				return
			}
			m = file.Matrix
		}
		if again, err := Decode(Encode(m)); err != nil || !reflect.DeepEqual(again, m) {
			t.Errorf("%v came back as %v, %v", m, again, err)
		}
	})
}
