package studyfile

import (
	"errors"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

type nodeKind int

const (
	nullNode nodeKind = iota
	scalarNode
	listNode
	mapNode
)

// node is a YAML value with its aliases and merges resolved. A scalar stays as
// it was written, since only its reader knows whether 1.10 is a name or a number.
type node struct {
	kind nodeKind
	line int
	text string
	// quoted marks a scalar that YAML makes text whatever it looks like.
	quoted  bool
	items   []*node
	entries []entry
	// size and depth measure the value as if its aliases were written out.
	size, depth int
}

type entry struct {
	key   string
	line  int
	value *node
}

// readTree returns nil if the file has a mistake that hides the rest of it.
func (l *ledger) readTree(data []byte) *node {
	body, fatal := parseYAML(data)
	var root *node
	if fatal == nil {
		b := builder{ledger: l, anchors: map[string]*node{}}
		root = b.build(body)
		fatal = b.fatal
	}
	if fatal == nil && root.kind != mapNode {
		fatal = mistakeAt(root.line, "a study file is a map with the keys simulator, variables and targets")
	}
	if fatal != nil {
		l.mistakes = append(l.mistakes, fatal)
		return nil
	}
	return root
}

func parseYAML(data []byte) (body ast.Node, fatal *mistake) {
	text, fatal := decodeText(data)
	if fatal != nil {
		return nil, fatal
	}
	tokens := lexer.Tokenize(text)
	if fatal := checkShape(tokens); fatal != nil {
		return nil, fatal
	}
	// The builder finds duplicates, so that they are listed with other mistakes.
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return nil, syntaxMistake(text, err)
	}
	for _, document := range file.Docs {
		if document.Body == nil || document.Body.Type() == ast.DirectiveType {
			continue
		}
		if body != nil {
			return nil, mistakeAt(lineOf(document.Body), `a file holds one study; remove the "---" above or split the file`)
		}
		body = document.Body
	}
	if body == nil {
		return nil, mistakeAt(0, "the file is empty; `zeroin init python` writes a study to start from")
	}
	return body, nil
}

func syntaxMistake(text string, err error) *mistake {
	var syntax yaml.Error
	if !errors.As(err, &syntax) || syntax.GetToken() == nil {
		return mistakeAt(0, "this is not valid YAML: %v", err)
	}
	line := syntax.GetToken().Position.Line
	if lines := strings.Split(text, "\n"); line >= 1 && line <= len(lines) {
		if strings.HasPrefix(strings.TrimLeft(lines[line-1], " "), "\t") && !strings.HasPrefix(text, "{") {
			return mistakeAt(line, "YAML does not allow tabs for indentation; use spaces")
		}
	}
	return mistakeAt(line, "this is not valid YAML (%.200s); check the indentation, and quote text that holds any of {}[],:#",
		strings.Join(strings.Fields(syntax.GetMessage()), " "))
}

func lineOf(n ast.Node) int {
	if t := n.GetToken(); t != nil {
		return t.Position.Line
	}
	return 0
}

// maxExpandedBytes bounds a file with its aliases written out. A file without
// aliases cannot reach it.
const maxExpandedBytes = 2 * maxFileBytes

// builder turns the parser's syntax tree into nodes. An alias shares its
// anchor's node, so an alias bomb is measured and never expanded.
type builder struct {
	*ledger
	anchors map[string]*node
	copied  int
	fatal   *mistake
}

func (b *builder) build(source ast.Node) *node {
	if source == nil || b.fatal != nil {
		return &node{}
	}
	n := b.convert(source)
	switch {
	case b.fatal != nil:
	case n.size > maxExpandedBytes:
		b.fatal = mistakeAt(n.line, "aliases make this larger than the 1 MiB that a study file may be")
	case n.depth > maxDepth:
		b.fatal = tooDeep(n.line)
	}
	return n
}

func (b *builder) convert(source ast.Node) *node {
	n := &node{line: lineOf(source), size: 1}
	switch source := source.(type) {
	case *ast.NullNode:
		if source.Token.Type != token.ImplicitNullType {
			n.text = source.Token.Value
		}
	case *ast.StringNode:
		n.setText(source.Value, source.Token.Indicator == token.QuotedScalarIndicator)
	case *ast.LiteralNode:
		n.setText(source.Value.Value, true)
	case *ast.SequenceNode:
		n.kind, n.depth = listNode, 1
		for _, item := range source.Values {
			n.items = append(n.items, n.holding(b.build(item)))
		}
	case *ast.MappingNode:
		b.fillMap(n, source.Values)
	case *ast.MappingValueNode:
		b.fillMap(n, []*ast.MappingValueNode{source})
	case *ast.AnchorNode:
		n = b.build(source.Value)
		b.anchors[source.Name.GetToken().Value] = n
	case *ast.AliasNode:
		name := source.Value.GetToken().Value
		if anchored := b.anchors[name]; anchored != nil {
			return anchored
		}
		b.fatal = mistakeAt(n.line, "no anchor %s comes before this alias; quote text that starts with *", quote("&"+name))
	case *ast.TagNode:
		return b.tagged(source)
	default:
		n.setText(source.GetToken().Value, false)
	}
	return n
}

func (n *node) setText(text string, quoted bool) {
	n.kind, n.text, n.quoted, n.size = scalarNode, text, quoted, 1+len(text)
}

// holding adds child to the measures of n, and returns child.
func (n *node) holding(child *node) *node {
	n.size = min(n.size+child.size, maxExpandedBytes+1)
	n.depth = max(n.depth, child.depth+1)
	return child
}

func (b *builder) tagged(source *ast.TagNode) *node {
	n := *b.build(source.Value)
	if tag := source.Start.Value; tag == "!!str" && n.kind <= scalarNode {
		n.setText(n.text, true)
	} else {
		b.report(lineOf(source), "the YAML tag %s is not supported; remove it, or quote text that starts with !", quote(tag))
	}
	return &n
}

func (b *builder) fillMap(n *node, pairs []*ast.MappingValueNode) {
	n.kind, n.depth = mapNode, 1
	lines := map[string]int{}
	var merged []entry
	for _, pair := range pairs {
		key, line := b.build(pair.Key), lineOf(pair.Key)
		value := n.holding(b.build(pair.Value))
		n.size += key.size
		first, repeated := lines[key.text]
		switch {
		case n.size > maxExpandedBytes:
			return
		case pair.Key.IsMergeKey():
			merged = append(merged, b.mergedEntries(value, line)...)
		case key.kind > scalarNode:
			b.report(line, "a key must be text, not %s", key.describe())
		case repeated:
			b.report(line, "the key %s is already on line %d; keep one of them", quote(key.text), first)
		default:
			lines[key.text] = line
			n.entries = append(n.entries, entry{key.text, line, value})
		}
	}
	for _, e := range merged {
		if _, set := lines[e.key]; !set {
			lines[e.key] = e.line
			n.entries = append(n.entries, e)
		}
	}
}

// mergedEntries returns what a "<<" key brings in, from a map or a list of maps.
func (b *builder) mergedEntries(value *node, line int) []entry {
	sources := []*node{value}
	if value.kind == listNode {
		sources = value.items
	}
	var entries []entry
	for _, source := range sources {
		if source.kind != mapNode {
			b.report(line, `"<<" merges maps, not %s`, source.describe())
		}
		entries = append(entries, source.entries...)
	}
	// Merges are the one thing that is copied, so they share one allowance.
	if b.copied += len(entries); b.copied > maxTokens && b.fatal == nil {
		b.fatal = mistakeAt(line, "aliases merge more than %d keys; use fewer", maxTokens)
	}
	return entries
}

// describe names a value in a message.
func (n *node) describe() string {
	switch n.kind {
	case scalarNode:
		return quote(n.text)
	case listNode:
		return "a list"
	case mapNode:
		return "a map"
	default:
		return "an empty value"
	}
}

// number returns the value of a numeral that is not in quotes.
func (n *node) number() (number, bool) {
	if n.kind != scalarNode || n.quoted {
		return number{}, false
	}
	return parseNumber(n.text)
}

// boolean returns the value of a true or false that is not in quotes.
func (n *node) boolean() (value, ok bool) {
	switch n.text {
	case "true", "True", "TRUE":
		return true, !n.quoted
	case "false", "False", "FALSE":
		return false, !n.quoted
	}
	return false, false
}
