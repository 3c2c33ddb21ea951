package studyfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// place names a part of a study, such as "variables/1/start". The rules speak
// of places, and the decoder knows the line of each.
type place string

func (p place) key(name string) place {
	if p == "" {
		return place(name)
	}
	return p + "/" + place(name)
}

func (p place) index(i int) place { return p.key(strconv.Itoa(i)) }

func (p place) parent() place { return p[:max(0, strings.LastIndexByte(string(p), '/'))] }

// fault is a broken rule.
type fault struct {
	place   place
	message string
}

type faults []fault

func (f *faults) add(p place, format string, args ...any) {
	*f = append(*f, fault{p, fmt.Sprintf(format, args...)})
}

// mistake is a message with its source: a line, a flag or else the whole file.
type mistake struct {
	line    int
	flag    string
	message string
}

func mistakeAt(line int, format string, args ...any) *mistake {
	return &mistake{line: line, message: fmt.Sprintf(format, args...)}
}

// ledger gathers the mistakes of one file.
type ledger struct {
	mistakes []*mistake
	lines    map[place]int
	// flags holds the places whose values came from the command line.
	flags map[place]string
	// broken holds the places that could not be read. Rules that fail there
	// would only repeat a mistake that is already listed.
	broken map[place]bool
}

func (l *ledger) report(line int, format string, args ...any) {
	l.mistakes = append(l.mistakes, mistakeAt(line, format, args...))
}

func (l *ledger) repeatedKey(line int, key string, first int) {
	l.report(line, "the key %s is already on line %d; keep one of them", quote(key), first)
}

// locate lists each fault at the nearest place around it that has a source.
func (l *ledger) locate(found faults) {
	for _, f := range found {
		m, repeated := &mistake{message: f.message}, false
		for p := f.place; p != ""; p = p.parent() {
			m.line = cmp.Or(m.line, l.lines[p])
			m.flag = cmp.Or(m.flag, l.flags[p])
			repeated = repeated || l.broken[p]
		}
		if !repeated {
			l.mistakes = append(l.mistakes, m)
		}
	}
}

// maxListed keeps a file that is no study at all from flooding the terminal.
const maxListed = 200

// err returns the mistakes in the order of the file, or nil if there are none.
func (l *ledger) err(path string) error {
	slices.SortStableFunc(l.mistakes, func(a, b *mistake) int { return cmp.Compare(a.line, b.line) })
	var all []error
	listed := map[mistake]bool{} // An alias can bring the same line up again.
	for _, m := range l.mistakes {
		if listed[*m] {
			continue
		}
		if len(all) == maxListed {
			all = append(all, fmt.Errorf("%s: there are more mistakes after these %d", path, maxListed))
			break
		}
		listed[*m] = true
		source := path
		if m.line > 0 {
			source = fmt.Sprintf("%s:%d", path, m.line)
		}
		all = append(all, fmt.Errorf("%s: %s", cmp.Or(m.flag, source), m.message))
	}
	return errors.Join(all...)
}

// nearest returns the known word that is most like word, and whether it is
// alike enough to be a slip of the hand.
func nearest(word string, known []string) (best string, alike bool) {
	const longestCompared = 64
	word = strings.ToLower(word[:min(len(word), longestCompared)])
	least := -1
	for _, candidate := range known {
		lower := strings.ToLower(candidate[:min(len(candidate), longestCompared)])
		distance := levenshtein.ComputeDistance(word, lower)
		if len(word) >= 3 && len(lower) >= 3 && (strings.HasPrefix(word, lower) || strings.HasPrefix(lower, word)) {
			distance = min(distance, 1) // Such as "tol" or "maximum".
		}
		if least < 0 || distance < least {
			best, least = candidate, distance
		}
	}
	return best, least >= 0 && least <= min(2, (len(word)+1)/2)
}

// Suggest says what to write in place of a word that is not among the known ones.
func Suggest(word string, known []string) string {
	const mostListed = 8
	best, alike := nearest(word, known)
	switch {
	case len(known) == 0:
		return "there are none"
	case alike:
		return fmt.Sprintf("did you mean %s?", quote(best))
	case len(known) > mostListed:
		return fmt.Sprintf("the nearest is %s", quote(best))
	}
	quoted := make([]string, len(known))
	for i, name := range known {
		quoted[i] = quote(name)
	}
	return "choose from " + strings.Join(quoted, ", ")
}
