package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/zeroin/zeroin/pkg/protocol"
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

var plainShellWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// shellQuote returns s as one word of a POSIX shell.
func shellQuote(s string) string {
	if plainShellWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// plusMinus writes a value with its half-width, or alone if that is unknown.
func plusMinus(value, halfWidth float64) string {
	if !finite(halfWidth) {
		return supportedDigits(value, halfWidth)
	}
	return supportedDigits(value, halfWidth) + " ± " + supportedDigits(halfWidth, halfWidth)
}

// supportedDigits rounds value at the half-width's first digit, or at its second
// where the first is 1 or 2, so that rounding never hides much of the interval.
func supportedDigits(value, halfWidth float64) string {
	switch {
	case !finite(value):
		return "unknown"
	case !finite(halfWidth):
		return strconv.FormatFloat(value, 'g', 6, 64)
	case halfWidth <= 0:
		return strconv.FormatFloat(value, 'g', 12, 64)
	}
	place := int(math.Floor(math.Log10(halfWidth / 3)))
	magnitude := int(math.Floor(math.Log10(max(math.Abs(value), halfWidth))))
	if magnitude < -5 || magnitude > 11 {
		return strconv.FormatFloat(value, 'e', min(max(magnitude-place, 0), 15), 64)
	}
	text := strconv.FormatFloat(value, 'f', min(max(-place, 0), 15-magnitude), 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// describeFailure names a failed replication and the command that repeats it.
func describeFailure(f *protocol.Failure, variables []string, studyPath string) string {
	var text strings.Builder
	text.WriteString(f.Describe(variables))
	for line := range strings.Lines(strings.TrimSpace(f.Stderr)) {
		text.WriteString("\n  " + strings.TrimRight(line, "\n"))
	}
	fmt.Fprintf(&text, "\n  repeat it:  zeroin eval %s --at %s --seed %d", shellQuote(studyPath), shellQuote(f.At(variables)), f.Seed)
	return text.String()
}
