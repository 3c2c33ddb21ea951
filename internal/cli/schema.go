package cli

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/zeroin/zeroin/internal/studyfile"
)

func newSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of study files, for editors",
		Long: `Print the JSON Schema with which an editor completes and explains the keys of a
study file. Save it, and name it in the study's first line:

  # yaml-language-server: $schema=zeroin.schema.json`,
		Example: "  zeroin schema > zeroin.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := io.WriteString(cmd.OutOrStdout(), studyfile.Schema)
			return err
		},
	}
}
