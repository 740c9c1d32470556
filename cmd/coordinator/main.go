// Coordinator runs sweeps and reads their results.
package main

import (
	"context"
	"os"

	"github.com/anchorsweep/anchorsweep/pkg/cli"
)

func main() {
	os.Exit(cli.Program{}.Coordinator(context.Background(), os.Args[1:]))
}
