package bench

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/cli"
)

// BenchmarkThousandSlots joins 200 workers of 5 slots to one coordinator, over
// TLS on loopback, with runs that sleep. It reports the share of the time that
// slots are busy, both overall and from the third second until the runs give out, and
// the processor time for each run of the coordinator, broker and workers together.
func BenchmarkThousandSlots(b *testing.B) {
	const workers, slots = 200, 1000
	for _, length := range []time.Duration{time.Second, 250 * time.Millisecond} {
		b.Run(length.String(), func(b *testing.B) {
			for b.Loop() {
				runs := int(slots * 15 * time.Second / length)
				var mu sync.Mutex
				var starts, ends []time.Time
				program := cli.Program{Stdout: io.Discard, Stderr: io.Discard, Solvers: []algo.Solver{{
					Name: "nap", Params: []algo.Param{{Name: "i", Kind: algo.Whole}},
					Solve: func(o *algo.Oracle, _ algo.Params) ([]float64, error) {
						began := time.Now()
						time.Sleep(length)
						mu.Lock()
						defer mu.Unlock()
						starts, ends = append(starts, began), append(ends, began.Add(length))
						return o.Start(), nil
					},
				}}}
				dir := b.TempDir()
				spec := writeSpec(b, dir, fmt.Sprintf("problem: {type: huber, dim: 2, sigma: 0}\nbudget: 1\nseeds: 1\nevaluate: 0\n"+
					"methods: [{solver: nap, grid: {i: {from: 1, to: %d, step: 1}}}]", runs))
				ctx, stop := context.WithCancel(b.Context())
				var running sync.WaitGroup
				for range workers {
					running.Go(func() {
						program.Worker(ctx, []string{"--join", filepath.Join(dir, "join"), "--workers", fmt.Sprint(slots / workers)})
					})
				}
				before := processTime(b)
				status := program.Coordinator(ctx, []string{"run", spec, "--out", dir, "--workers", "0", "--listen", "127.0.0.1:0"})
				spent := processTime(b) - before
				stop()
				running.Wait()
				if status != 0 || len(starts) != runs {
					b.Fatalf("exit status %d after %d of %d runs", status, len(starts), runs)
				}
				from, to := starts[0].Add(3*time.Second), starts[len(starts)-1]
				var busy time.Duration
				for i := range starts {
					busy += max(0, min(ends[i].Sub(from), to.Sub(from))-max(starts[i].Sub(from), 0))
				}
				b.ReportMetric(100*busy.Seconds()/to.Sub(from).Seconds()/slots, "%busy")
				b.ReportMetric(100*float64(runs)*length.Seconds()/ends[len(ends)-1].Sub(starts[0]).Seconds()/slots, "%busy-overall")
				b.ReportMetric(spent.Seconds()*1e6/float64(runs), "cpu-µs/run")
			}
		})
	}
}

func writeSpec(b *testing.B, dir, text string) string {
	path := filepath.Join(dir, "sweep.yaml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		b.Fatal(err)
	}
	return path
}
