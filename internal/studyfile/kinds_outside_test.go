package studyfile

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/zeroin/zeroin/pkg/sim"
)

func withSimulator(block string) string {
	return "simulator: {" + block + "}\nvariables: [{name: x, start: 1}]\ntargets: [{name: y, value: 2}]\n"
}

func TestDakotaAndUMBridgeAreRead(t *testing.T) {
	const url = "http://127.0.0.1:4242"
	for block, want := range map[string]sim.Config{
		`dakota: ./driver.sh`: {Dakota: []string{"./driver.sh"}},
		`dakota: [sh, d.sh], copy_files: ["t/*"], link_files: mesh`: {Dakota: []string{"sh", "d.sh"}, CopyFiles: []string{"t/*"}, LinkFiles: []string{"mesh"}},
		`umbridge: "` + url + `"`:                                   {UMBridge: &sim.UMBridge{URL: url}},
		`umbridge: {url: "` + url + `", model: f, concurrency: 4}`:  {UMBridge: &sim.UMBridge{URL: url, Model: "f", Concurrency: 4}},
	} {
		got := mustParse(t, withSimulator(block)).Simulator.Config
		want.Dir = got.Dir
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s: %s", block, diff)
		}
	}
}

func TestDakotaAndUMBridgeMistakes(t *testing.T) {
	for block, want := range map[string]string{
		`dakota: []`:                               "dakota must start with the driver",
		`command: [a], copy_files: [b]`:            "copy_files goes only with dakota",
		`umbridge: {model: f}`:                     "umbridge needs a url",
		`umbridge: ["http://me:hunter@127.0.0.1"]`: "umbridge needs a url",
		`umbridge: {url: "http://me:hunter@127.0.0.1", concurrency: 0}`: "concurrency must be 1 or more",
	} {
		_, err := parse("study.yaml", []byte(withSimulator(block)), Overrides{})
		wantLines(t, err, want)
		if err != nil && strings.Contains(err.Error(), "hunter") {
			t.Errorf("the password is in %v", err)
		}
	}
}
