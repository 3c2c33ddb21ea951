package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"
)

// steersTerminal reports whether r could move the cursor, or reorder a line.
func steersTerminal(r rune) bool {
	return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
}

// escapeControls writes control characters, apart from those in keep, as JSON would.
func escapeControls(text, keep string) string {
	var safe strings.Builder
	for _, r := range text {
		if steersTerminal(r) && !strings.ContainsRune(keep, r) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// printable makes others' text safe to show within one line.
func printable(text string) string { return escapeControls(text, "") }

// printableLines makes others' text safe to show, and keeps its layout.
func printableLines(text string) string {
	return escapeControls(strings.ReplaceAll(text, "\r\n", "\n"), "\n\t")
}

// printTable aligns rows under a heading whose columns are separated by spaces.
func printTable(w io.Writer, heading string, rows [][]string) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, strings.ReplaceAll(heading, " ", "\t"))
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = printable(cell)
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	return table.Flush()
}
