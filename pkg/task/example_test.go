package task_test

import (
	"fmt"

	"github.com/anchorsweep/anchorsweep/pkg/task"
)

func ExampleRun_ID() {
	setup := &task.Setup{Problem: task.Code{Name: "huber", Version: 1}, Solver: task.Code{Name: "seg", Version: 1}, Budget: 2e5}
	batch, eta := task.Param{Name: "B", Value: 4.0}, task.Param{Name: "eta", Value: 0.1}
	run := task.Run{Setup: setup, Params: task.Params{batch, eta}}
	fmt.Println(run.Params)
	fmt.Println("same in another order:", run.ID() == task.Run{Setup: setup, Params: task.Params{eta, batch}}.ID())
	fmt.Println("same on another seed:", run.ID() == task.Run{Setup: setup, Params: run.Params, Seed: 1}.ID())
	// Output:
	// B=4 eta=0.1
	// same in another order: true
	// same on another seed: false
}
