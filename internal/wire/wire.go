// Package wire defines what coordinators and workers say to each other.
//
// A coordinator announces its sweep and queues bundles in lanes. A worker takes
// a bundle, claims it, lists it in every heartbeat, and delivers its results.
// Only the coordinator knows who holds what, so the broker may lose or repeat
// any message.
package wire

import (
	"fmt"
	"time"

	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// Version changes whenever an older peer could misread a message. The fields
// named Wire, Sweep, Name and Worker never do, so that peers can say so.
const Version = 1

const (
	// BeatEvery is the time between a worker's heartbeats.
	BeatEvery = 2 * time.Second
	// Lease is how long a worker may stay silent before its runs go to others.
	Lease = 9 * time.Second
)

// An Announcement tells all workers of a sweep, once a second.
type Announcement struct {
	Wire  int    `json:"wire"`
	Sweep string `json:"sweep"` // the same after a restart
	Name  string `json:"name"`
	// Epoch differs for every start of a coordinator.
	Epoch string `json:"epoch"`
	// Stream holds the lanes. It is empty while there is none.
	Stream string `json:"stream"`
	Lanes  []Lane `json:"lanes"`
	// Over says that the coordinator is stopping, and that its runs should too.
	Over bool `json:"over,omitempty"`
}

// A Lane is a queue of the work that needs one set of abilities. A worker that
// lacks them never looks into it.
type Lane struct {
	Problem  task.Code `json:"problem,omitzero"`
	Solver   task.Code `json:"solver,omitzero"`
	Numerics int       `json:"numerics,omitempty"`
	Commands bool      `json:"commands,omitempty"`
}

// LaneOf returns the lane for runs of a setup.
func LaneOf(s *task.Setup) Lane {
	return Lane{s.Problem, s.Solver, s.Numerics, s.Command != nil}
}

// Key returns a name for the lane that is safe in a subject.
func (l Lane) Key() string {
	return string(task.BlobOf(fmt.Append(nil, l.Problem, l.Solver, l.Numerics, l.Commands))[:12])
}

func (l Lane) String() string {
	if l.Commands {
		return "commands"
	}
	return l.Solver.Name + " on " + l.Problem.Name
}

// A Bundle is runs of one setup, for one slot of one worker.
type Bundle struct {
	Ticket  string        `json:"ticket"`
	Epoch   string        `json:"epoch"`
	Setup   *task.Setup   `json:"setup"`
	Runs    []Run         `json:"runs"`
	Timeout time.Duration `json:"timeout,omitempty"` // for each run
	// Expect is how long the whole should take. A worker that finds it far
	// longer hands back what it has not begun.
	Expect  time.Duration `json:"expect"`
	SpecDir string        `json:"spec_dir,omitempty"`
}

// A Run is a task.Run without the setup. It carries no identity: the worker
// derives that from what it really ran.
type Run struct {
	Params task.Params `json:"p"`
	Seed   int64       `json:"s"`
}

// A Claim asks whether a worker may start a bundle that it has taken.
type Claim struct {
	Worker string `json:"worker"`
	Ticket string `json:"ticket"`
}

// A Grant answers a Claim.
type Grant struct {
	Verdict Verdict `json:"verdict"`
	// Skip lists the runs of the bundle that are no longer wanted.
	Skip []task.ID `json:"skip,omitempty"`
}

// A Verdict says what to do with a claimed bundle.
type Verdict string

// The verdicts.
const (
	Start   Verdict = "start"
	Leave   Verdict = "leave"   // in the queue, for another worker
	Discard Verdict = "discard" // it is stale
)

// A Beat tells a coordinator that a worker lives, and what it holds.
type Beat struct {
	Wire   int    `json:"wire"`
	Worker string `json:"worker"`
	Machine
	// Lacks says, by lane key, why the worker cannot serve a lane.
	Lacks   map[string]string `json:"lacks,omitempty"`
	Held    []Held            `json:"held,omitempty"`
	Leaving bool              `json:"leaving,omitempty"`
}

// Machine describes a worker process.
type Machine struct {
	Host     string `json:"host"`
	Slots    int    `json:"slots"`
	Platform string `json:"platform"` // system, architecture and vector kernels
	Release  string `json:"release"`
}

// Held is a bundle that a worker is running or still delivering.
type Held struct {
	Ticket string `json:"ticket"`
	// Runs is set for a bundle of an earlier epoch, so that a restarted
	// coordinator need not start them again.
	Runs []task.ID `json:"runs,omitempty"`
}

// Orders answer a Beat.
type Orders struct {
	Drop  []string `json:"drop,omitempty"`  // tickets that are no longer wanted
	Aside []string `json:"aside,omitempty"` // keys of lanes to keep out of
}

// A Delivery carries results, and is answered once they are on disk.
type Delivery struct {
	Worker  string   `json:"worker"`
	Ticket  string   `json:"ticket"`
	Results [][]byte `json:"results,omitempty"` // each an encoded task.Result
	// Last ends the lease, and hands back whatever has no result.
	Last bool `json:"last,omitempty"`
}
