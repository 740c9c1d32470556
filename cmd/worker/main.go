// Worker lends a machine's cores to sweeps.
package main

import (
	"context"
	"os"

	"github.com/anchorsweep/anchorsweep/pkg/cli"
)

func main() {
	os.Exit(cli.Program{}.Worker(context.Background(), os.Args[1:]))
}
