package sim

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
)

// The names that Dakota's own examples use, which some drivers take for granted.
const (
	dakotaParamsFile  = "params.in"
	dakotaResultsFile = "results.out"
)

// dakota runs a Dakota analysis driver in a new folder for each replication.
type dakota struct {
	*command
	// arguments are the words as the driver gets them, away from the study's folder.
	arguments   []string
	staged      []stagedFile
	evaluations atomic.Int64
}

func openDakota(config Config, l *launcher) (kind, error) {
	path, err := l.findProgram(config.Dakota[0])
	if err != nil {
		return nil, fmt.Errorf("dakota: %w", err)
	}
	files, err := findStagedFiles(config, l.dir)
	if err != nil {
		return nil, err
	}
	d := &dakota{command: &command{launcher: l, path: path, words: slices.Clone(config.Dakota)}, staged: files}
	d.arguments = []string{path}
	for _, word := range config.Dakota[1:] {
		d.arguments = append(d.arguments, d.anchor(word))
	}
	d.arguments = append(d.arguments, dakotaParamsFile, dakotaResultsFile)
	return d, nil
}

// anchor makes a word such as "driver.py" find its file from a scratch folder.
func (d *dakota) anchor(word string) string {
	if slices.ContainsFunc(d.staged, func(f stagedFile) bool { return f.name() == filepath.Clean(word) }) {
		return word
	}
	path := resolve(d.launcher.dir, word)
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		return path
	}
	return word
}

func (d *dakota) identify(f *fingerprint) error {
	f.addSettings("dakota")
	for _, file := range d.staged {
		if err := file.identify(f); err != nil {
			return err
		}
	}
	return d.command.identify(f)
}

func (d *dakota) session(p *plan) session {
	return &dakotaSession{dakota: d, scratch: d.launcher.newScratch(), plan: p, in: p.newInput()}
}

type dakotaSession struct {
	*dakota
	scratch
	plan       *plan
	in         Input
	form       *dakotaForm
	lastStderr string
}

func (s *dakotaSession) start(context.Context, int64) (err error) {
	s.lastStderr = ""
	s.form, err = newDakotaForm(s.plan)
	return err
}

func (s *dakotaSession) simulate(ctx context.Context, index int64, out []float64) error {
	s.plan.fill(&s.in, index)
	s.lastStderr = ""
	if err := s.prepare(); err != nil {
		return startError{err}
	}
	exit := s.execute(ctx)
	// Drivers often end on a command whose status means nothing, so a status
	// alone is no failure. After a signal the results may be half written.
	var status *exec.ExitError
	if exit != nil && (!errors.As(exit, &status) || !status.Exited()) {
		return exit
	}
	err := readDakotaResults(filepath.Join(s.workdir, dakotaResultsFile), s.form.outputs, out)
	if len(s.staged) == 0 && (errors.Is(err, errNoResults) || errors.Is(err, errEmptyResults)) {
		err = fmt.Errorf("%w (if it needs templates or other files beside it, list them in copy_files)", err)
	}
	if err != nil && exit != nil {
		return fmt.Errorf("%w, and %w", exit, err)
	}
	return err
}

func (s *dakotaSession) prepare() error {
	if err := s.renewScratch(); err != nil {
		return err
	}
	for _, file := range s.staged {
		if err := file.stage(s.workdir); err != nil {
			return err
		}
	}
	text := s.form.fill(&s.in, s.evaluations.Add(1))
	return os.WriteFile(filepath.Join(s.workdir, dakotaParamsFile), text, 0o600)
}

func (s *dakotaSession) execute(ctx context.Context) error {
	// Under Dakota too, a driver finds programs in these two folders by name.
	path := strings.Join([]string{s.workdir, s.launcher.dir, os.Getenv("PATH")}, string(os.PathListSeparator))
	cmd := s.launcher.command(s.path, s.arguments,
		"PATH="+path,
		"PWD="+s.workdir,
		"DAKOTA_PARAMETERS_FILE="+dakotaParamsFile,
		"DAKOTA_RESULTS_FILE="+dakotaResultsFile,
		"ZEROIN_STUDY_DIR="+s.launcher.dir,
		"ZEROIN_SEED="+strconv.Itoa(int(s.in.Seed)))
	cmd.Dir = s.workdir
	return s.launcher.run(ctx, cmd, nil, &s.lastStderr)
}

func (s *dakotaSession) stderr() string { return s.lastStderr }

func (s *dakotaSession) close() { s.removeScratch() }
