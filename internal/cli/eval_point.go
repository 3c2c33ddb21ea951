package cli

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/zeroin/zeroin/internal/study"
	"github.com/zeroin/zeroin/internal/studyfile"
	"github.com/zeroin/zeroin/internal/wording"
	"github.com/zeroin/zeroin/pkg/protocol"
)

// parseAt returns the point that --at describes.
func parseAt(lists []string, spec *protocol.Spec) ([]float64, error) {
	x, names := study.StartingPoint(spec.Variables), spec.VariableNames()
	given := make([]bool, len(x))
	for _, rest := range lists {
		for rest = strings.TrimSpace(rest); rest != ""; rest = strings.TrimSpace(rest) {
			i, text := leadingName(rest, names)
			if i < 0 {
				return nil, unknownAtName(rest, names)
			}
			text, rest, _ = strings.Cut(text, ",")
			value, ok := studyfile.ParseNumber(strings.TrimSpace(text))
			switch {
			case !ok:
				return nil, fmt.Errorf("--at: %q must be a finite number, not %q", names[i], text)
			case given[i]:
				return nil, fmt.Errorf("--at: %q is given twice; keep one", names[i])
			}
			x[i], given[i] = value, true
		}
	}
	return x, nil
}

// leadingName finds the name that starts text and is followed by "=", and
// returns what comes after. Names may hold "," and "=", so the longest wins.
func leadingName(text string, names []string) (position int, after string) {
	position = -1
	for i, name := range names {
		rest, named := strings.CutPrefix(text, name)
		rest, assigned := strings.CutPrefix(strings.TrimLeft(rest, " "), "=")
		if named && assigned && (position < 0 || len(name) > len(names[position])) {
			position, after = i, rest
		}
	}
	return position, after
}

func unknownAtName(text string, names []string) error {
	pair, _, _ := strings.Cut(text, ",")
	name, _, assigned := strings.Cut(pair, "=")
	if name = strings.TrimSpace(name); !assigned {
		return fmt.Errorf("--at takes name=value pairs with commas between them, such as %s, not %q", wording.ShellQuote(names[0]+"=1.5"), pair)
	}
	return fmt.Errorf("--at: the study has no variable %q; %s", name, studyfile.Suggest(name, names))
}

// noteUnusualPoint says where x is not what a solver would pass on as it is.
func noteUnusualPoint(w io.Writer, variables []protocol.Variable, x []float64) {
	for i, v := range variables {
		value := wording.Number(x[i])
		if (v.Min != nil && x[i] < *v.Min) || (v.Max != nil && x[i] > *v.Max) {
			fmt.Fprintf(w, "note: %s=%s is outside the study's bounds\n", v.Name, value)
		}
		if v.Integer && x[i] != math.Trunc(x[i]) {
			fmt.Fprintf(w, "note: %s=%s runs as %s or %s, depending on the seed\n",
				v.Name, value, wording.Number(math.Floor(x[i])), wording.Number(math.Ceil(x[i])))
		}
	}
}
