package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
)

// command runs a program once for each replication.
type command struct {
	launcher *launcher
	path     string
	words    []string
	files    files
}

func openCommand(config Config, l *launcher) (kind, error) {
	words := config.Command
	path, err := l.findCommand(words)
	if err != nil {
		return nil, fmt.Errorf("command: %w", err)
	}
	files, err := openFiles(config, l.dir)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(files.inputs, func(i inputFile) bool { return i.path == path }) {
		return nil, fmt.Errorf("command: the program %q is a template: put its interpreter first, as in [sh, %s]", words[0], words[0])
	}
	return &command{launcher: l, path: path, words: slices.Clone(words), files: files}, nil
}

func (c *command) identify(f *fingerprint) error {
	f.addSettings("command")
	f.addSettings(c.words...)
	c.files.identify(f)
	err := f.addFile(c.path)
	// A program may be executable and yet not readable.
	if err != nil && !errors.Is(err, os.ErrPermission) {
		return err
	}
	for _, argument := range c.words[1:] {
		if c.files.namesScratchFile(argument) {
			continue
		}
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
	inputs     []template
	lastStderr string
}

func (s *commandSession) start(context.Context, int64) (err error) {
	s.arguments, s.lastStderr = nil, ""
	for _, word := range s.words[1:] {
		argument, err := parseTemplate(word, &s.plan.Input)
		if err != nil {
			return err
		}
		if !argument.varies() {
			argument = template{{text: s.files.relocate(argument.expand(&s.in, ""))}}
		}
		s.arguments = append(s.arguments, argument)
	}
	s.inputs, err = s.files.parseTemplates(&s.plan.Input)
	return err
}

func (s *commandSession) simulate(ctx context.Context, index int64, out []float64) error {
	s.plan.fill(&s.in, index)
	s.lastStderr = ""
	if s.files.used() || slices.ContainsFunc(s.arguments, template.usesWorkdir) {
		if err := s.renewScratch(); err != nil {
			return err
		}
		if err := s.files.prepare(s.inputs, &s.in, s.workdir); err != nil {
			return err
		}
	}
	var stdout lastLine
	err := s.execute(ctx, &stdout)
	line, unreadable := stdout.line()
	if s.files.output == "" {
		if err = cmp.Or(err, unreadable); err != nil {
			return err
		}
		return parseLine(line, s.in.Outputs, out)
	}
	if err == nil {
		err = readReport(s.workdir, s.files.output, s.in.Outputs, out)
	}
	if err != nil && line != "" {
		// Programs that write reports tend to complain on stdout.
		return fmt.Errorf("%w; the last line of stdout was %s", err, quote(line))
	}
	return err
}

func (s *commandSession) execute(ctx context.Context, stdout *lastLine) error {
	words := []string{s.words[0]}
	for _, argument := range s.arguments {
		words = append(words, argument.expand(&s.in, s.workdir))
	}
	cmd := s.launcher.command(s.path, words, "ZEROIN_SEED="+strconv.Itoa(int(s.in.Seed)))
	if s.files.used() {
		cmd.Dir, cmd.Env = s.workdir, append(cmd.Env, "PWD="+s.workdir)
		// Some programs, Python among them, find their own files by this word.
		cmd.Args[0] = s.path
	}
	return s.launcher.run(ctx, cmd, stdout, &s.lastStderr)
}

func (s *commandSession) stderr() string { return s.lastStderr }

func (s *commandSession) close() { s.removeScratch() }
