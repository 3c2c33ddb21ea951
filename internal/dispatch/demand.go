package dispatch

import (
	"slices"

	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sample"
)

// Demand is a range of replications that a study waits for. No batch reaches
// across the ends of its Span.
type Demand struct {
	X      []float64
	Stream uint64
	Series Series
	Span   sample.Range
	// Ahead marks look-ahead, which runs only on slots that nothing else wants.
	Ahead bool
	// Fail is called, outside the dispatcher's lock, if the range cannot be finished.
	Fail func(*protocol.Failure)

	job       *Job
	pending   []piece
	withdrawn bool
}

// piece is part of a demand that is in no flight.
type piece struct {
	sample.Range
	// deaths counts the workers that died while they held it.
	deaths int
}

// Submit asks for the missing parts of a demand, less those already in flight.
func (j *Job) Submit(demand *Demand, missing []sample.Range) {
	j.d.mu.Lock()
	defer j.d.unlock()
	demand.job = j
	s := j.seriesFor(demand.Series)
	s.demands = append(s.demands, demand)
	for _, r := range missing {
		demand.pending = append(demand.pending, piece{Range: r})
		demand.count(r.Len())
	}
	for f := range s.flights {
		demand.entrust(f)
	}
	if demand.Ahead {
		j.ahead = append(j.ahead, demand)
	} else {
		j.firm = append(j.firm, demand)
	}
}

// Promote turns look-ahead into a firm demand.
func (demand *Demand) Promote() {
	j := demand.job
	j.d.mu.Lock()
	defer j.d.unlock()
	demand.Ahead = false
	demand.count(demand.unissued())
	j.firm = append(j.firm, demand)
}

// Withdraw ends a demand, met or not, and cancels the batches that only it
// wanted. It returns the number of its replications that were never issued.
func (demand *Demand) Withdraw() int64 {
	j := demand.job
	j.d.mu.Lock()
	defer j.d.unlock()
	unissued := demand.unissued()
	demand.count(-unissued)
	demand.pending, demand.withdrawn = nil, true
	s := j.series[demand.Series]
	s.demands = slices.DeleteFunc(s.demands, func(other *Demand) bool { return other == demand })
	var unwanted []*flight
	for f := range s.flights {
		if f.forsaken() {
			unwanted = append(unwanted, f)
		}
	}
	j.d.cancel(unwanted)
	j.dropIfIdle(demand.Series)
	return unissued
}

func (demand *Demand) unissued() (n int64) {
	for _, p := range demand.pending {
		n += p.Len()
	}
	return n
}

func (demand *Demand) count(replications int64) {
	if !demand.Ahead {
		demand.job.unissued += replications
	}
}

// entrust moves to a flight the pending replications that it will bring. One
// that crosses an end of the span is no help, as moments cannot be taken apart.
func (demand *Demand) entrust(f *flight) {
	if !demand.Span.Contains(f.span) {
		return
	}
	var kept []piece
	for _, p := range demand.pending {
		common := sample.Range{Start: max(p.Start, f.span.Start), End: min(p.End, f.span.End)}
		if common.Len() <= 0 {
			kept = append(kept, p)
			continue
		}
		f.debts = append(f.debts, debt{demand, piece{common, p.deaths}})
		demand.count(-common.Len())
		for _, rest := range []sample.Range{{Start: p.Start, End: common.Start}, {Start: common.End, End: p.End}} {
			if rest.Len() > 0 {
				kept = append(kept, piece{rest, p.deaths})
			}
		}
	}
	demand.pending = kept
}

// restore takes back a piece that a flight did not bring. It goes to the front,
// since the rest of its round may be waiting for it alone.
func (demand *Demand) restore(p piece) {
	if demand.withdrawn || p.Len() <= 0 {
		return
	}
	j := demand.job
	demand.pending = slices.Insert(demand.pending, 0, p)
	demand.count(p.Len())
	if demand.Ahead {
		j.ahead = slices.Insert(j.ahead, 0, demand)
	} else {
		j.firm = slices.Insert(j.firm, 0, demand)
	}
}
