package studyfile

import (
	"strings"

	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/token"
)

// The YAML parser's work grows with the square of the number of keys, merges and
// documents, and with the length of the path to each value. These limits keep it
// short, yet leave room for the largest study.
const (
	maxTokens    = 100_000
	maxKeys      = 10_000
	maxMerges    = 256
	maxMarkers   = 8
	maxDepth     = 32
	maxPathBytes = 1024
)

// level is a key, list entry or bracket around the current token.
type level struct {
	// indent orders the levels outside brackets.
	indent    int
	bracket   bool
	depth     int
	pathBytes int
}

// shape follows the nesting of a token stream without parsing it.
type shape struct {
	levels   []level
	brackets int
	keys     int
	markers  int
}

// tokenise refuses a file that the parser would misread or take long over.
func tokenise(text string) (token.Tokens, *mistake) {
	if strings.Count(text, "<<") > maxMerges {
		return nil, mistakeAt(0, `the file may hold "<<" at most %d times`, maxMerges)
	}
	if fatal := checkOpening(text); fatal != nil {
		return nil, fatal
	}
	tokens := lexer.Tokenize(text)
	return tokens, checkShape(tokens, strings.Split(text, "\n"))
}

func checkShape(tokens token.Tokens, lines []string) *mistake {
	s := shape{levels: []level{{indent: -1}}}
	var previous *token.Token
	count := 0
	for _, t := range tokens {
		if t.Type == token.CommentType {
			continue
		}
		if fatal := checkPasted(previous, t); fatal != nil {
			return fatal
		}
		if s.brackets == 0 && startsLine(previous, t) && indentedWithTab(lines, t.Position.Line) {
			return tabIndentation(t.Position.Line)
		}
		count++
		s.follow(previous, t)
		previous = t
		switch line := t.Position.Line; {
		case t.Type == token.MappingKeyType:
			return mistakeAt(line, `a key cannot start with "? "; write it as key: value`)
		case t.Type == token.StringType && hasInnerTab(t):
			return mistakeAt(line, "text with a tab in it needs quotes")
		case s.markers > maxMarkers:
			return severalStudies(line)
		case count > maxTokens || s.keys > maxKeys:
			return mistakeAt(line, "the file holds too many values; keep data in a file that the simulator reads")
		case s.top().depth > maxDepth:
			return tooDeep(line)
		case s.top().pathBytes > maxPathBytes:
			return mistakeAt(line, "the keys that lead here are longer than %d bytes together; shorten them", maxPathBytes)
		}
	}
	return nil
}

func startsLine(previous, t *token.Token) bool {
	return previous != nil && previous.Position.Line < t.Position.Line && !opensBlockText(previous)
}

// opensBlockText reports whether t is the | or > before lines that are all text.
func opensBlockText(t *token.Token) bool {
	return t != nil && (t.Type == token.LiteralType || t.Type == token.FoldedType)
}

func indentedWithTab(lines []string, line int) bool {
	return line >= 1 && line <= len(lines) && strings.HasPrefix(strings.TrimLeft(lines[line-1], " "), "\t")
}

func tabIndentation(line int) *mistake {
	return mistakeAt(line, "YAML does not allow tabs for indentation; use spaces")
}

// hasInnerTab reports whether the lexer has dropped a tab from within a value.
func hasInnerTab(t *token.Token) bool {
	return strings.Contains(strings.TrimSpace(t.Origin), "\t") && !strings.Contains(t.Value, "\t")
}

func severalStudies(line int) *mistake {
	return mistakeAt(line, `a file holds one study; remove the "---" or split the file`)
}

func tooDeep(line int) *mistake {
	return mistakeAt(line, "lists and maps may be nested at most %d deep", maxDepth)
}

func (s *shape) follow(previous, t *token.Token) {
	switch t.Type {
	case token.SequenceStartType, token.MappingStartType:
		s.brackets++
		s.push(level{bracket: true, depth: 1})
	case token.SequenceEndType, token.MappingEndType:
		if s.brackets > 0 {
			s.popToBracket()
			s.pop()
			s.brackets--
		}
	case token.DocumentHeaderType, token.DocumentEndType:
		s.markers++
	case token.CollectEntryType:
		s.popToBracket()
	case token.SequenceEntryType:
		// A list may stand in the same column as its key and still be inside it.
		s.open(level{indent: 2*t.Position.Column + 1, depth: 1})
	case token.MappingValueType:
		s.keys++
		if previous != nil {
			s.open(level{indent: 2 * previous.Position.Column, depth: 1, pathBytes: len(previous.Value)})
		}
	}
}

// open starts a key or list entry, which ends those that are indented as far.
func (s *shape) open(l level) {
	if s.top().bracket {
		l.depth = 0 // The bracket has been counted.
	}
	for s.brackets == 0 && len(s.levels) > 1 && s.top().indent >= l.indent {
		s.pop()
	}
	s.push(l)
}

func (s *shape) popToBracket() {
	for s.brackets > 0 && !s.top().bracket {
		s.pop()
	}
}

func (s *shape) push(l level) {
	l.depth += s.top().depth
	l.pathBytes += s.top().pathBytes
	s.levels = append(s.levels, l)
}

func (s *shape) pop()       { s.levels = s.levels[:len(s.levels)-1] }
func (s *shape) top() level { return s.levels[len(s.levels)-1] }
