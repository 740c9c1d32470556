// Package task says what a run and its result are, and how both are identified and encoded.
package task

// A Run is one execution of one configuration on one seed. Its result depends
// on these fields and on nothing else.
type Run struct {
	Setup  *Setup
	Params Params // without values equal to their defaults
	Seed   int64
}

// A Setup is what all the runs of one method in one case share. It holds
// either a Problem and a Solver, or a Command.
type Setup struct {
	Problem  Code     `json:"problem,omitzero"`
	Instance Params   `json:"instance,omitempty"` // the problem's parameters
	Solver   Code     `json:"solver,omitzero"`
	Numerics int      `json:"numerics,omitempty"`
	Command  *Command `json:"command,omitempty"`
	Budget   int64    `json:"budget,omitempty"`
}

// Code names one version of a solver or a problem.
type Code struct {
	Name    string `json:"name"`
	Version int    `json:"version"`
}

// A Command is an outside program in the role of a solver.
type Command struct {
	Args       []string `json:"args"`            // with their placeholders
	Files      Blob     `json:"files,omitempty"` // the snapshot that it runs in
	Metric     string   `json:"metric"`
	Step       string   `json:"step"`
	Persistent bool     `json:"persistent,omitempty"`
}

// A Blob stands for data by the hexadecimal SHA-256 of its contents.
type Blob string
