package spec

import (
	"fmt"
	"path/filepath"

	"github.com/anchorsweep/anchorsweep/internal/datafile"
	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// Source returns the text of the spec at path, as a resolved spec holds it.
func Source(path string) (string, error) {
	src, err := readSource(path)
	return src.text, err
}

// Refetch returns a function that reads the data of a stored spec again from
// its files, and refuses a file that has changed.
func Refetch(s *grid.Spec) func(task.Blob) ([]byte, error) {
	return func(blob task.Blob) ([]byte, error) {
		for _, f := range s.Files {
			if f.Blob != blob {
				continue
			}
			path := f.Path
			if !filepath.IsAbs(path) {
				path = filepath.Join(s.Dir, path)
			}
			file, err := datafile.Read(path)
			if err != nil {
				return nil, err
			}
			column, _ := datafile.AsVector(file.Matrix)
			for _, m := range []*algo.Matrix{file.Matrix, column} {
				if m == nil {
					continue
				}
				if data := datafile.Encode(m); task.BlobOf(data) == blob {
					return data, nil
				}
			}
			return nil, fmt.Errorf("%s has changed since the sweep ran", path)
		}
		return nil, fmt.Errorf("the spec names no file with the digest %.12s", blob)
	}
}
