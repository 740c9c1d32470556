// Package datafile reads vectors and matrices from files, and gives each one canonical encoding.
package datafile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

// A File is the contents of a data file.
type File struct {
	Matrix *algo.Matrix
	// Header holds the names of the columns, if the file gives them.
	Header []string
}

// Read reads a text file of numbers: one a line, one row, or a table. An error
// starts with the path and, where one is to blame, the line.
func Read(path string) (*File, error) {
	file, err := read(path)
	if err == nil {
		return file, nil
	}
	if at, ok := errors.AsType[*lineError](err); ok {
		return nil, fmt.Errorf("%s:%d: %w", path, at.line, err)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return nil, fmt.Errorf("%s: %w", path, err)
}

func read(path string) (*File, error) {
	// Opening a pipe would block, and a device may never end.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("this is not a regular file")
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return readTable(f)
}

type lineError struct {
	line    int
	message string
}

func (e *lineError) Error() string { return e.message }

func errorAt(line int, format string, args ...any) error {
	return &lineError{line, fmt.Sprintf(format, args...)}
}
