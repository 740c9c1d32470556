package test

import (
	"fmt"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

func TestRerunDiscardsLaterRoundsAlthoughTheGridHasGrown(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	const spec = `seeds: 1
evaluate: 2
metric: {name: loss}
methods:
  - {label: m, command: [echo, '{"loss": {x}, "seed": {seed}}'], grid: {x: %s}}
`
	s.write("sweep.yaml", fmt.Sprintf(spec, "[1, 2]"))
	s.start("coordinator", "run", "sweep.yaml", "--no-report").expect(0, "4 new")
	s.write("sweep.yaml", fmt.Sprintf(spec, "[1, 2, 3]"))
	s.start("coordinator", "run", "sweep.yaml", "--no-report", "--rerun", "m").expect(0, "5 new, 0 reused")
}

func TestAResultTooLargeForTheServerFailsItsRun(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	broker := sure(server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: -1, NoSigs: true, JetStream: true, StoreDir: t.TempDir(), MaxPayload: 8 << 10,
	}))
	broker.Start()
	defer broker.Shutdown()
	if !broker.ReadyForConnections(patience) {
		t.Fatal("no server")
	}
	s.write("talk.sh", `yes "a line of the log" | head -n "$1"; echo '{"loss": 1}'`)
	s.write("sweep.yaml", "seeds: 1\nevaluate: 0\nmetric: {name: loss}\nmethods:\n"+
		"  - {label: m, command: [sh, talk.sh, '{lines}'], grid: {lines: [1, 5000]}}\n")
	s.start("coordinator", "run", "sweep.yaml", "--no-report", "--nats", broker.ClientURL()).expect(1, "max_payload")
	if got := query[status](s, "status", "sweep.yaml"); got.OK != 1 || got.Failed != 1 {
		t.Errorf("status: %+v", got)
	}
}
