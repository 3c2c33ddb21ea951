package sim

import (
	"context"
	"fmt"
	"slices"
)

// streamer exchanges lines of JSON with long-lived programs, one for each busy slot.
type streamer struct {
	*command
	peers idlers[*peer]
}

func openStream(config Config, l *launcher) (kind, error) {
	words := config.Stream
	path, err := l.findCommand(words)
	if err != nil {
		return nil, fmt.Errorf("stream: %w", err)
	}
	return &streamer{command: &command{launcher: l, path: path, words: slices.Clone(words)}}, nil
}

func (s *streamer) identify(f *fingerprint) error {
	f.addSettings("stream")
	return s.command.identify(f)
}

func (s *streamer) session(p *plan) session {
	return &streamSession{streamer: s, plan: p, in: p.newInput()}
}

// streamSession has one request under way at a time, so a program may read its
// input in any way, and every failure belongs to a known seed.
type streamSession struct {
	*streamer
	plan     *plan
	in       Input
	requests *requestWriter
	peer     *peer
	// unanswered is whether peer has a request to answer. Such a peer is never
	// used for another.
	unanswered bool
}

func (s *streamSession) start(ctx context.Context, index int64) (err error) {
	s.close()
	if s.requests, err = newRequestWriter(s.plan); err != nil {
		return err
	}
	if s.peer = s.peers.takeIdle(); s.peer != nil {
		// What earlier batches printed is no part of this one's failure.
		s.peer.stderr.take()
		return nil
	}
	if s.peer, err = startPeer(s.launcher, s.path, s.words); err != nil {
		return err
	}
	s.unanswered = true
	return s.peer.greet(ctx, s.request(index))
}

func (s *streamSession) request(index int64) []byte {
	s.plan.fill(&s.in, index)
	return s.requests.line(&s.in)
}

func (s *streamSession) simulate(ctx context.Context, index int64, out []float64) error {
	keep := context.AfterFunc(ctx, s.peer.kill)
	line, err := s.exchange(index)
	if !keep() {
		s.unanswered = true
		return advisedError{ctx.Err(), s.peer.output.advice()}
	}
	if err != nil {
		return err
	}
	reply, err := parseReply(line)
	if err != nil {
		// The line may be no answer at all, and the true one still to come.
		return err
	}
	s.unanswered = false
	return reply.outputs(s.plan.Outputs, out)
}

func (s *streamSession) exchange(index int64) (string, error) {
	if !s.unanswered {
		s.unanswered = true
		if err := s.peer.send(s.request(index)); err != nil {
			return "", err
		}
	}
	return s.peer.receive()
}

func (s *streamSession) stderr() string {
	if s.peer == nil {
		return ""
	}
	s.peer.flush()
	return s.peer.stderr.take()
}

func (s *streamSession) close() {
	switch {
	case s.peer == nil:
	case s.unanswered:
		s.peer.kill()
		<-s.peer.done
	default:
		s.peer.flush()
		s.peers.putIdle(s.peer)
	}
	s.peer, s.unanswered = nil, false
}
