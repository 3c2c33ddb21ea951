//go:build full

package e2e

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestCompiledExampleFindsTheThickness(t *testing.T) {
	f, dir := newFolder(t), t.TempDir()
	f.ok(os.CopyFS(dir, os.DirFS(filepath.Dir(f.example("compiled")))))
	build := exec.CommandContext(t.Context(), "cc", "-O2", "-Wall", "-Werror", "-o", "fatigue", "fatigue.c", "-lm")
	build.Dir = dir
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("this test needs a C compiler, cc: %v\n%s", err, out)
	}
	root := f.answer("run", filepath.Join(dir, "study.yaml"), "--budget", "600").Roots[0]

	// Integrating Paris's law at the mean cubed load gives the flaw and constant
	// that just break the tie. One draw in ten is worse at this thickness.
	const thickness = 16.89
	if miss := math.Abs(float64(root.X[0]) - thickness); !(miss < 4*float64(root.StdError[0]) && miss < 1) || !(root.Observed["crack"].Mean > 0.5) {
		t.Errorf("got %+v, want about %v", root, thickness)
	}
}
