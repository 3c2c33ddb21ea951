package studyfile

import (
	"regexp"
	"strings"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/token"
)

const commaAdvice = "write a decimal point, and no comma between thousands"

var (
	// commaNumber matches 0,05 and 1.000,5 and 1,000,000.5, but not 1,2,3.
	commaNumber = regexp.MustCompile(`^[-+]?([0-9]+(\.[0-9]{3})*,[0-9]+|[0-9]{1,3}(,[0-9]{3})+(\.[0-9]+)?)([eE][-+]?[0-9]+| ?%)?$`)
	// afterComma matches what follows a decimal comma, as YAML cuts it off.
	afterComma = regexp.MustCompile(`^[0-9]+([eE][-+]?[0-9]+| ?%)?$`)
	// onlyAfterComma matches the 05 of [0,05] and the "5; 1" of [0,5; 1,5].
	onlyAfterComma = regexp.MustCompile(`^0[0-9]|^[0-9]+ ?;`)
)

// isCutOffDigits recognises the 05 of {value: 0,05}, which YAML reads as a key.
func isCutOffDigits(previous, key, value *node) bool {
	_, numeric := key.number()
	return numeric && previous.line == key.line && value.kind == nullNode && value.text == ""
}

// checkListCommas finds the decimal commas that can be told from separators:
// by a leading zero, or by pairs that stand out, as in [1,5, 2,5].
func (b *builder) checkListCommas(list *ast.SequenceNode, items []*node) {
	var pair int
	var spaced, longRun, wasTight bool
	for i := 1; list.IsFlowStyle && i < len(items); i++ {
		before, after := items[i-1], items[i]
		tight := touchesComma(list.Values[i].GetToken())
		cut := tight && !before.quoted && !after.quoted && decimalInteger.MatchString(before.text)
		switch {
		case cut && onlyAfterComma.MatchString(after.text):
			b.reportListComma(before, after)
			return
		case cut && pair == 0 && afterComma.MatchString(after.text):
			pair = i
		}
		spaced = spaced || (!tight && before.line == after.line)
		longRun, wasTight = longRun || (tight && wasTight), tight
	}
	if pair > 0 && spaced && !longRun {
		b.reportListComma(items[pair-1], items[pair])
	}
}

// touchesComma reports whether t follows a comma with no space between them.
func touchesComma(t *token.Token) bool {
	return t != nil && t.Prev != nil && t.Prev.Type == token.CollectEntryType && t.Origin == strings.TrimLeft(t.Origin, " \t\n")
}

func (b *builder) reportListComma(before, after *node) {
	b.report(after.line, "the comma in %s makes two items of it; %s, or put a space after the comma if two are meant",
		quote(before.text+","+after.text), commaAdvice)
}
