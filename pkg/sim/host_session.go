package sim

import "context"

// maxChunk replications share the cost of one round trip.
const maxChunk = 256

// hostSession sends replications ahead in chunks. The host answers each as
// it ends, so a crash or a timeout belongs to the first one unanswered.
type hostSession struct {
	*hosted
	plan *plan
	host *host
	// briefed is whether host has been sent the plan's names and params.
	briefed bool
	// unanswered counts the replications that host has yet to answer.
	unanswered int64
	// broken is whether host must not be used again.
	broken bool
}

func (s *hostSession) start(ctx context.Context, _ int64) error {
	s.close()
	s.briefed, s.unanswered, s.broken = false, 0, false
	if s.host = s.hosts.takeIdle(); s.host != nil {
		return nil
	}
	var err error
	if s.host, err = s.spawn(); err != nil {
		return err
	}
	keep := context.AfterFunc(ctx, s.host.kill)
	err = s.host.load(s.model)
	if !keep() {
		err = ctx.Err()
	}
	s.broken = err != nil
	return err
}

func (s *hostSession) simulate(ctx context.Context, index int64, out []float64) error {
	keep := context.AfterFunc(ctx, s.host.kill)
	err := s.exchange(index, out)
	if !keep() {
		s.broken = true
		return ctx.Err()
	}
	if err == nil {
		err = checkOutputs(out, s.plan.Outputs)
	}
	if err != nil {
		// The host drops the rest of a chunk after a failure, by the same rule.
		s.unanswered = 0
	}
	return err
}

func (s *hostSession) exchange(index int64, out []float64) error {
	if s.unanswered == 0 {
		count := min(s.plan.end-index, maxChunk)
		if err := s.host.request(s.plan, index, count, !s.briefed); err != nil {
			return err
		}
		s.briefed, s.unanswered = true, count
	}
	s.unanswered--
	return s.host.receive(s.plan.Outputs, out)
}

func (s *hostSession) stderr() string {
	if s.host == nil {
		return ""
	}
	s.host.flush()
	return s.host.stderr.take()
}

func (s *hostSession) close() {
	switch {
	case s.host == nil:
	case s.broken || s.unanswered > 0:
		s.host.kill()
		<-s.host.done
	default:
		s.host.flush()
		s.hosts.putIdle(s.host)
	}
	s.host = nil
}
