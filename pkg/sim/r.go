package sim

import (
	_ "embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

//go:embed host.R
var rHostScript string

// rscript calls an R function in long-lived interpreters, one for each busy slot.
type rscript struct {
	launcher    *launcher
	config      Config
	interpreter string
	model       model
	hosts       idlers[*host]
}

func openR(config Config, l *launcher) (kind, error) {
	m, err := readModel(config.R, l.dir, "model.R:simulate")
	if err != nil {
		return nil, fmt.Errorf("r: %w", err)
	}
	r := &rscript{launcher: l, config: config, model: m}
	if config.Interpreter == "" {
		if r.interpreter, err = l.findProgram("Rscript"); err != nil {
			return nil, errors.New("r: Rscript is not on PATH: install R, or set interpreter")
		}
		return r, nil
	}
	if filepath.Base(config.Interpreter) == "R" {
		return nil, errors.New("interpreter: name the Rscript that lies beside R, not R itself")
	}
	if r.interpreter, err = l.findProgram(config.Interpreter); err != nil {
		return nil, fmt.Errorf("interpreter: %w", err)
	}
	return r, nil
}

func (r *rscript) identify(f *fingerprint) error {
	f.addSettings("r", r.config.R, r.config.Interpreter)
	f.addBytes(r.model.Source)
	return nil
}

func (r *rscript) session(p *plan) session {
	return &hostSession{idlers: &r.hosts, spawn: r.spawn, model: r.model, plan: p}
}

// spawn gives R a temporary folder to make its own in, since an R that is
// killed leaves that behind.
func (r *rscript) spawn() (*host, error) {
	// Being admitted makes Close wait for the removal.
	if err := r.launcher.admit(); err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp("", "zeroin-r-")
	if err != nil {
		r.launcher.live.Done()
		return nil, fmt.Errorf("cannot make a folder for R: %w (set TMPDIR to a writable folder)", err)
	}
	if absolute, err := filepath.Abs(scratch); err == nil {
		scratch = absolute
	}
	// The last argument is only a label for ps.
	cmd := r.launcher.command(r.interpreter, []string{r.interpreter, "-", "zeroin:" + r.model.Function}, "TMPDIR="+scratch)
	cmd.Stdin = strings.NewReader(rHostScript)
	h, err := launchHost(r.launcher, cmd, serializeForR)
	go func() {
		defer r.launcher.live.Done()
		if h != nil {
			<-h.done
		}
		_ = os.RemoveAll(scratch)
	}()
	return h, err
}
