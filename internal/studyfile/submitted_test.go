package studyfile

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// wantSameWhenSubmitted compares JSON, which is what is stored and tells -0 from 0.
func wantSameWhenSubmitted(t *testing.T, spec *protocol.Spec) {
	t.Helper()
	text, err := Submission(spec)
	if err != nil {
		t.Fatal(err)
	}
	read, err := ReadSubmitted(text)
	if err != nil {
		t.Fatalf("%v\nin %.2000s", err, text)
	}
	got, _ := json.Marshal(read)
	if want, _ := json.Marshal(spec); string(got) != string(want) {
		t.Fatalf("submitting changed the study:\n got %.2000s\nwant %.2000s", got, want)
	}
}

const question = "variables: [{name: rate, start: 1}]\ntargets: [{name: wait, value: 2}]\n"

func TestSubmittedStudyKeepsOnlyTheSimulatorsName(t *testing.T) {
	for head, names := range map[string][2]string{
		"name: a":                       {"a", "a"},
		"name: a\nsimulator:":           {"a", "a"},
		"simulator: {name: b}":          {"b", "b"},
		"name: a\nsimulator: {name: b}": {"a", "b"},
		"name: a\nsimulator: {command: [./sim, '{params.x}'], python: 3, builtin: none, timeout: 1m}": {"a", "a"},
	} {
		spec, err := ReadSubmitted([]byte(question + head))
		if err != nil {
			t.Fatalf("%s: %v", head, err)
		}
		want := mustParse(t, minimal).Spec
		want.Name, want.Simulator = names[0], names[1]
		got, _ := json.Marshal(spec)
		if want, _ := json.Marshal(want); string(got) != string(want) {
			t.Errorf("%s:\n got %s\nwant %s", head, got, want)
		}
	}
}

func TestSubmittedStudyHasItsMistakesListed(t *testing.T) {
	for tail, want := range map[string][]string{
		"":                                 {"study: the study needs a name"},
		"simulator: {python: m.py:f}":      {"study: the study needs a name"},
		"simulator: {name: ' b'}":          {"study:3: the simulator: a name must not start"},
		"name: a\nsimulator: b":            {"study:4: simulator must be a map"},
		"name: a\nsimulator: {title: b}":   {`study:4: simulator: unknown key "title"`},
		"name: a\nbudget: 0\nretries: 1.5": {"study:4: budget must be", "study:5: retries must be"},
	} {
		_, err := ReadSubmitted([]byte(question + tail))
		wantLines(t, err, want...)
	}
}

func TestAnyTextSurvivesSubmission(t *testing.T) {
	pieces := append(strings.Split("\"'\\/ \t\n\r\x00\x1b\x7f\u0085\u00a0\u2028\ufeff\ufffd😀é#:,{}[]&*!|>%@`?-nux01", ""),
		"<<", "---", "...", ": ", " #", `\u0041`, "null", "true", "1e3")
	random := rand.New(rand.NewPCG(1, 2))
	text := func() (s string) {
		for range random.IntN(6) {
			s += pieces[random.IntN(len(pieces))]
		}
		return s
	}
	spec := mustParse(t, minimal).Spec
	for range 1500 {
		spec.Params, _ = json.Marshal(object{text(): text(), text(): []any{text(), object{text(): nil}}})
		wantSameWhenSubmitted(t, &spec)
	}
}
