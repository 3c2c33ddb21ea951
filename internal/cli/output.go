package cli

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/zeroin/zeroin/internal/wording"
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

// Short names for what nearly every command prints with.
var (
	shellQuote      = wording.ShellQuote
	plusMinus       = wording.PlusMinus
	supportedDigits = wording.SupportedDigits
	finite          = wording.Finite
	describeFailure = wording.DescribeFailure
	grouped         = wording.Grouped
	counted         = wording.Counted
)
