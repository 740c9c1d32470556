package store

import (
	"math/rand/v2"
	"testing"

	"github.com/anchorsweep/anchorsweep/pkg/task"
)

func TestIndexAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	// Equal halves give equal tags, so half of these collide outright.
	id := func() task.ID { b := byte(random.IntN(250)); return task.ID{0: b, 8: b * byte(random.IntN(2))} }
	var x index
	want := map[task.ID]task.Score{}
	for serial := int64(1); serial < 5000; {
		var group []entry
		for range random.IntN(5) {
			e := entry{id(), random.Float64(), serial<<8 | int64(task.OK)}
			group, want[e.run], serial = append(group, e), e.score(), serial+1
		}
		x.add(group)
		run := id()
		got, ok := x.get(run)
		if expected, held := want[run]; got != expected || ok != held || x.live != len(want) {
			t.Fatalf("got %v, %v of %d; want %v, %v of %d", got, ok, x.live, expected, held, len(want))
		}
		if ok {
			x.remove(run)
			delete(want, run)
		}
	}
}
