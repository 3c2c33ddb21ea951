package sim

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/zeroin/zeroin/pkg/protocol"
)

const (
	maxReason = 500
	maxStderr = 4 << 10
	// maxOutput keeps the sum of 2^31 squared deviations finite.
	maxOutput = 1e149
	// unwritten is a NaN that no arithmetic produces.
	unwritten = 0x7ff8_0000_5eed_0001
)

// startError marks a failure that no retry and no other seed can mend.
type startError struct{ error }

func (e startError) Unwrap() error { return e.error }

func isStartError(err error) bool { return errors.As(err, new(startError)) }

// stderrError is an error with the simulator's error output attached.
type stderrError struct {
	error
	stderr string
}

func (e stderrError) Unwrap() error { return e.error }

func withStderr(err error, stderr string) error {
	if stderr == "" {
		return err
	}
	return stderrError{err, stderr}
}

// advisedError is an attempt that was cut short, with a guess at why it took so long.
type advisedError struct {
	error
	advice string
}

func (e advisedError) Unwrap() error { return e.error }

func withAdvice(timeout, attempt error) error {
	if advised := new(advisedError); errors.As(attempt, advised) && advised.advice != "" {
		return fmt.Errorf("%w; %s", timeout, advised.advice)
	}
	return timeout
}

func (p *plan) failure(index int64, attempts int, err error) *protocol.Failure {
	in := p.newInput()
	p.fill(&in, index)
	var attached stderrError
	errors.As(err, &attached)
	reason := strings.Join(strings.Fields(clean(err.Error())), " ")
	if reason == "" {
		reason = "failed without a message"
	}
	note := ""
	if kept := new(keptError); errors.As(err, kept) {
		note = shorten(keptNote+clean(kept.dir), maxReason/2)
	}
	return &protocol.Failure{
		X:        slices.Clone(in.X),
		Seed:     in.Seed,
		Attempts: attempts,
		Reason:   shorten(reason, maxReason-len(note)) + note,
		Stderr:   ending(strings.TrimRight(clean(attached.stderr), " \t\n"), maxStderr),
	}
}

func markUnwritten(out []float64) {
	for i := range out {
		out[i] = math.Float64frombits(unwritten)
	}
}

func checkOutputs(out []float64, names []string) error {
	for i, value := range out {
		switch {
		case math.Abs(value) <= maxOutput:
		case math.Float64bits(value) == unwritten:
			return fmt.Errorf("output %q was not set", names[i])
		case math.IsNaN(value) || math.IsInf(value, 0):
			return fmt.Errorf("output %q is %v", names[i], value)
		default:
			return fmt.Errorf("output %q is %g, too large to average (the limit is %g)", names[i], value, maxOutput)
		}
	}
	return nil
}

// escapeSequence matches a terminal's CSI, OSC and short sequences.
var escapeSequence = regexp.MustCompile(`\x1b(\[[0-?]*[ -/]*[@-~]|\][^\a\x1b\n]*(\a|\x1b\\)?|[ -/]*[0-~])`)

// clean makes text safe for a terminal, JSON and a database.
func clean(text string) string {
	text = escapeSequence.ReplaceAllString(strings.ToValidUTF8(text, "\uFFFD"), "")
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\r':
			return '\n'
		case r != '\n' && r != '\t' && unicode.In(r, unicode.Cc, unicode.Bidi_Control):
			return -1
		}
		return r
	}, strings.ReplaceAll(text, "\r\n", "\n"))
}

// shorten returns at most limit bytes from the start of text.
func shorten(text string, limit int) string {
	const mark = "..."
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit-len(mark)], "") + mark
}

// ending returns at most limit bytes from the end of text.
func ending(text string, limit int) string {
	return strings.ToValidUTF8(text[max(0, len(text)-limit):], "")
}
