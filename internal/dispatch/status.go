package dispatch

import (
	"cmp"
	"slices"
	"strings"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// Totals counts what a dispatcher has done.
type Totals struct {
	// Issued and Lost count batches, and Results those that were committed.
	Issued, Lost, Results int64
	Replications, Commits int64
}

// Status is a dispatcher's state at one moment.
type Status struct {
	Totals
	Studies, Flights int
	Workers          []protocol.Worker
	// Settling says that workers of an earlier coordinator may have yet to report.
	Settling bool
}

// Status returns the present state.
func (d *Dispatcher) Status() Status {
	d.mu.Lock()
	defer d.mu.Unlock()
	s := Status{Totals: d.totals, Studies: len(d.studies), Flights: len(d.flights), Settling: d.rollCall != nil}
	for _, p := range d.pools {
		for _, m := range p.members {
			m.Tenant = p.tenantName()
			s.Workers = append(s.Workers, m.Worker)
		}
	}
	slices.SortFunc(s.Workers, func(a, b protocol.Worker) int {
		return cmp.Or(cmp.Compare(a.Tenant, b.Tenant), cmp.Compare(a.Host, b.Host), cmp.Compare(a.ID, b.ID))
	})
	return s
}

func (p *pool) tenantName() string {
	if p.owner == nil {
		return ""
	}
	return p.owner.name
}

func oneLine(text string) string {
	return strings.NewReplacer("\n", " ", "\t", " ").Replace(printable(text, 255))
}
