package compose

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestCompose(t *testing.T) {
	p := newProject(t)
	step := func(name string, do func()) {
		began := time.Now()
		do()
		t.Logf("%s: %.0f s", name, time.Since(began).Seconds())
	}
	step("stand-in images", p.makeStandIns)
	step("build", func() { p.compose("build").expect(0) })
	step("start", func() { p.compose("up", "-d", "--scale", "worker=3", "worker").expect(0) })
	step("confinement", p.isConfined)
	step("the example, with faults", p.survivesFaults)
	step("exit status", p.passesOnExitStatus)
	step("own spec, from nothing", p.runsOwnSpecWithPlainUp)
}

func (p *project) token() string {
	return p.compose("run", "--rm", "-T", "--no-deps", "--entrypoint", "cat", "worker", "/secret/token").expect(0)
}

func (p *project) isConfined() {
	token := p.token()
	if len(token) != 48 {
		p.t.Fatalf("the token has %d characters, want 48", len(token))
	}
	for _, id := range slices.Concat(p.service("nats"), p.service("worker")) {
		processes, logs := p.must("docker", "top", id, "-o", "uid,pid,args"), p.start("docker", "logs", id)
		if strings.Contains(processes+p.must("docker", "inspect", id)+logs.expect(0)+logs.stderr.String(), token) {
			p.t.Errorf("the arguments, settings or log of %s show the token", id)
		}
		if _, rows, _ := strings.Cut(processes, "\n"); !strings.HasPrefix(strings.TrimSpace(rows), "65532 ") {
			p.t.Errorf("%s does not run as user 65532:\n%s", id, processes)
		}
		if ports := p.must("docker", "inspect", "--format", "{{len .HostConfig.PortBindings}}", id); ports != "0\n" {
			p.t.Errorf("%s publishes a port", id)
		}
	}
	// `docker exec` bypasses the entry point, so this worker has no token.
	stranger := p.start("docker", "exec", p.service("worker")[0], "worker", "--idle-exit", "10s")
	if stranger.wait() == 0 || !strings.Contains(strings.ToLower(stranger.stderr.String()), "authorization") {
		p.t.Errorf("NATS did not refuse a worker without the token:\n%s", &stranger.stderr)
	}
}

func (p *project) survivesFaults() {
	workers := p.service("worker")
	if len(workers) != 3 {
		p.t.Fatalf("%d workers, want 3", len(workers))
	}
	killed, cut, coordinator := workers[0], workers[1], p.name+"-sweep"
	// At full speed the example could end before the faults.
	p.must("docker", append([]string{"update", "--cpus", "0.02"}, workers...)...)
	run := p.compose("run", "--rm", "-T", "--name", coordinator, "coordinator")
	busy := func(hosts ...string) bool {
		type worker struct {
			Host string
			Busy int
		}
		var status struct{ Workers []worker }
		query := p.start("docker", "exec", coordinator, "coordinator", "status", "results/cocoercive", "--format", "json")
		if query.wait() != 0 {
			return false
		}
		p.check(json.Unmarshal(query.stdout.Bytes(), &status))
		return len(hosts) == len(slices.DeleteFunc(status.Workers, func(w worker) bool { return w.Busy == 0 || !slices.Contains(hosts, w.Host) }))
	}
	run.until("both workers held work", func() bool { return busy(killed, cut) })
	kill := p.start("docker", "kill", killed)
	p.must("docker", "network", "disconnect", p.name+"_default", cut)
	kill.expect(0)
	run.until("their work was seen to outlast them", func() bool { return busy(killed, cut) })
	p.must("docker", "update", "--cpus", "1", cut, workers[2])
	if winners := run.expect(0); !strings.Contains(winners, "S-Dual-OHM") {
		p.t.Errorf("no winners in:\n%s", winners)
	}
	p.t.Log(run.stderr.String())
	if state := p.must("docker", "inspect", "--format", "{{.State.Running}} {{.RestartCount}}", cut); state != "true 0\n" {
		p.t.Errorf("the worker that was cut off did not keep trying: running and restarts are %s", state)
	}
	p.matchesLocalRun("examples/cocoercive.yaml", "results/cocoercive")
}

func (p *project) passesOnExitStatus() {
	p.compose("run", "--rm", "-T", "coordinator", "run", "/specs/absent.yaml").expect(2)
}

func (p *project) runsOwnSpecWithPlainUp() {
	dir := p.t.TempDir()
	spec := filepath.Join(dir, "mine.yaml")
	p.check(os.WriteFile(spec, []byte("name: mine\nproblem: {type: cocoercive, dim: 9}\nbudget: 100\n"+
		"methods:\n  - {solver: sgda, grid: {B: [1, 2], eta: [0.1, 0.5]}}\n"), 0o644))
	p.check(os.Chmod(spec, 0o644))
	p.check(os.Chmod(dir, 0o755))
	p.env = append(p.env, "ANCHORSWEEP_SPECS="+dir, "ANCHORSWEEP_SPEC=mine.yaml")
	first := p.token()
	p.compose("down", "--volumes").expect(0)

	p.compose("up", "-d").expect(0)
	if status := p.must("docker", "wait", p.service("coordinator")[0]); status != "0\n" {
		p.t.Fatalf("the coordinator's exit status is %s", status)
	}
	if p.token() == first {
		p.t.Error("a new volume got the same token")
	}
	p.matchesLocalRun(spec, "results/mine")

	archive := filepath.Join(dir, "results.tar")
	copied := p.compose("run", "--rm", "-T", "--no-deps", "--entrypoint", "tar", "coordinator", "c", "results/mine").expect(0)
	p.check(os.WriteFile(archive, []byte(copied), 0o600))
	p.must("tar", "xf", archive, "-C", dir)
	if best := p.must(filepath.Join(p.bin, "coordinator"), "best", filepath.Join(dir, "results/mine")); !strings.Contains(best, "sgda") {
		p.t.Errorf("the copied folder has no winner:\n%s", best)
	}
}

// matchesLocalRun compares the exports of a folder in the volume with those of an undisturbed run here.
func (p *project) matchesLocalRun(spec, results string) {
	coordinator, calm := filepath.Join(p.bin, "coordinator"), p.t.TempDir()
	p.must(coordinator, "run", spec, "--out", calm)
	for _, table := range []string{"runs", "traces"} {
		got := p.rows(p.compose("run", "--rm", "-T", "--no-deps", "coordinator", "export", results, table).expect(0))
		want := p.rows(p.must(coordinator, "export", calm, table))
		if len(got) != len(want) || len(want) == 0 {
			p.t.Fatalf("%s: %d rows, want %d and more than none", table, len(got), len(want))
		}
		for i := range want {
			if got[i] != want[i] {
				p.t.Fatalf("%s, row %d:\n got %s\nwant %s", table, i+1, got[i], want[i])
			}
		}
		p.t.Logf("%s: %d rows of %s agree", results, len(got), table)
	}
}

// rows returns a CSV table without the columns that say where and how fast a run ran.
func (p *project) rows(table string) (rows []string) {
	records, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	p.check(err)
	for i := 1; i < len(records); i++ {
		row := map[string]string{}
		for j, name := range records[0] {
			if name != "seconds" && name != "worker" {
				row[name] = records[i][j]
			}
		}
		rows = append(rows, fmt.Sprint(row))
	}
	return rows
}
