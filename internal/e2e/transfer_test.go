package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zeroin/zeroin/pkg/protocol"
)

func TestStudyMovesToALabAndBackWithItsDigits(t *testing.T) {
	study := strings.Replace(pythonStudy, "2000", "1000", 1)
	laptop := withModel(newFolder(t), study)
	want := undisturbed(t, study).study()
	slowly := laptop.with("PAUSE=0.005")
	run := slowly.start("zeroin", "run", "study.yaml", "--slots", "2")
	laptop.awaitReplications(100)
	run.signal(os.Interrupt).exits(130)
	laptop.zeroin(0, "export", "pair", "--format", "archive", "-o", "out.zeroin")

	l := newLab(laptop.folder)
	arrived := l.answer("import", "out.zeroin")
	if arrived.State != protocol.Paused || arrived.Replications.Simulated == 0 {
		t.Fatalf("the study arrived %s with %+v", arrived.State, arrived.Replications)
	}
	slow := *l
	slow.folder = l.with("PAUSE=0.005")
	worker := slow.sharedWorker(2, "study.yaml")
	l.zeroin(0, "resume", "pair")
	l.awaitStudy("pair", "progress in the lab", hasStored(arrived.Replications.Simulated+50))
	l.zeroin(0, "export", "pair", "--format", "archive", "-o", "back.zeroin")
	worker.signal(os.Interrupt).exits(0)
	l.sharedWorker(2, "study.yaml")
	inLab := l.answer("wait", "pair")
	l.sameDigits(inLab, want)
	if inLab.Replications.Reused != arrived.Replications.Simulated || len(inLab.Warnings) != len(want.Warnings) {
		t.Errorf("the lab counted %+v and warned %q", inLab.Replications, inLab.Warnings)
	}

	// That archive was taken while the study ran.
	home := laptop.with("ZEROIN_DB=home.db")
	whole, err := os.ReadFile(filepath.Join(home.dir, "back.zeroin"))
	home.ok(err)
	home.write("half.zeroin", string(whole[:len(whole)/2]))
	home.zeroin(2, "import", "half.zeroin").says("nothing was imported", "cut off")
	home.zeroin(2, "import", "back.zeroin", "--study", "study.yaml", "--seed", "2").says("differs from the archive's study in seed")
	home.zeroin(0, "list").says("no studies")
	home.zeroin(0, "import", "back.zeroin")
	home.zeroin(2, "resume", "pair").says("--study STUDY.yaml")
	back := home.answer("import", "back.zeroin", "--study", "study.yaml")
	got := home.answer("run", "study.yaml")
	home.sameDigits(got, want)
	if got.ID != back.ID || back.Replications.Simulated <= arrived.Replications.Simulated {
		t.Errorf("`run` went on with %s, not %s, which came with %+v", got.ID, back.ID, back.Replications)
	}
	if here, there := home.zeroin(0, "export", "pair").stdout.String(), l.zeroin(0, "export", "pair").stdout.String(); here != there {
		t.Errorf("the traces differ:\n%s\n%s", here, there)
	}
}
