package api

import (
	"cmp"
	"fmt"
	"net/http"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// meters are labelled by pattern and never by path, which holds users' names.
type meters struct {
	requests *prometheus.CounterVec
	seconds  *prometheus.HistogramVec
}

func newMeters(registry *prometheus.Registry) meters {
	labels := []string{"route", "status"}
	return meters{
		requests: promauto.With(registry).NewCounterVec(prometheus.CounterOpts{
			Name: "zeroin_http_requests_total", Help: "HTTP requests answered.",
		}, labels),
		seconds: promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
			Name: "zeroin_http_request_duration_seconds", Help: "Time taken to answer an HTTP request.",
			Buckets: prometheus.DefBuckets,
		}, labels),
	}
}

// ServeHTTP answers, counts and logs a request, also when its handler panics.
func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	began := time.Now()
	if r.ContentLength != 0 {
		_ = http.NewResponseController(w).SetReadDeadline(began.Add(bodyTimeout)) // Not every writer has one.
	}
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	recorded, r := &recorder{ResponseWriter: w}, stillEscaped(r)
	defer func() {
		if cause := recover(); cause != nil {
			s.Log.Error("request panicked", "route", r.Pattern, "panic", fmt.Sprint(cause), "stack", string(debug.Stack()))
			if recorded.status == 0 {
				s.writeProblem(&call{w: recorded, r: r}, errInternal)
			}
		}
		s.observe(cmp.Or(r.Pattern, "/"), cmp.Or(recorded.status, http.StatusOK), time.Since(began))
	}()
	s.dispatch(recorded, r)
}

func (s *server) observe(pattern string, status int, took time.Duration) {
	s.meters.requests.WithLabelValues(pattern, strconv.Itoa(status)).Inc()
	s.meters.seconds.WithLabelValues(pattern, strconv.Itoa(status)).Observe(took.Seconds())
	s.Log.Debug("request", "route", pattern, "status", status, "seconds", took.Seconds())
}

// recorder notes the status of an answer.
type recorder struct {
	http.ResponseWriter
	status int
}

// Unwrap lets a handler reach the connection's deadlines.
func (r *recorder) Unwrap() http.ResponseWriter { return r.ResponseWriter }

func (r *recorder) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

func (r *recorder) Write(data []byte) (int, error) {
	r.status = cmp.Or(r.status, http.StatusOK)
	return r.ResponseWriter.Write(data)
}
