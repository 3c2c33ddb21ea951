package e2e

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zeroin/zeroin/internal/models"
	"github.com/zeroin/zeroin/internal/studyfile"
	"github.com/zeroin/zeroin/pkg/protocol"
)

const squareStudy = `
simulator: {builtin: square}
name: two
variables: [{name: x, start: 3, min: 0, max: 10}]
targets: [{name: y, value: 2}]
`

func (f *folder) example(name string) string {
	path, err := filepath.Abs("../../examples/" + name + "/study.yaml")
	f.ok(err)
	return path
}

func TestInventoryExampleAgreesWithTheExactAnswer(t *testing.T) {
	f := newFolder(t)
	file, err := studyfile.Load(f.example("inventory"), studyfile.Overrides{})
	f.ok(err)
	var targets []float64
	for _, target := range file.Spec.Targets {
		targets = append(targets, target.Value)
	}
	model, err := models.Lookup("inventory", file.Spec.Params, len(targets))
	f.ok(err)
	exact, err := model.Root(targets)
	f.ok(err)
	f.zeroin(0, "run", file.Path).says("bolts", " ± ", "(95%: ")
	root := f.answer("show", "reorder-levels").Roots[0]
	for i, want := range exact {
		if math.Abs(float64(root.X[i])-want) > 3*float64(root.StdError[i]) {
			t.Errorf("level %d is %v with standard error %v, and exactly %v", i, root.X[i], root.StdError[i], want)
		}
	}
}

func TestCallCentreExampleRuns(t *testing.T) {
	f := newFolder(t)
	got := f.answer("run", f.example("callcentre"), "--budget", "500")
	if x := got.Roots[0].X[0]; x < 9 || x > 10.5 || !(got.Roots[0].Observed["abandoned"].Mean > 0) {
		t.Errorf("got %+v", got.Roots[0])
	}
}

func TestRunReusesAStudyUntilItChanges(t *testing.T) {
	w := withModel(newFolder(t), pythonStudy)
	first := w.answer("run", "study.yaml")
	w.write("study.yaml", "# a comment\n"+pythonStudy)
	if again := w.zeroin(0, "run", "study.yaml", "--json").says("stored answer").study(); again.ID != first.ID || len(w.replications()) != 2000 {
		t.Errorf("ran again as %s", again.ID)
	}
	if larger := w.answer("run", "study.yaml", "--budget", "3000"); larger.ID != first.ID || larger.Replications.Reused != 2000 {
		t.Errorf("a larger budget gave study %s with %+v", larger.ID, larger.Replications)
	}
	w.zeroin(0, "run", "study.yaml", "--seed", "2").says("new study, because it differs in seed")

	model, err := os.ReadFile("testdata/model.py")
	w.ok(err)
	w.write("model.py", string(model)+"# edited\n")
	w.zeroin(0, "run", "study.yaml", "--seed", "2").says("new study, because the simulator has changed")
	w.zeroin(0, "extend", first.ID.String(), "--budget", "4000").says("warning: the simulator changed during the study")
}

func TestListShowAndDelete(t *testing.T) {
	f := newFolder(t)
	f.zeroin(0, "list", "--json").says("[]")
	f.zeroin(2, "show", "last").says("no studies here")
	if entries, _ := os.ReadDir(f.dir); len(entries) > 0 {
		t.Errorf("looking made %v", entries)
	}
	f.write("study.yaml", squareStudy)
	id := f.answer("run", "study.yaml").ID.String()
	f.zeroin(0, "list").says(id, "two", "finished", "10,000")
	f.zeroin(0, "show", id[:20]).says("two: found 1 root", "1.41")
	f.zeroin(2, "show", "three").says(`no study "three"`, "zeroin list")
	f.zeroin(0, "delete", "two")
	f.zeroin(2, "resume", id)
}

func TestToleranceAndNoRoot(t *testing.T) {
	f := newFolder(t)
	f.write("study.yaml", squareStudy+"budget: 1e7\ntolerance: 0.02")
	if got := f.answer("run", "study.yaml"); *got.Stop != "tolerance" || halfWidth(got, 0) > 0.02 || got.Replications.Used > 1e5 {
		t.Errorf("stopped on %s at ±%v after %d", *got.Stop, halfWidth(got, 0), got.Replications.Used)
	}
	f.write("study.yaml", strings.Replace(squareStudy, "value: 2", "value: -1", 1))
	got := f.zeroin(3, "run", "study.yaml", "--json").says(`"roots": []`).study()
	if got.State != protocol.Finished || *got.Stop != "no_root" || got.Closest.Reason == "" {
		t.Errorf("got %+v", got)
	}
	f.zeroin(3, "run", "study.yaml").says("no root found", "closest point")
}

func TestBadInputExitsWithTwo(t *testing.T) {
	f := newFolder(t)
	f.write("study.yaml", squareStudy)
	f.write("typo.yaml", squareStudy+"budgte: 5")
	f.zeroin(2, "run", "typo.yaml").says("typo.yaml:6:", "budget")
	f.zeroin(2, "run", "missing.yaml").says("missing.yaml")
	f.zeroin(2, "run").says("usage:")
	f.zeroin(2, "rnu").says("run")
	f.zeroin(2, "run", "study.yaml", "--slots", "0").says("--slots", "1 to")
	f.zeroin(2, "run", "study.yaml", "--solver", "atuo").says("atuo", "auto")
	f.zeroin(2, "extend", "last").says("budget")
	f.env = append(f.env, "ZEROIN_BUDGET=lots")
	f.zeroin(2, "run", "study.yaml").says("ZEROIN_BUDGET")
}
