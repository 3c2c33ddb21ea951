package sim

import (
	"errors"
	"io"
)

type launcher struct{}

func newLauncher(string, io.Writer) *launcher       { return nil }
func (*launcher) close()                            {}
func resolve(dir, name string) string               { return name }
func release(c io.Closer)                           { _ = c.Close() }
func openPython(Config, *launcher) (kind, error)    { return nil, errors.ErrUnsupported }
func openCommand([]string, *launcher) (kind, error) { return nil, errors.ErrUnsupported }
