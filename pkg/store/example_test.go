package store_test

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/anchorsweep/anchorsweep/pkg/store"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

func Example() {
	dir, err := os.MkdirTemp("", "sweep")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	s, err := store.OpenWritable(filepath.Join(dir, "store.db"))
	if err != nil {
		panic(err)
	}
	defer s.Close()

	run := task.ID{1}
	for _, value := range []float64{0.25, 0.5} { // the first result of a run stands
		if err := s.Put([]task.Result{{Run: run, Outcome: task.OK, Trace: []task.Point{{Step: 100, Value: value}}}}); err != nil {
			panic(err)
		}
	}
	score, _ := s.Score(run)
	fmt.Println(s.Len(), score.Outcome, score.Value)
	// Output: 1 ok 0.25
}
