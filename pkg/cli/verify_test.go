package cli

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

func TestVerifyFindsAnEditedSolverBesideALargerMethod(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "sweep.yaml")
	const spec = "problem: {type: huber, dim: 2}\nbudget: 2\nevaluate: 0\nseeds: 1\n" +
		"methods: [{solver: seg, grid: {B: 1, eta: {from: 1, to: 500, step: 1}}}, {solver: mine}]"
	if err := os.WriteFile(path, []byte(spec), 0o666); err != nil {
		t.Fatal(err)
	}
	execute := func(output float64, args ...string) (int, string) {
		var printed strings.Builder
		mine := algo.Solver{Name: "mine", Solve: func(*algo.Oracle, algo.Params) ([]float64, error) { return []float64{output, 0}, nil }}
		return Program{Solvers: []algo.Solver{mine}, Stdout: &printed, Stderr: io.Discard}.Coordinator(t.Context(), args), printed.String()
	}
	if status, printed := execute(1, "run", path, "--out", dir, "--no-report"); status != 0 {
		t.Fatal(printed)
	}
	for sample, want := range map[string]string{"2": "1 with the same bits, 1 different", "900": "500 with the same bits, 1 different"} {
		if status, printed := execute(2, "verify", dir, "--sample", sample); status != 1 || !strings.Contains(printed, want) {
			t.Errorf("--sample %s gave status %d and:\n%s", sample, status, printed)
		}
	}
}
