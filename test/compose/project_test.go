package compose

import (
	"bytes"
	"context"
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// patience bounds every wait. It only turns a hang into a message.
const patience = 5 * time.Minute

// A project is one compose project, whose random name is on all that it makes.
type project struct {
	t       *testing.T
	name    string
	bin     string   // the programs, built for this machine
	command []string // `docker compose` or `docker-compose`
	env     []string
}

func newProject(t *testing.T) *project {
	if os.Getenv("ANCHORSWEEP_TEST_DOCKER") != "1" {
		t.Skip("set ANCHORSWEEP_TEST_DOCKER=1 to test with Docker")
	}
	p := &project{t: t, name: "anchorsweep-test-" + strings.ToLower(rand.Text()[:8]), bin: t.TempDir()}
	p.env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "ANCHORSWEEP_") || strings.HasPrefix(v, "COMPOSE_") || strings.HasPrefix(v, "NATS_")
	})
	p.env = append(p.env, "CGO_ENABLED=0", "COMPOSE_HTTP_TIMEOUT=300")
	p.must("docker", "info")
	if p.command = []string{"docker", "compose"}; p.start("docker", "compose", "version").wait() != 0 {
		p.command = []string{"docker-compose"}
	}
	settings := filepath.Join(p.bin, "empty.env") // in place of a developer's .env
	p.check(os.WriteFile(settings, nil, 0o644))
	p.command = append(p.command, "--project-name", p.name, "--file", "docker-compose.yml", "--env-file", settings)
	p.compose("version").expect(0)
	p.must("go", "build", "-trimpath", "-o", p.bin, "./cmd/coordinator", "github.com/nats-io/nats-server/v2")
	t.Cleanup(p.remove)
	return p
}

func (p *project) label() string { return "anchorsweep.test=" + p.name }

func (p *project) remove() {
	if p.t.Failed() {
		logs := p.compose("logs", "--tail", "30")
		logs.wait()
		p.t.Log(logs.stdout.String())
	}
	if left := p.containers(); len(left) > 0 {
		p.start("docker", append([]string{"rm", "--force"}, left...)...).wait()
	}
	p.compose("down", "--volumes").expect(0)
	p.must("docker", "image", "prune", "--all", "--force", "--filter", "label="+p.label())
	for _, kind := range []string{"image", "volume", "network"} {
		if strings.Contains(p.must("docker", kind, "ls"), p.name) {
			p.t.Errorf("some %s of %s is left", kind, p.name)
		}
	}
}

// containers lists the project's containers that have all of some labels. Their short ids are their host names.
func (p *project) containers(labels ...string) []string {
	args := []string{"ps", "--all", "--quiet", "--filter", "label=" + p.label()}
	for _, label := range labels {
		args = append(args, "--filter", "label="+label)
	}
	return strings.Fields(p.must("docker", args...))
}

func (p *project) service(name string) []string {
	return p.containers("com.docker.compose.service=" + name)
}

func (p *project) check(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

// A process's output may be read once it has ended.
type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr bytes.Buffer
	ended          chan struct{}
}

// start starts a program at the top of the repository.
func (p *project) start(program string, args ...string) *process {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	c := &process{t: p.t, cmd: exec.CommandContext(ctx, program, args...), ended: make(chan struct{})}
	c.cmd.Dir, c.cmd.Env, c.cmd.Stdout, c.cmd.Stderr, c.cmd.WaitDelay = "../..", p.env, &c.stdout, &c.stderr, time.Second
	p.t.Cleanup(cancel)
	p.check(c.cmd.Start())
	go func() {
		_ = c.cmd.Wait()
		close(c.ended)
	}()
	return c
}

func (p *project) compose(args ...string) *process {
	p.t.Helper()
	return p.start(p.command[0], slices.Concat(p.command[1:], args)...)
}

func (p *project) must(program string, args ...string) string {
	p.t.Helper()
	return p.start(program, args...).expect(0)
}

func (c *process) wait() int {
	<-c.ended
	return c.cmd.ProcessState.ExitCode()
}

// expect waits for an exit status, and returns the standard output.
func (c *process) expect(status int) string {
	c.t.Helper()
	if got := c.wait(); got != status {
		c.t.Fatalf("%v: exit status %d, want %d\n%s%s", c.cmd.Args, got, status, &c.stdout, &c.stderr)
	}
	return c.stdout.String()
}

// until waits for something that must come about while c runs.
func (c *process) until(what string, holds func() bool) {
	c.t.Helper()
	for !holds() {
		select {
		case <-c.ended:
			c.t.Fatalf("%v ended before %s\n%s%s", c.cmd.Args, what, &c.stdout, &c.stderr)
		case <-time.After(100 * time.Millisecond):
		}
	}
}
