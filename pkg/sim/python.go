package sim

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"strings"
)

// pythonHostScript documents the protocol.
//
//go:embed host.py
var pythonHostScript string

func openPython(config Config, l *launcher) (kind, error) {
	m, err := readModel(config.Python, l.dir, "model.py:simulate")
	if err != nil {
		return nil, fmt.Errorf("python: %w", err)
	}
	interpreter, err := findInterpreter(config.Interpreter, l, []string{"python3", "python"},
		"python: python3 is not on PATH: install Python 3.8 or later, or set interpreter")
	if err != nil {
		return nil, err
	}
	spawn := func() (*host, error) { return spawnPython(l, interpreter, config.Python) }
	return &hosted{settings: []string{"python", config.Python, config.Interpreter}, model: m, spawn: spawn}, nil
}

func spawnPython(l *launcher, interpreter, label string) (*host, error) {
	// The script comes on stdin, which leaves nothing there for input() to
	// wait for. The last argument is only a label for ps.
	environment := []string{"PYTHONHASHSEED=0", "PYTHONINSPECT="}
	if l.log != nil {
		environment = append(environment, "PYTHONUNBUFFERED=1")
	}
	cmd := l.command(interpreter, []string{interpreter, "-", label}, environment...)
	cmd.Stdin = strings.NewReader(pythonHostScript)
	return launchHost(l, cmd, jsonLine)
}

func jsonLine(message any) ([]byte, error) {
	line, err := json.Marshal(message)
	return append(line, '\n'), err
}
