package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/anchorsweep/anchorsweep/internal/answer"
)

func (a *app) bestCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "best SWEEP",
		Short:   "Print each method's winner, best first",
		Example: "  coordinator best sweep.yaml --top 3\n  coordinator best results/huber --format json",
		Args:    operands,
	}
	format := formatFlag(c)
	top := countFlag(c, "top", "how many configurations to show of each method", count{1, 1, 1e9})
	c.RunE = func(_ *cobra.Command, args []string) error {
		return a.read(args[0], func(ans answer.Answer, _ place) error { return a.printBest(ans, *top, *format) })
	}
	return c
}

func (a *app) printBest(ans answer.Answer, top int, format string) error {
	layout := ans.Leaderboard
	switch format {
	case "json":
		layout = ans.Nested
	case "csv":
		layout = ans.Flat
	}
	if err := layout(ans.Best(top)).Write(a.stdout, format); err != nil {
		return err
	}
	if caveat := ans.Caveat(); caveat != "" && format == "table" {
		fmt.Fprintf(a.stdout, "\n%s\n", caveat)
	} else if caveat != "" {
		a.console.Log.Warn(caveat)
	}
	return nil
}
