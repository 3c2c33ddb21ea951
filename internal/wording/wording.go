// Package wording writes numbers, commands and failures alike for the terminal and for pages.
package wording

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// UnknownStudyPath stands in commands for the file of a submitted study.
const UnknownStudyPath = "STUDY.yaml"

var plainShellWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// ShellQuote returns s as one word of a POSIX shell.
func ShellQuote(s string) string {
	if plainShellWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// PlusMinus writes a value with its half-width, or alone if that is unknown.
func PlusMinus(value, halfWidth float64) string {
	if !Finite(halfWidth) {
		return SupportedDigits(value, halfWidth)
	}
	return SupportedDigits(value, halfWidth) + " ± " + SupportedDigits(halfWidth, halfWidth)
}

// SupportedDigits rounds value at the half-width's first digit, or at its second
// where the first is 1 or 2, so that rounding never hides much of the interval.
func SupportedDigits(value, halfWidth float64) string {
	switch {
	case !Finite(value):
		return "unknown"
	case !Finite(halfWidth):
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

// Finite reports whether v is a known number.
func Finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// DescribeFailure names a failed replication and the command that repeats it.
func DescribeFailure(f *protocol.Failure, variables []string, studyPath string) string {
	var text strings.Builder
	text.WriteString(f.Describe(variables))
	for line := range strings.Lines(strings.TrimSpace(f.Stderr)) {
		text.WriteString("\n  " + strings.TrimRight(line, "\n"))
	}
	return text.String() + "\n  repeat it:  " + RepeatCommand(f, variables, studyPath)
}

// RepeatCommand returns the command that runs a failed replication again.
func RepeatCommand(f *protocol.Failure, variables []string, studyPath string) string {
	return fmt.Sprintf("zeroin eval %s --at %s --seed %d", ShellQuote(studyPath), ShellQuote(f.At(variables)), f.Seed)
}

// Grouped writes a count with commas.
func Grouped(n int64) string { return message.NewPrinter(language.English).Sprint(n) }

// Counted writes a count with its noun, in the plural if need be.
func Counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Grouped(n) + " " + noun
}
