// Package cli holds zeroin's commands and their terminal output. Results go to
// stdout, and progress and messages to stderr.
package cli

import (
	"context"
	"io"

	"github.com/spf13/cobra"
)

// Main runs the zeroin command and returns its exit code.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "zeroin",
		Short: "Find the inputs at which a noisy simulation's mean meets its targets",
		Example: `  zeroin init python my-study
  zeroin run my-study/study.yaml`,
	}
	root.AddCommand(
		newInitCommand(), newCheckCommand(), newEvalCommand(),
		newRunCommand(), newResumeCommand(), newExtendCommand(),
		newListCommand(), newShowCommand(), newDeleteCommand(),
		newBenchCommand(),
	)
	return execute(ctx, root, args, stdout, stderr)
}
