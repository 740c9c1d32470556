package main

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
)

// free writes a spec of so many thousand runs of one step in two dimensions.
func (b bench) free(thousands int) string {
	return b.write("free.yaml", fmt.Sprintf("{problem: {type: huber, dim: 2}, budget: 2, seeds: 1, evaluate: 0, methods: [{solver: rain, "+
		"grid: {B: 1, g: 1, a: {from: 1, to: %d, step: 1}, c: {from: 0.001, to: 1, step: 0.001}}}]}", thousands))
}

func (b bench) rates() [][]any {
	const commands, line = 5000, `{"residual": %s}`
	peer := func(name string, runs int) float64 {
		return float64(runs) / b.run(nil, python, b.source("bench/peers/rates.py"), name, strconv.Itoa(runs)).number()
	}
	shell := func(runs int, pipeline string) float64 {
		return float64(runs) / b.run(nil, "sh", "-c", fmt.Sprintf("seq %d | %s > /dev/null", runs, pipeline)).wall
	}
	spec := b.write("command.yaml", fmt.Sprintf(`{seeds: 1, evaluate: 0, methods: [{command: [printf, '{%s}', "{i}"], grid: {i: {from: 1, to: %d, step: 1}}}]}`,
		line, commands))
	ours := median(func() float64 { return 1e5 / b.sweep(nil, b.free(100), 2).wall })
	dask := median(func() float64 { return peer("dask", 5000) })
	command := median(func() float64 { return commands / b.sweep(nil, spec, 2).wall })
	xargs := median(func() float64 { return shell(commands, "xargs -P2 -n1 printf '"+line+"'") })
	rate := func(r float64) string { return fmt.Sprintf("%.0f", r) }
	return [][]any{
		{"runs that cost nothing, on two workers", "keeps", "runs a second", "ours is"},
		{"anchorsweep, a Go solver", "every result, synced", rate(ours), ""},
		against("Dask distributed", "nothing", dask, ours),
		against("Optuna with SQLite", "every result", peer("optuna", 300), ours),
		{"anchorsweep, a command", "every result, synced", rate(command), ""},
		against("xargs -P2", "nothing", xargs, command),
		against("GNU parallel", "a job log", shell(500, "parallel -j2 --joblog jobs -q printf '"+line+"'"), command),
	}
}

func against(peer, keeps string, theirs, ours float64) []any {
	return []any{peer, keeps, fmt.Sprintf("%.0f", theirs), fmt.Sprintf("%.*f×", max(0, 2-int(math.Log10(ours/theirs))), ours/theirs)}
}

// heapSizes finds the heap at the end of each collection, before it is swept, in the runtime's trace.
var heapSizes = regexp.MustCompile(`\d+->(\d+)->\d+ MB`)

func (b bench) million() [][]any {
	small := median(func() float64 { return b.sweep(nil, b.free(100), 2).wall })
	large, heap := b.sweep([]string{"GODEBUG=gctrace=1"}, b.free(1000), 2), 0
	for _, m := range heapSizes.FindAllStringSubmatch(large.stderr, -1) {
		heap = max(heap, must(strconv.Atoi(m[1])))
	}
	again := median(func() float64 { return b.resume(nil, b.free(1000), 2).wall })
	tiny := b.write("tiny.yaml", "{problem: {type: huber, dim: 2}, budget: 10, methods: [{solver: seg, grid: {B: 1, eta: [0.1, 0.2]}}]}")
	return [][]any{
		{"measure", "result"},
		{"100,000 small runs", fmt.Sprintf("%s, %.1f µs a run", seconds(small), 10*small)},
		{"1,000,000 small runs", fmt.Sprintf("%s, %.1f µs a run (%.2f×)", seconds(large.wall), large.wall, large.wall/small/10)},
		{"the largest Go heap meanwhile", fmt.Sprint(heap, " MB")},
		{"the same run again, with nothing to do", fmt.Sprintf("%s (%.3f of the first)", seconds(again), again/large.wall)},
		{"plan, for a new grid of 10⁸ points", seconds(median(func() float64 { return b.run(nil, "./coordinator", "plan", b.free(100_000)).wall }))},
		{"a sweep of 16 runs, start to end", seconds(median(func() float64 { return b.sweep(nil, tiny, 2).wall }))},
	}
}
