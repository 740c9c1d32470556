package folder

import (
	"encoding/json"
	"slices"

	"github.com/anchorsweep/anchorsweep/internal/wire"
	"github.com/anchorsweep/anchorsweep/pkg/store"
)

const machinesNote = "machines"

// Machines returns the machines that have worked on a store.
func Machines(s *store.Store) []wire.Machine {
	var machines []wire.Machine
	_ = json.Unmarshal(s.Note(machinesNote), &machines) // there may be no note yet
	return machines
}

// AddMachines adds to the machines that have worked on a store.
func AddMachines(s *store.Store, more []wire.Machine) error {
	machines := Machines(s)
	for _, m := range more {
		if !slices.Contains(machines, m) {
			machines = append(machines, m)
		}
	}
	data, err := json.Marshal(machines)
	if err != nil {
		return err
	}
	return s.SetNote(machinesNote, data)
}
