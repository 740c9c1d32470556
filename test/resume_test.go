package test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"syscall"
	"testing"
	"time"
)

// staged has every kind of outcome but failure, and stages that depend on results.
const staged = `
problem: {type: cocoercive, dim: 101}
budget: 2e4
evaluate: 4
methods:
  - solver: dual-ohm
    stages:
      - {grid: {N: [30, 300, 3000, 30000], eta: [0.1, 0.5, 1]}, seeds: 1}
      - {grid: {N: best, eta: {from: 0.2, to: 0.9, step: 0.1}}, keep: 2}
  - solver: seg
    grid: {B: [1, 2, 4], eta: [0.01, 0.03, 0.1, 0.3, 10]}
  - solver: rain
    grid: {B: [1, 2], g: [1, 3, 6], a: [0.1, 1], c: [0.05, 0.1, 0.2]}
`

// killRepeatedly starts a sweep and kills it, at random moments from before its
// store exists until late in its work, and returns how many runs that left stored.
func killRepeatedly(s *site, program string, kills int, whole time.Duration, args ...string) int {
	s.t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	stored := 0
	for killed := 0; killed < kills; {
		p := s.start(program, append([]string{"run", "sweep.yaml", "--out", "killed"}, args...)...)
		select {
		case <-time.After(time.Duration(random.Int64N(int64(whole / 3)))):
		case <-p.exited:
		}
		if p.kill(); p.wait() == 0 { // it was too quick: start afresh
			s.start("rm", "-r", "killed").expect(0)
			killed, stored, whole = 0, 0, whole*3/4
			continue
		}
		killed++
		var now plan
		decode(s.t, s.start(program, "plan", "sweep.yaml", "--out", "killed", "--format", "json").expect(0), &now)
		if now.Stored < stored {
			s.t.Fatalf("a kill took the stored runs from %d to %d", stored, now.Stored)
		}
		stored = now.Stored
	}
	return stored
}

func TestKilledTenTimesGivesTheSameExport(t *testing.T) {
	s := newSite(t)
	s.write("sweep.yaml", strings.Replace(staged, "dim: 101", "dim: 1001", 1))
	began := time.Now()
	s.must("run", "sweep.yaml", "--out", "calm", "--workers", "1")
	stored := killRepeatedly(s, "coordinator", 10, time.Since(began), "--workers", "3")
	s.start("coordinator", "run", "sweep.yaml", "--out", "killed", "--workers", "3").expect(0, fmt.Sprintf(" %d reused", stored))
	mustEqual(t, s.export("killed"), s.export("calm"))
	if got := query[status](s, "status", "killed"); got.State != "complete" || got.Diverged == 0 || got.Infeasible == 0 {
		t.Errorf("status: %+v", got)
	}
}

func TestInterruptAndResume(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("sweep.yaml", labSpec("{i: [0, 1, 2]}"))
	s.start("lab-coordinator", "run", "sweep.yaml").expect(0)
	s.write("sweep.yaml", labSpec("{i: [0, 1, 2, 3, 4]}"))
	run := s.with("LAB_GATE=gate").start("lab-coordinator", "run", "sweep.yaml")
	s.awaitStatus("sweep.yaml", "a busy worker", func(st status) bool { return len(st.Workers) == 1 && st.Workers[0].Busy > 0 })

	s.start("lab-coordinator", "run", "sweep.yaml").expect(1, fmt.Sprintf("held by process %d on", run.cmd.Process.Pid))
	run.signal(syscall.SIGINT)
	run.expect(130, "3 of 5 runs are stored")
	if got := query[status](s, "status", "sweep.yaml"); got.State != "interrupted" || got.OK != 3 || got.Total != 5 {
		t.Errorf("status: %+v", got)
	}
	mustMention(t, s.must("best", "sweep.yaml"), "Provisional")
	s.start("lab-coordinator", "run", "sweep.yaml").expect(0, "2 new, 3 reused")
}

func TestAnEditedSpecRunsOnlyWhatIsNew(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for _, edit := range []struct{ what, spec, counts string }{
		{"first", "seeds: 2\nmethods: [{solver: sgda, grid: {B: [1, 2], eta: 0.1}}]", "4 new, 0 reused"},
		{"a value", "seeds: 2\nmethods: [{solver: sgda, grid: {B: [1, 2, 4], eta: 0.1}}]", "2 new, 4 reused"},
		{"a seed", "methods: [{solver: sgda, grid: {B: [1, 2, 4], eta: 0.1}}]", "3 new, 6 reused"},
		{"a method", "methods: [{solver: ohm, grid: {B: 1, eta: 0.1}}, {solver: sgda, grid: {B: [1, 2, 4], eta: 0.1}}]", "3 new, 9 reused"},
		{"order, labels and spelling", "methods: [{label: x, solver: SGDA, grid: [{η: 1e-1, B: [4, 2]}, {B: [2, 1], eta: .1}]}]", "0 new, 9 reused"},
		{"a twin", "methods: [{label: a, solver: sgda, grid: {B: [1, 8], eta: 0.1}}, {label: b, solver: sgda, grid: {B: 8, eta: 0.1}}]", "3 new, 3 reused"},
		{"back again", "methods: [{solver: ohm, grid: {B: 1, eta: 0.1}}]", "0 new, 3 reused"},
	} {
		t.Log(edit.what)
		s.write("sweep.yaml", "problem: {type: huber, dim: 4}\nbudget: 100\nevaluate: 0\n"+edit.spec)
		s.start("coordinator", "run", "sweep.yaml").expect(0, edit.counts)
	}
	if rows := s.rows("sweep.yaml", "runs"); len(rows) != 3 || rows[0]["solver"] != "ohm" {
		t.Errorf("the export holds runs that the spec no longer names: %v", rows)
	}
	s.write("sweep.yaml", strings.Replace(s.read("sweep.yaml"), "B: 1", "B: [1, 2]", 1))
	s.start("coordinator", "best", "sweep.yaml").expect(0, "has changed since")
	if got := query[plan](s, "plan", "sweep.yaml"); got != (plan{Runs: 6, Stored: 3, ToRun: 3, MaxRuns: 6}) {
		t.Errorf("plan: %+v", got)
	}
}
