package sim

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

// command runs a program once for each replication.
type command struct {
	launcher *launcher
	path     string
	words    []string
}

func openCommand(words []string, l *launcher) (kind, error) {
	if strings.TrimSpace(words[0]) == "" {
		return nil, errors.New("command: the first word is empty: name a program")
	}
	path, err := l.findProgram(words[0])
	if err != nil {
		if strings.Contains(words[0], " ") {
			return nil, fmt.Errorf("command: %w (there is no shell, so each argument is its own list item)", err)
		}
		return nil, fmt.Errorf("command: %w", err)
	}
	return &command{launcher: l, path: path, words: slices.Clone(words)}, nil
}

func (c *command) identify(f *fingerprint) error {
	f.addSettings("command")
	f.addSettings(c.words...)
	err := f.addFile(c.path)
	// A program may be executable and yet not readable.
	if err != nil && !errors.Is(err, os.ErrPermission) {
		return err
	}
	for _, argument := range c.words[1:] {
		if err := f.addArgument(argument); err != nil {
			return err
		}
	}
	return nil
}

func (c *command) session(p *plan) session {
	return &commandSession{command: c, scratch: c.launcher.newScratch(), plan: p, in: p.newInput()}
}

type commandSession struct {
	*command
	scratch
	plan       *plan
	in         Input
	arguments  []template
	lastStderr string
}

func (s *commandSession) start(context.Context, int64) error {
	s.arguments, s.lastStderr = nil, ""
	for _, word := range s.words[1:] {
		argument, err := parseTemplate(word, &s.plan.Input)
		if err != nil {
			return err
		}
		s.arguments = append(s.arguments, argument)
	}
	return nil
}

func (s *commandSession) simulate(ctx context.Context, index int64, out []float64) error {
	s.plan.fill(&s.in, index)
	s.lastStderr = ""
	if slices.ContainsFunc(s.arguments, template.usesWorkdir) {
		if err := s.renewScratch(); err != nil {
			return err
		}
	}
	var stdout lastLine
	if err := s.execute(ctx, &stdout); err != nil {
		return err
	}
	line, err := stdout.line()
	if err != nil {
		return err
	}
	return parseLine(line, s.in.Outputs, out)
}

func (s *commandSession) execute(ctx context.Context, stdout *lastLine) error {
	words := []string{s.words[0]}
	for _, argument := range s.arguments {
		words = append(words, argument.expand(&s.in, s.workdir))
	}
	cmd := s.launcher.command(s.path, words, "ZEROIN_SEED="+strconv.Itoa(int(s.in.Seed)))
	p, err := s.launcher.start(cmd, stdout)
	if err != nil {
		return startError{err}
	}
	defer context.AfterFunc(ctx, p.kill)()
	<-p.done
	s.lastStderr = p.stderr.take()
	return p.exit
}

func (s *commandSession) stderr() string { return s.lastStderr }

func (s *commandSession) close() { s.removeScratch() }
