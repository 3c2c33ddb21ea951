package dispatch

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sample"
	"github.com/zeroin/zeroin/pkg/store"
)

// Job is one study's place in the dispatcher.
type Job struct {
	d       *Dispatcher
	study   *store.Study
	tenant  *tenant
	queue   string
	setup   json.RawMessage
	outputs int
	// deliver is called with each committed result, outside the dispatcher's lock.
	deliver func(Delivery)

	series map[Series]*series
	// firm and ahead hold the demands that have something to issue, oldest first.
	firm, ahead []*Demand
	// unissued counts the replications in firm.
	unissued int64
	cost     cost
	// usage is the slot-seconds charged, for sharing among the tenant's studies.
	usage   float64
	flights int
	// served is the tick of its latest batch, and held keeps it back during a roll call.
	served int64
	held   bool
}

// Delivery is a committed result.
type Delivery struct {
	Series      Series
	Range       sample.Range
	Moments     []byte
	Nodes       []sample.Node
	Fingerprint string
	Skipped     *protocol.Failure
}

// series holds the open demands and flights of one stream at one point.
type series struct {
	demands []*Demand
	flights map[*flight]struct{}
}

// Open makes a place for a study that the dispatcher's lease has claimed.
func (d *Dispatcher) Open(study *store.Study, deliver func(Delivery)) (*Job, error) {
	setup := study.Spec.Setup()
	encoded, err := json.Marshal(setup)
	if err != nil {
		return nil, err
	}
	d.mu.Lock()
	defer d.unlock()
	job := &Job{
		d: d, study: study, tenant: d.tenant(study.Tenant), queue: protocol.Queue(study.Spec.Simulator),
		setup: encoded, outputs: len(setup.Outputs), deliver: deliver, served: d.now, series: map[Series]*series{},
	}
	d.jobs[study.ID] = job
	job.tenant.jobs = append(job.tenant.jobs, job)
	return job, nil
}

// Close cancels the job's batches.
func (j *Job) Close() {
	j.d.mu.Lock()
	defer j.d.unlock()
	j.halt()
	delete(j.d.jobs, j.study.ID)
	var flights []*flight
	for _, s := range j.series {
		for f := range s.flights {
			flights = append(flights, f)
		}
	}
	j.d.cancel(flights)
}

// halt issues no more of the job's batches.
func (j *Job) halt() {
	j.tenant.jobs = slices.DeleteFunc(j.tenant.jobs, func(other *Job) bool { return other == j })
}

// Slots returns the number of slots that could run the job's batches.
func (j *Job) Slots() int {
	j.d.mu.Lock()
	defer j.d.mu.Unlock()
	return j.slots()
}

func (j *Job) slots() int {
	slots := 0
	for _, p := range []*pool{j.tenant.pool, j.d.shared} {
		if q := p.queues[j.queue]; q != nil {
			slots += q.slots
		}
	}
	if j.tenant.maxSlots > 0 {
		return min(slots, j.tenant.maxSlots)
	}
	return slots
}

// Waiting says why none of the job's batches runs, if there is a lasting reason.
func (j *Job) Waiting() string {
	j.d.mu.Lock()
	defer j.d.mu.Unlock()
	switch {
	case j.held:
		return "a new coordinator is hearing from its workers what they still run"
	case j.slots() == 0:
		return fmt.Sprintf("no worker offers the simulator %q", j.study.Spec.Simulator)
	case j.flights > 0 || j.unissued == 0 || j.d.now-j.served < 2:
		return ""
	case j.tenant.atQuota():
		return fmt.Sprintf("other studies of tenant %q fill its quota max_slots of %d", j.tenant.name, j.tenant.maxSlots)
	}
	return "other studies fill every slot that offers its simulator"
}

func (j *Job) seriesFor(id Series) *series {
	s := j.series[id]
	if s == nil {
		s = &series{flights: map[*flight]struct{}{}}
		j.series[id] = s
	}
	return s
}

func (j *Job) dropIfIdle(id Series) {
	if s := j.series[id]; s != nil && len(s.demands)+len(s.flights) == 0 {
		delete(j.series, id)
	}
}

// nextDemand returns the oldest demand with something to issue, or nil.
func (j *Job) nextDemand(ahead bool) *Demand {
	list := &j.firm
	if ahead {
		list = &j.ahead
	}
	for len(*list) > 0 {
		if demand := (*list)[0]; len(demand.pending) > 0 && demand.Ahead == ahead {
			return demand
		}
		*list = (*list)[1:]
	}
	return nil
}
