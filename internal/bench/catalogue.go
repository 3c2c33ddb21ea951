package bench

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/zeroin/zeroin/internal/models"
	"github.com/zeroin/zeroin/pkg/algo"
)

// Entry is a case that `zeroin bench` offers, with the way that it is measured.
type Entry struct {
	Case
	measure func(context.Context, Case, Trial, *Row) error
	budget  int64
	// manyRoots suits only a solver that looks for all of them, and an entry
	// onRequest is left out unless it is named.
	manyRoots, onRequest bool
}

func catalogue() []Entry {
	const usualBudget = 10_000
	var entries []Entry
	for _, c := range SingleRootCases() {
		entries = append(entries, Entry{Case: c, measure: measureOneRoot, budget: usualBudget})
	}
	return append(entries,
		Entry{Case: Case{Label: "rootless", Model: "rootless"}, measure: measureNoRoot, budget: usualBudget},
		Entry{Case: Case{Label: "himmelblau", Model: "himmelblau"}, measure: measureManyRoots, budget: 300_000, manyRoots: true},
		Entry{Case: Case{Label: "bistable", Model: "bistable"}, measure: measureManyRoots, budget: 50_000, manyRoots: true},
		Entry{Case: Case{"linear-50", "linear", "", 50}, measure: measureOneRoot, budget: usualBudget, onRequest: true},
		Entry{Case: Case{"linear-50-independent", "linear", independent, 50}, measure: measureOneRoot, budget: usualBudget, onRequest: true},
		Entry{Case: Case{Label: "random"}, measure: measureGenerated(models.Random), budget: usualBudget, onRequest: true},
		Entry{Case: Case{Label: "awkward"}, measure: measureGenerated(models.Awkward), budget: usualBudget, onRequest: true},
	)
}

// EntriesFor returns the named entries that suit a solver, or without names all
// the usual ones. The name of a model stands for its usual cases.
func EntriesFor(solver algo.Config, names []string) ([]Entry, error) {
	all := catalogue()
	var labels []string
	for _, e := range all {
		labels = append(labels, e.Label)
	}
	for _, name := range names {
		if !slices.ContainsFunc(all, func(e Entry) bool { return e.answersTo(name) }) {
			return nil, fmt.Errorf("unknown model %q: choose from %s", name, strings.Join(labels, ", "))
		}
	}
	return slices.DeleteFunc(all, func(e Entry) bool {
		wanted := len(names) == 0 && !e.onRequest || slices.ContainsFunc(names, e.answersTo)
		return !wanted || !e.suits(solver)
	}), nil
}

func (e Entry) answersTo(name string) bool {
	return name == e.Label || name == e.Model && !e.onRequest
}

// suits relies on this: the solver that needs bounds is the one that finds every root.
func (e Entry) suits(solver algo.Config) bool {
	if !algo.NeedsBounds(solver) {
		return !e.manyRoots
	}
	m, err := e.Lookup()
	return err == nil && !slices.ContainsFunc(m.Variables, func(v algo.Variable) bool { return math.IsInf(v.Max-v.Min, 0) })
}
