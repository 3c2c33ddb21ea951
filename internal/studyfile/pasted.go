package studyfile

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/goccy/go-yaml/token"
)

const (
	curlyQuotes = "“”„‟‘’‚‛«»"
	longDashes  = "–—−"
)

// checkPasted refuses what word processors and web pages put in place of
// quotes, spaces and hyphens. YAML would take them as part of a text.
func checkPasted(previous, t *token.Token) *mistake {
	if t.Type != token.StringType || opensBlockText(previous) {
		return nil
	}
	const orQuote = ", or put the text in straight quotes to keep it"
	line := t.Position.Line
	first, _ := utf8.DecodeRuneInString(t.Value)
	switch i := strings.IndexFunc(t.Origin, isOddSpace); {
	case i >= 0:
		space, _ := utf8.DecodeRuneInString(t.Origin[i:])
		line += strings.Count(strings.TrimLeft(t.Origin[:i], " \t\n"), "\n") // A text may run over several lines.
		return mistakeAt(line, "this line holds a no-break or invisible space (%U); type a plain space%s", space, orQuote)
	case strings.ContainsRune(curlyQuotes, first):
		return mistakeAt(line, `%s starts with the curly quote %c; type a straight "%s`, quote(t.Value), first, orQuote)
	case strings.ContainsRune(longDashes, first):
		return mistakeAt(line, "%s starts with a long dash (%U); type a plain -%s", quote(t.Value), first, orQuote)
	}
	return nil
}

func isOddSpace(r rune) bool {
	return r > unicode.MaxASCII && (unicode.IsSpace(r) || strings.ContainsRune("\u200B\u2060\uFEFF", r))
}

// checkOpening names what often comes along with a study that was copied.
func checkOpening(text string) *mistake {
	rest := strings.TrimLeft(text, " \n")
	line := 1 + strings.Count(text[:len(text)-len(rest)], "\n")
	switch {
	case strings.HasPrefix(rest, "```"):
		return mistakeAt(line, "remove the Markdown code fence (```) from around the study")
	case strings.HasPrefix(rest, "//"), strings.HasPrefix(rest, "/*"):
		return mistakeAt(line, "a comment starts with #, not with %s", rest[:2])
	}
	return nil
}
