package protocol

import (
	"fmt"
	"strconv"
	"strings"
)

// Failure describes a replication that used up its retries. Its text is valid
// UTF-8 without control characters other than newline and tab.
type Failure struct {
	// X is the point as the simulator got it, with integer variables rounded.
	X        []float64 `json:"x"`
	Seed     int32     `json:"seed"`
	Attempts int       `json:"attempts"`
	// Reason is one line, such as "exit status 1".
	Reason string `json:"reason"`
	// Stderr is the end of the simulator's error output, at most 4 KiB.
	Stderr string `json:"stderr,omitempty"`
}

// At writes the point as name=value pairs, with every digit, for `zeroin eval --at`.
func (f *Failure) At(variables []string) string {
	pairs := make([]string, min(len(variables), len(f.X)))
	for i := range pairs {
		pairs[i] = variables[i] + "=" + strconv.FormatFloat(f.X[i], 'g', -1, 64)
	}
	return strings.Join(pairs, ",")
}

// Describe returns one line that names the point, the seed and the reason.
func (f *Failure) Describe(variables []string) string {
	times := ""
	if f.Attempts > 1 {
		times = fmt.Sprintf(" %d times", f.Attempts)
	}
	return fmt.Sprintf("simulator failed%s at %s (seed %d): %s", times, f.At(variables), f.Seed, f.Reason)
}
