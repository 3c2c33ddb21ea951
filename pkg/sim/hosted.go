package sim

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
)

// hosted calls a Python or R function in long-lived interpreters, one for each busy slot.
type hosted struct {
	// settings are the kind and its keys, for the fingerprint.
	settings []string
	model    model
	spawn    func() (*host, error)
	hosts    idlers[*host]
}

func (k *hosted) identify(f *fingerprint) error {
	f.addSettings(k.settings...)
	f.addBytes(k.model.Source)
	return nil
}

func (k *hosted) session(p *plan) session { return &hostSession{hosted: k, plan: p} }

// model is a Python or R function. Its file is read once, so that an edit during a
// study cannot mix two models under one fingerprint.
type model struct {
	Path     string `json:"path"`
	Function string `json:"function"`
	Source   []byte `json:"source"`
}

func readModel(name, dir, example string) (model, error) {
	colon := strings.LastIndexByte(name, ':')
	if colon <= 0 || colon == len(name)-1 {
		return model{}, fmt.Errorf("%q must name a file and a function, as in %s", name, example)
	}
	m := model{Path: resolve(dir, name[:colon]), Function: name[colon+1:]}
	var err error
	if m.Source, err = os.ReadFile(m.Path); errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%q does not exist: looked for %s", name[:colon], m.Path)
	}
	return m, err
}

// findInterpreter finds the named program, or without a name the first of the usual ones.
func findInterpreter(name string, l *launcher, usual []string, missing string) (string, error) {
	if name != "" {
		path, err := l.findProgram(name)
		if err != nil {
			return "", fmt.Errorf("interpreter: %w", err)
		}
		return path, nil
	}
	for _, name := range usual {
		if path, err := l.findProgram(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New(missing)
}
