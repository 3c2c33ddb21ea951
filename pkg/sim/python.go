package sim

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"
)

// python calls a function in long-lived interpreters, one for each busy slot.
type python struct {
	launcher    *launcher
	config      Config
	interpreter string
	model       model

	mu   sync.Mutex
	idle []*host
}

// model is a Python function. Its file is read once, so that an edit during a
// study cannot mix two models under one fingerprint.
type model struct {
	Path     string `json:"path"`
	Function string `json:"function"`
	Source   []byte `json:"source"`
}

func openPython(config Config, l *launcher) (kind, error) {
	m, err := readModel(config.Python, l.dir)
	if err != nil {
		return nil, fmt.Errorf("python: %w", err)
	}
	interpreter, err := findInterpreter(config.Interpreter, l)
	if err != nil {
		return nil, err
	}
	return &python{launcher: l, config: config, interpreter: interpreter, model: m}, nil
}

func readModel(name, dir string) (model, error) {
	colon := strings.LastIndexByte(name, ':')
	if colon <= 0 || colon == len(name)-1 {
		return model{}, fmt.Errorf("%q must name a file and a function, as in model.py:simulate", name)
	}
	m := model{Path: resolve(dir, name[:colon]), Function: name[colon+1:]}
	var err error
	if m.Source, err = os.ReadFile(m.Path); errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%q does not exist: looked for %s", name[:colon], m.Path)
	}
	return m, err
}

func findInterpreter(name string, l *launcher) (string, error) {
	if name != "" {
		path, err := l.findProgram(name)
		if err != nil {
			return "", fmt.Errorf("interpreter: %w", err)
		}
		return path, nil
	}
	for _, name := range []string{"python3", "python"} {
		if path, err := l.findProgram(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("python: python3 is not on PATH: install Python 3.8 or later, or set interpreter")
}

func (py *python) identify(f *fingerprint) error {
	f.addSettings("python", py.config.Python, py.config.Interpreter)
	f.addBytes(py.model.Source)
	return nil
}

// takeIdle returns a living host from the pool, or nil.
func (py *python) takeIdle() *host {
	py.mu.Lock()
	defer py.mu.Unlock()
	for len(py.idle) > 0 {
		h := py.idle[len(py.idle)-1]
		py.idle = py.idle[:len(py.idle)-1]
		if !h.ended() {
			return h
		}
	}
	return nil
}

func (py *python) putIdle(h *host) {
	py.mu.Lock()
	defer py.mu.Unlock()
	py.idle = append(py.idle, h)
}

func (py *python) session(p *plan) session { return &pythonSession{python: py, plan: p} }

// maxChunk replications share the cost of one round trip.
const maxChunk = 256

// pythonSession sends replications ahead in chunks. The host answers each as
// it ends, so a crash or a timeout belongs to the first one unanswered.
type pythonSession struct {
	*python
	plan *plan
	host *host
	// briefed is whether host has been sent the plan's names and params.
	briefed bool
	// unanswered counts the replications that host has yet to answer.
	unanswered int64
	// broken is whether host must not be used again.
	broken bool
}

func (s *pythonSession) start(ctx context.Context, _ int64) error {
	s.close()
	s.briefed, s.unanswered, s.broken = false, 0, false
	if s.host = s.takeIdle(); s.host != nil {
		return nil
	}
	var err error
	if s.host, err = startHost(s.python); err != nil {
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

func (s *pythonSession) simulate(ctx context.Context, index int64, out []float64) error {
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

func (s *pythonSession) exchange(index int64, out []float64) error {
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

func (s *pythonSession) stderr() string {
	if s.host == nil {
		return ""
	}
	s.host.flush()
	return s.host.stderr.take()
}

func (s *pythonSession) close() {
	switch {
	case s.host == nil:
	case s.broken || s.unanswered > 0:
		s.host.kill()
		<-s.host.done
	default:
		s.host.flush()
		s.putIdle(s.host)
	}
	s.host = nil
}
