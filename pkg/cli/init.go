package cli

import (
	"io/fs"
	"strings"

	"github.com/spf13/cobra"

	"github.com/anchorsweep/anchorsweep/examples"
	"github.com/anchorsweep/anchorsweep/internal/table"
)

func (a *app) initCommand() *cobra.Command {
	names, _ := fs.Glob(examples.FS, "*.yaml") // the pattern is sound
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], ".yaml")
	}
	return &cobra.Command{
		Use:       "init [EXAMPLE]",
		Short:     "Print an example spec, or list them",
		Example:   "  coordinator init cocoercive > sweep.yaml",
		Args:      operands,
		ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return table.Of([]table.Column{table.Text("example"), table.Text("what it is")}, names, func(name string) []any {
					source, _ := examples.FS.ReadFile(name + ".yaml")
					first, _, _ := strings.Cut(string(source), "\n")
					return []any{name, strings.TrimPrefix(first, "# ")}
				}).Write(a.stdout, "table")
			}
			source, err := examples.FS.ReadFile(strings.TrimSuffix(strings.ToLower(args[0]), ".yaml") + ".yaml")
			if err != nil {
				return badInputf("there is no example %q (there are %s)", args[0], strings.Join(names, ", "))
			}
			_, err = a.stdout.Write(source)
			return err
		},
	}
}
