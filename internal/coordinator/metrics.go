package coordinator

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/zeroin/zeroin/internal/dispatch"
)

// Describe implements prometheus.Collector.
func (c *Coordinator) Describe(descriptions chan<- *prometheus.Desc) {
	prometheus.DescribeByCollect(c, descriptions)
}

// Collect implements prometheus.Collector. Metrics need no token, so they name
// no tenant or study.
func (c *Coordinator) Collect(metrics chan<- prometheus.Metric) {
	var status dispatch.Status
	var leader, slots, busy int
	if d := c.dispatcher.Load(); d != nil {
		leader, status = 1, d.Status()
	}
	for _, worker := range status.Workers {
		slots, busy = slots+worker.Slots, busy+worker.Busy
	}
	report := func(kind prometheus.ValueType, name, help string, value float64) {
		metrics <- prometheus.MustNewConstMetric(prometheus.NewDesc("zeroin_"+name, help, nil, nil), kind, value)
	}
	gauge := func(name, help string, value int) { report(prometheus.GaugeValue, name, help, float64(value)) }
	counter := func(name, help string, value int64) { report(prometheus.CounterValue, name, help, float64(value)) }
	gauge("leader", "1 if this coordinator leads.", leader)
	gauge("studies_running", "Studies being driven.", status.Studies)
	gauge("workers", "Live workers.", len(status.Workers))
	gauge("slots", "Slots of live workers.", slots)
	gauge("slots_busy", "Slots in use at each worker's last heartbeat.", busy)
	gauge("batches_in_flight", "Batches issued and not yet committed.", status.Flights)
	counter("batches_issued_total", "Batches published.", status.Issued)
	counter("batches_lost_total", "Batches taken back because no worker listed them.", status.Lost)
	counter("batches_committed_total", "Batches whose results were stored.", status.Results)
	counter("commits_total", "Groups in which results were stored.", status.Commits)
	counter("replications_total", "Replications stored.", status.Replications)
}
