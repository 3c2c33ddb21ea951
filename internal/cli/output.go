package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

func printJSON(w io.Writer, v any) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(v); err != nil {
		return err
	}
	// The encoder escapes only the control characters below the space.
	_, err := io.WriteString(w, printableLines(text.String()))
	return err
}

func addOutputFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVarP(path, "output", "o", "", "write to `FILE` in place of stdout")
}

func isStdout(path string) bool { return path == "" || path == "-" }

// writeOutput copies a command's product to where -o says.
func writeOutput(cmd *cobra.Command, h home, path string, from io.Reader) error {
	if isStdout(path) {
		_, err := io.Copy(cmd.OutOrStdout(), from)
		return err
	}
	if db, ok := h.(*local); ok && db.keepsDataIn(path) {
		return badInput(fmt.Errorf("%s is the database; give -o another file", path))
	}
	file, err := os.Create(path)
	if err != nil {
		return badInput(fmt.Errorf("cannot write the %s: %w; give -o another file", cmd.Name(), err))
	}
	_, err = io.Copy(file, from)
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Wrote %s.\n", printable(path))
	return nil
}

// keepsDataIn reports whether path is the SQLite file, or one of the two that SQLite keeps beside it.
func (db *local) keepsDataIn(path string) bool {
	target, err := os.Stat(path)
	database, _ := filepath.EvalSymlinks(db.location)
	return err == nil && database != "" && slices.ContainsFunc([]string{"", "-wal", "-shm"}, func(suffix string) bool {
		own, err := os.Stat(database + suffix)
		return err == nil && os.SameFile(own, target)
	})
}
