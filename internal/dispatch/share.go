package dispatch

import (
	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// creditSeconds is how much of a pool's time a tenant or study can save up
// while it has nothing to run. It lets one that pauses between rounds go first.
const creditSeconds = 0.25

// tenant groups jobs for fair share. Whoever has used least goes next: first
// among tenants, then among that tenant's studies.
type tenant struct {
	pool protocol.Pool
	jobs []*Job
	// usage is the slot-seconds charged in the shared pool.
	usage float64
	// clock is the usage of the job that was served last.
	clock float64
}

func (d *Dispatcher) tenant(id uuid.UUID) *tenant {
	if d.tenants[id] == nil {
		d.tenants[id] = &tenant{pool: protocol.Pool(id.String())}
	}
	return d.tenants[id]
}

// choose returns the demand that a pool should serve next, or nil.
func (d *Dispatcher) choose(p *pool, ahead bool) *Demand {
	credit := creditSeconds * float64(p.slots)
	var best *Demand
	for _, t := range d.tenants {
		if p.name != protocol.SharedPool && p.name != t.pool {
			continue
		}
		if demand := t.choose(p, ahead); demand != nil && (best == nil || t.usage < best.job.tenant.usage) {
			best = demand
		}
	}
	if best == nil {
		return nil
	}
	job, t := best.job, best.job.tenant
	catchUp(&job.usage, &t.clock, credit)
	if p.name == protocol.SharedPool {
		catchUp(&t.usage, &d.sharedClock, credit)
	}
	return best
}

func (t *tenant) choose(p *pool, ahead bool) *Demand {
	var best *Demand
	for _, job := range t.jobs {
		if best != nil && job.usage >= best.job.usage {
			continue
		}
		if demand := job.nextDemand(ahead); demand != nil && p.hasRoom(job.queue, ahead) {
			best = demand
		}
	}
	return best
}

// catchUp forfeits all but credit of what a party left unused, and moves the clock.
func catchUp(usage, clock *float64, credit float64) {
	*usage = max(*usage, *clock-credit)
	*clock = max(*clock, *usage)
}

// charge books slot-seconds: a guess when a flight is issued, and the
// difference when it lands.
func (d *Dispatcher) charge(f *flight, seconds float64) {
	f.job.usage += seconds
	if f.pool.name == protocol.SharedPool {
		f.job.tenant.usage += seconds
	}
}
