package sim

import (
	"bytes"
	"errors"
	"fmt"
)

const maxLine = 1 << 20

// lastLine keeps the last non-empty line written to it, in bounded memory. A
// carriage return ends a line too, as progress bars use it.
type lastLine struct {
	// Each holds one byte more than maxLine if its line was longer.
	finished, current []byte
}

func (l *lastLine) Write(p []byte) (int, error) {
	for rest := p; ; {
		end := bytes.IndexAny(rest, "\r\n")
		if end < 0 {
			l.extend(rest)
			return len(p), nil
		}
		l.extend(rest[:end])
		l.endLine()
		rest = rest[end+1:]
	}
}

func (l *lastLine) extend(p []byte) {
	l.current = append(l.current, p[:min(len(p), maxLine+1-len(l.current))]...)
}

func (l *lastLine) endLine() {
	if len(l.current) > maxLine || len(bytes.TrimSpace(l.current)) > 0 {
		l.finished, l.current = l.current, l.finished
	}
	l.current = l.current[:0]
}

// line returns the line once all has been written.
func (l *lastLine) line() (string, error) {
	l.endLine()
	switch {
	case len(l.finished) == 0:
		return "", errors.New("printed nothing: the outputs go on the last line of stdout")
	case len(l.finished) > maxLine:
		return "", fmt.Errorf("the last line of stdout is longer than %d MiB: print the outputs on a line of their own", maxLine>>20)
	}
	return string(bytes.TrimSpace(l.finished)), nil
}
