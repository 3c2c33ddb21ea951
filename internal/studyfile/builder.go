package studyfile

import (
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/token"
)

// maxExpandedBytes bounds a file with its aliases written out. A file without
// aliases cannot reach it.
const maxExpandedBytes = 2 * MaxBytes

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
		b.checkListCommas(source, n.items)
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
		case b.fatal != nil || n.size > maxExpandedBytes:
			return
		case pair.Key.IsMergeKey():
			merged = append(merged, b.mergedEntries(value, line)...)
		case key.kind > scalarNode:
			b.report(line, "a key must be text, not %s", key.describe())
		case len(n.entries) > 0 && isCutOffDigits(n.entries[len(n.entries)-1].value, key, value):
			b.report(line, "a comma cuts %s off its number; %s", key.describe(), commaAdvice)
		case repeated:
			b.repeatedKey(line, key.text, first)
		default:
			lines[key.text] = line
			n.entries = append(n.entries, entry{key: key.text, line: line, value: value})
		}
	}
	for _, e := range merged {
		if _, set := lines[e.key]; !set {
			lines[e.key], e.merged = e.line, true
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
