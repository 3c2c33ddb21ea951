package sim

import (
	"context"
	"fmt"
	"runtime/debug"
)

// session is one simulator at work on one batch. One goroutine uses it.
type session interface {
	// start does what is not part of a replication, such as an import. It is
	// called before the first attempt and after each failed one.
	start(ctx context.Context, index int64) error
	// simulate makes one attempt at a replication of the plan.
	simulate(ctx context.Context, index int64, out []float64) error
	// stderr returns the end of the error output of a failed start or attempt.
	stderr() string
	close()
}

func newSession(s Simulator, p *plan) session {
	if program, ok := s.(*Program); ok {
		return program.kind.session(p)
	}
	return &goSession{simulator: s, plan: p, in: p.newInput()}
}

// goSession runs a simulator in this process.
type goSession struct {
	simulator Simulator
	prepared  Simulator
	plan      *plan
	in        Input
	stack     string
	_         cacheLine
}

func (s *goSession) start(_ context.Context, index int64) (err error) {
	defer s.catch(&err)
	s.stack = ""
	preparer, ok := s.simulator.(Preparer)
	if !ok {
		s.prepared = s.simulator
		return nil
	}
	// Preparing again after a failure drops whatever state that left behind.
	s.plan.fill(&s.in, index)
	s.prepared, err = preparer.Prepare(&s.in)
	return err
}

func (s *goSession) simulate(ctx context.Context, index int64, out []float64) (err error) {
	defer s.catch(&err)
	s.plan.fill(&s.in, index)
	return s.prepared.Simulate(ctx, &s.in, out)
}

func (s *goSession) catch(err *error) {
	if cause := recover(); cause != nil {
		// The start of a stack names the culprit, so that is the part to keep.
		s.stack = shorten(string(debug.Stack()), maxStderr)
		*err = fmt.Errorf("panic: %v", cause)
	}
}

func (s *goSession) stderr() string { return s.stack }

func (s *goSession) close() {}
