package sim

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
)

// python calls a function in long-lived interpreters, one for each busy slot.
type python struct {
	launcher    *launcher
	config      Config
	interpreter string
	model       model
	hosts       idlers[*host]
}

// model is a Python or R function. Its file is read once, so that an edit during a
// study cannot mix two models under one fingerprint.
type model struct {
	Path     string `json:"path"`
	Function string `json:"function"`
	Source   []byte `json:"source"`
}

func openPython(config Config, l *launcher) (kind, error) {
	m, err := readModel(config.Python, l.dir, "model.py:simulate")
	if err != nil {
		return nil, fmt.Errorf("python: %w", err)
	}
	interpreter, err := findInterpreter(config.Interpreter, l)
	if err != nil {
		return nil, err
	}
	return &python{launcher: l, config: config, interpreter: interpreter, model: m}, nil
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

func (py *python) session(p *plan) session {
	return &hostSession{idlers: &py.hosts, spawn: py.spawn, model: py.model, plan: p}
}
