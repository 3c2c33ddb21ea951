package sim

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// Config describes a simulator that runs outside this process. Exactly one kind
// is set.
type Config struct {
	// Dir is the working directory, and the base of relative paths. The
	// default is the current directory.
	Dir string `json:"dir,omitempty"`
	// Python names a function, as in "model.py:simulate".
	Python string `json:"python,omitempty"`
	// R names a function, as in "model.R:simulate".
	R string `json:"r,omitempty"`
	// Interpreter is the Python or Rscript to use. The default is python3 or
	// Rscript on PATH.
	Interpreter string `json:"interpreter,omitempty"`
	// Command is a program and its arguments, which may hold placeholders.
	Command []string `json:"command,omitempty"`
	// Input lists templates for Command. Each is filled and written under its
	// base name into a scratch folder, where the program then runs.
	Input []string `json:"input,omitempty"`
	// Output names the file in which Command leaves the outputs. The program
	// then runs in a scratch folder. The default is the last line of stdout.
	Output string `json:"output,omitempty"`
	// Dakota is a Dakota analysis driver and any arguments that come before
	// the names of its two files.
	Dakota []string `json:"dakota,omitempty"`
	// CopyFiles and LinkFiles are patterns for the files and folders that a
	// Dakota driver needs in its scratch folder.
	CopyFiles []string `json:"copy_files,omitempty"`
	LinkFiles []string `json:"link_files,omitempty"`
	// UMBridge is a model on a server.
	UMBridge *UMBridge `json:"umbridge,omitempty"`
	// Stream is a long-lived program, and its arguments, that answers each line
	// of JSON with another.
	Stream []string `json:"stream,omitempty"`
	// Log, if set, gets all that the simulator prints, one write at a time.
	Log io.Writer `json:"-"`
}

// Program is a Simulator that runs in other processes. Hand it to Run
// unwrapped, so that Run can keep its start apart from its replications.
type Program struct {
	kind        kind
	launcher    *launcher
	fingerprint string
}

// kind is one way of talking to an outside simulator.
type kind interface {
	session(p *plan) session
	// identify adds what determines the simulator's results.
	identify(f *fingerprint) error
}

// Open checks that the files and programs of a simulator exist. It starts nothing.
func Open(config Config) (*Program, error) {
	dir, err := filepath.Abs(config.Dir)
	if err != nil {
		return nil, fmt.Errorf("the simulator's folder: %w", err)
	}
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("the simulator's folder %s does not exist", dir)
	}
	launcher := newLauncher(dir, config.Log)
	kind, err := openKind(config, launcher)
	if err != nil {
		return nil, err
	}
	f := newFingerprint(dir)
	if err := kind.identify(f); err != nil {
		return nil, err
	}
	return &Program{kind: kind, launcher: launcher, fingerprint: f.String()}, nil
}

func openKind(config Config, l *launcher) (kind, error) {
	var given []string
	var open func() (kind, error)
	for _, k := range []struct {
		name  string
		given bool
		open  func() (kind, error)
	}{
		{"python", config.Python != "", func() (kind, error) { return openPython(config, l) }},
		{"r", config.R != "", func() (kind, error) { return openR(config, l) }},
		{"command", len(config.Command) > 0, func() (kind, error) { return openCommand(config, l) }},
		{"stream", len(config.Stream) > 0, func() (kind, error) { return openStream(config, l) }},
		{"dakota", len(config.Dakota) > 0, func() (kind, error) { return openDakota(config, l) }},
		{"umbridge", config.UMBridge != nil, func() (kind, error) { return openUMBridge(*config.UMBridge) }},
	} {
		if k.given {
			given, open = append(given, k.name), k.open
		}
	}
	switch {
	case len(given) == 0:
		return nil, errors.New("the simulator has no kind: set one, such as python or command")
	case len(given) > 1:
		return nil, fmt.Errorf("a simulator has one kind: keep either %s", strings.Join(given, " or "))
	case config.Interpreter != "" && given[0] != "python" && given[0] != "r":
		return nil, fmt.Errorf("interpreter goes with python and r, not with %s: remove it, or make it the first word of a command", given[0])
	case (len(config.Input) > 0 || config.Output != "") && given[0] != "command":
		return nil, errors.New("input and output go only with command: remove them")
	case len(config.CopyFiles)+len(config.LinkFiles) > 0 && given[0] != "dakota":
		return nil, errors.New("copy_files and link_files go only with dakota: remove them")
	}
	return open()
}

// Simulate runs one replication.
func (p *Program) Simulate(ctx context.Context, in *Input, out []float64) error {
	r := newRunner(ctx, p, &plan{Input: *in, end: 1}, 0)
	defer r.close()
	_, err := r.replicate(0, 0)
	copy(out, r.out)
	return err
}

// Fingerprint is a short hash of the simulator's kind, settings and files as
// they were at Open. It does not depend on where Dir is.
func (p *Program) Fingerprint() string { return p.fingerprint }

// Close ends every process of the simulator and waits for them. Replications
// fail from then on.
func (p *Program) Close() error {
	p.launcher.close()
	if closer, ok := p.kind.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
