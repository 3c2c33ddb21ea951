package e2e

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestOneModelGivesTheSameDigitsThroughEveryKind(t *testing.T) {
	f := newFolder(t)
	model, err := os.ReadFile("testdata/every_kind.py")
	f.ok(err)
	f.write("model.py", string(model))
	// A version manager's wrapper would take longer than the model, at every replication.
	python, err := exec.Command("python3", "-c", "import sys; print(sys.executable)").Output()
	f.ok(err)
	start := `["` + strings.TrimSpace(string(python)) + `", -S, model.py, `
	const rest = "}\nvariables: [{name: rate, start: 3, min: 0, max: 10}]\ntargets: [{name: y, value: 9}]\nbudget: 120\n"
	f.write("study.yaml", "simulator: {python: 'model.py:simulate'"+rest)
	want := f.answer("run", "study.yaml")
	for _, kind := range []string{"command: " + start + `command, "{rate}", "{seed}"]`, "stream: " + start + "stream]", "dakota: " + start + "dakota]"} {
		f.write("study.yaml", "simulator: {"+kind+rest)
		f.sameDigits(f.answer("run", "study.yaml", "--fresh"), want)
	}
}
