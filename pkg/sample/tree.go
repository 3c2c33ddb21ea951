package sample

import (
	"cmp"
	"maps"
	"slices"
)

// Tree gathers the moments of one range from nodes that arrive in any order,
// more than once or overlapping. It joins siblings as they meet, so it stays
// small however many batches feed it.
type Tree struct {
	span    Range
	nodes   map[Range]Moments
	covered int64
}

// NewTree returns an empty tree for the given range.
func NewTree(span Range) *Tree {
	return &Tree{span: span, nodes: map[Range]Moments{}}
}

// Add takes a node and reports whether it lies within the tree's range. Other
// nodes are of no use, since moments cannot be taken apart.
func (t *Tree) Add(n Node) bool {
	if !t.span.Contains(n.Range) {
		return false
	}
	for r := n.Range; t.span.Contains(r); r = parent(r) {
		if _, known := t.nodes[r]; known {
			return true
		}
	}
	t.dropWithin(n.Range)
	t.covered += n.Range.Len()
	for t.span.Contains(parent(n.Range)) {
		joined, ok := t.joinSibling(n)
		if !ok {
			break
		}
		n = joined
	}
	t.nodes[n.Range] = n.Moments
	return true
}

// Complete reports whether every replication of the range has arrived.
func (t *Tree) Complete() bool { return t.covered == t.span.Len() }

// Moments returns the moments of the range of a complete tree.
func (t *Tree) Moments() Moments {
	var total Moments
	for _, tile := range t.span.Tiles() {
		m := t.nodes[tile]
		total.absorb(&m)
	}
	return total
}

// Missing returns the parts of the range that have not arrived, in order.
func (t *Tree) Missing() []Range {
	var gaps []Range
	next := t.span.Start
	for _, r := range t.sortedRanges() {
		if next < r.Start {
			gaps = append(gaps, Range{next, r.Start})
		}
		next = r.End
	}
	if next < t.span.End {
		gaps = append(gaps, Range{next, t.span.End})
	}
	return gaps
}

func (t *Tree) sortedRanges() []Range {
	return slices.SortedFunc(maps.Keys(t.nodes), func(a, b Range) int { return cmp.Compare(a.Start, b.Start) })
}

func (t *Tree) dropWithin(outer Range) {
	if outer.Len() == 1 {
		return
	}
	for r := range t.nodes {
		if outer.Contains(r) {
			delete(t.nodes, r)
			t.covered -= r.Len()
		}
	}
}

func (t *Tree) joinSibling(n Node) (Node, bool) {
	size := n.Range.Len()
	sibling := Range{n.Range.Start ^ size, n.Range.Start ^ size + size}
	other, ok := t.nodes[sibling]
	if !ok {
		return n, false
	}
	delete(t.nodes, sibling)
	if sibling.Start < n.Range.Start {
		return Node{parent(sibling), other.Merge(n.Moments)}, true
	}
	return Node{parent(sibling), n.Moments.Merge(other)}, true
}

func parent(r Range) Range {
	start := r.Start &^ r.Len()
	return Range{start, start + 2*r.Len()}
}
