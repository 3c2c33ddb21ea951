package wording

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// UnknownStudyPath stands in commands for the file of a submitted study.
const UnknownStudyPath = "STUDY.yaml"

// Point writes x as the name=value pairs that `zeroin eval --at` reads.
func Point(variables []string, x []float64) string {
	pairs := make([]string, min(len(variables), len(x)))
	for i := range pairs {
		pairs[i] = variables[i] + "=" + Number(x[i])
	}
	return strings.Join(pairs, ",")
}

// FailureLine names a failed replication's point, seed and reason.
func FailureLine(f *protocol.Failure, variables []string) string {
	times := ""
	if f.Attempts > 1 {
		times = fmt.Sprintf(" %d times", f.Attempts)
	}
	return fmt.Sprintf("simulator failed%s at %s (seed %d): %s", times, Point(variables, f.X), f.Seed, f.Reason)
}

// DescribeFailure is FailureLine with the error output and the command that repeats it.
func DescribeFailure(f *protocol.Failure, variables []string, studyPath string) string {
	var text strings.Builder
	text.WriteString(FailureLine(f, variables))
	for line := range strings.Lines(strings.TrimSpace(f.Stderr)) {
		text.WriteString("\n  " + strings.TrimRight(line, "\n"))
	}
	return text.String() + "\n  repeat it:  " + RepeatCommand(f, variables, studyPath)
}

// RepeatCommand returns the command that runs a failed replication again.
func RepeatCommand(f *protocol.Failure, variables []string, studyPath string) string {
	return fmt.Sprintf("zeroin eval %s --at %s --seed %d", ShellQuote(studyPath), ShellQuote(Point(variables, f.X)), f.Seed)
}

var plainShellWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// ShellQuote returns s as one word of a POSIX shell.
func ShellQuote(s string) string {
	if plainShellWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
