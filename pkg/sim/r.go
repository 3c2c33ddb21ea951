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

func openR(config Config, l *launcher) (kind, error) {
	m, err := readModel(config.R, l.dir, "model.R:simulate")
	if err != nil {
		return nil, fmt.Errorf("r: %w", err)
	}
	interpreter, err := findRscript(config.Interpreter, l)
	if err != nil {
		return nil, err
	}
	spawn := func() (*host, error) { return spawnR(l, interpreter, "zeroin:"+m.Function) }
	return &hosted{settings: []string{"r", config.R, config.Interpreter}, model: m, spawn: spawn}, nil
}

func findRscript(name string, l *launcher) (string, error) {
	if filepath.Base(name) == "R" {
		return "", errors.New("interpreter: name the Rscript that lies beside R, not R itself")
	}
	return findInterpreter(name, l, []string{"Rscript"}, "r: Rscript is not on PATH: install R, or set interpreter")
}

// spawnR gives R a temporary folder to make its own in, since an R that is
// killed leaves that behind.
func spawnR(l *launcher, interpreter, label string) (*host, error) {
	// Being admitted makes Close wait for the removal.
	if err := l.admit(); err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp("", "zeroin-r-")
	if err != nil {
		l.live.Done()
		return nil, fmt.Errorf("cannot make a folder for R: %w (set TMPDIR to a writable folder)", err)
	}
	if absolute, err := filepath.Abs(scratch); err == nil {
		scratch = absolute
	}
	// The last argument is only a label for ps.
	cmd := l.command(interpreter, []string{interpreter, "-", label}, "TMPDIR="+scratch)
	cmd.Stdin = strings.NewReader(rHostScript)
	h, err := launchHost(l, cmd, serializeForR)
	go func() {
		defer l.live.Done()
		if h != nil {
			<-h.done
		}
		_ = os.RemoveAll(scratch)
	}()
	return h, err
}
