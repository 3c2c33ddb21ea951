package web

import (
	"encoding/xml"
	"errors"
	"html"
	"io"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/zeroin/zeroin/internal/studyfile"
	"github.com/zeroin/zeroin/pkg/algo"
	"github.com/zeroin/zeroin/pkg/protocol"
)

func vector(values ...float64) (public []protocol.Float) {
	for _, v := range values {
		public = append(public, protocol.Float(v))
	}
	return public
}

// solvedStudy has found rate = 2.5 ± 0.4.
func solvedStudy(t testing.TB) *StudyData {
	spec, err := studyfile.ReadSubmitted([]byte("name: queue\nvariables: [{name: rate, start: 1}]\ntargets: [{name: wait, value: 2}]\nbudget: 1000\n"))
	if err != nil {
		t.Fatal(err)
	}
	d := &StudyData{Spec: *spec, Budgets: []int64{1000}, Study: protocol.Study{
		Name: spec.Name, State: protocol.Finished, Variables: spec.VariableNames(), Targets: spec.Targets, Budget: 1000, Confidence: 0.95,
	}}
	d.Study.Replications.Used = 1000
	d.Study.Roots = []protocol.Root{{X: vector(2.5), Low: vector(2.1), High: vector(2.9)}}
	d.Steps = []Step{stepAt(1, 1, 0, 4), stepAt(2, 2.5, 2.1, 2.9)}
	return d
}

func stepAt(number int, x, low, high float64) Step {
	return Step{number, algo.Step{
		Used: 500 * int64(number), SampleSize: 500, X: []float64{x}, Residual: []float64{x}, Low: []float64{low}, High: []float64{high},
	}}
}

var brokenOutput = regexp.MustCompile(`NaN|Inf\b|ZgotmplZ|%!|points=""|="-?[\d.]+e\+|style=|<script`)

// drawn returns a study's fragment, which must be well formed and hold no broken value.
func drawn(t *testing.T, d *StudyData) string {
	t.Helper()
	body, err := fragment(d)
	page := string(body)
	if err != nil {
		t.Fatal(err)
	}
	if broken := brokenOutput.FindString(page); broken != "" {
		t.Errorf("the page holds %q:\n%s", broken, page)
	}
	for decoder := xml.NewDecoder(strings.NewReader(page)); ; {
		if _, err := decoder.Token(); errors.Is(err, io.EOF) {
			return page
		} else if err != nil {
			t.Fatalf("%v in:\n%s", err, page)
		}
	}
}

func wantInOrder(t *testing.T, page string, parts ...string) {
	t.Helper()
	rest := strings.ReplaceAll(html.UnescapeString(page), "\u00a0", " ")
	for _, part := range parts {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Fatalf("%q is missing or out of order in:\n%s", part, page)
		}
	}
}

func TestPageLeadsWithTheOutcome(t *testing.T) {
	d := solvedStudy(t)
	d.Study.Warnings, d.Spec.Variables[0].Tolerance = []string{"take care"}, 0.125
	wantInOrder(t, drawn(t, d), "The mean of wait reaches 2 at rate = 2.5 ± 0.4.", "95% confidence", "between 2.1 and 2.9", "take care",
		`class="band"`, "Residual of wait", "Sample size", "about 11,000 replications", "4,000", "± 0.4", "± 0.28", "± 0.20", "--budget 22000")

	d.Spec.Variables[0].Tolerance = 0
	wantInOrder(t, drawn(t, d), "--budget 4000")

	d.Study.Roots, d.Study.Closest = nil, &protocol.Closest{X: vector(9), Residual: vector(0.5), Reason: "rate is at its bound"}
	wantInOrder(t, drawn(t, d), ">no root<", "No point was found", "rate is at its bound", ">9<", "mean of wait", ">2.5<")

	d.Study.State, d.Study.Closest = protocol.Failed, nil
	d.Study.Estimate = &protocol.Estimate{X: vector(3), Low: vector(2.5), High: vector(3.5)}
	d.Study.Failure, d.Origin = &protocol.Failure{X: []float64{3.25}, Seed: 42, Stderr: "Traceback"}, &studyfile.Origin{Path: "my study.yaml"}
	wantInOrder(t, drawn(t, d), "estimate so far is rate = 3.0 ± 0.5", "Traceback", "zeroin eval 'my study.yaml' --at rate=3.25 --seed 42", "zeroin resume", "<svg")
}

func TestProjectedTimeIgnoresTheRoundUnderWay(t *testing.T) {
	d := solvedStudy(t)
	s := &d.Study
	s.State, s.Roots, s.Estimate = protocol.Running, nil, &protocol.Estimate{X: vector(3), Low: vector(2.5), High: vector(3.5)}
	s.Replications.Used, s.Replications.Simulated, s.SlotSeconds = 100, 200, 10
	wantInOrder(t, drawn(t, d), "simulator time", ">5.0 s<", ">50 s<")
}

func TestStartsTakeTheColourOfTheirRoot(t *testing.T) {
	d := solvedStudy(t)
	d.Study.Roots = []protocol.Root{{X: vector(1), Share: new(0.25)}, {X: vector(5), Share: new(0.5)}}
	d.Study.Restarts = &protocol.Restarts{Unseen: 0.1, Starts: []protocol.Start{{X: vector(4), Root: new(1)}, {X: vector(3)}, {X: vector(0), Root: new(0)}}}
	d.Steps = append(d.Steps, stepAt(3, 5, 4, 6))
	wantInOrder(t, drawn(t, d), "2 different points", `"root1"`, "Root 2, reached from 50%",
		`"start root1"`, `"start lost"`, `"start root0"`, `"ring root0"`, `"ring root1"`, "which is root 2", "After 3 starts", "about 10%")
}

func TestMarkupStaysText(t *testing.T) {
	const markup = `"'></title></text></svg></pre><script>marked</script>`
	d := solvedStudy(t)
	s := &d.Study
	s.Name, s.Variables[0], s.Targets[0].Name, s.Simulator, s.Error, s.Waiting = markup, markup, markup, markup, markup, markup
	s.Warnings, s.Failure = []string{markup}, &protocol.Failure{X: []float64{1}, Reason: markup, Stderr: markup}
	s.Restarts = &protocol.Restarts{Starts: []protocol.Start{{X: vector(1)}}}
	d.Spec.Name, d.Spec.Variables[0].Name, d.Fingerprint, d.Origin = markup, markup, markup, &studyfile.Origin{Path: markup}
	wantInOrder(t, drawn(t, d), "<h1>"+markup, "<pre>"+markup, `"middle">`+markup, "<figcaption>"+markup)
	var report strings.Builder
	if err := Report(&report, d); err != nil {
		t.Fatal(err)
	}
	if found := regexp.MustCompile(`<script|<link|src=|href=|url\(|@import`).FindString(report.String()); found != "" {
		t.Errorf("the report holds %q", found)
	}
	wantInOrder(t, report.String(), "<title>"+markup, ".badge", "<h1>")
}

func TestOddTracesDrawNothingBroken(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, c := range map[string]struct {
		steps        []Step
		plots, bands int
	}{
		"empty":      {nil, 0, 0},
		"no vectors": {[]Step{{Number: 1}}, 1, 0},
		"one step":   {[]Step{stepAt(1, 2, 1, 3)}, 3, 1},
		"zero width": {[]Step{stepAt(1, 2, 2, 2), stepAt(2, 2, 2, 2)}, 3, 1},
		"all zero":   {[]Step{stepAt(0, 0, 0, 0)}, 3, 1},
		"unknown":    {[]Step{stepAt(1, nan, nan, nan)}, 1, 0},
		"gap":        {[]Step{stepAt(1, 2, 1, 3), stepAt(2, 2, -inf, inf), stepAt(3, nan, 1, 3), stepAt(4, 2, 1, 3)}, 3, 2},
		"huge":       {[]Step{stepAt(1, -1.7e308, nan, nan), stepAt(2, 1e299, -1e299, 2e299)}, 3, 1},
		"tiny":       {[]Step{stepAt(1, 5e-324, 0, 1e-323), stepAt(2, 0, 0, 5e-324)}, 3, 1},
		"last digit": {[]Step{stepAt(1, 1, 1, math.Nextafter(1, 2))}, 3, 1},
	} {
		t.Run(name, func(t *testing.T) {
			d := solvedStudy(t)
			for _, step := range c.steps {
				d.Study.Roots[0] = protocol.Root{X: vector(step.X...), Low: vector(step.Low...), High: vector(step.High...)}
			}
			d.Steps = c.steps
			page := drawn(t, d)
			if plots, bands := strings.Count(page, "<figure"), strings.Count(page, "<polygon"); plots != c.plots || bands != c.bands {
				t.Errorf("got %d plots and %d bands, want %d and %d", plots, bands, c.plots, c.bands)
			}
		})
	}
}

func TestTicksAreRoundAndInPlace(t *testing.T) {
	for _, c := range []struct {
		low, high float64
		want      []tick
	}{
		{-0.5, 0.5, []tick{{10, "-0.4"}, {30, "-0.2"}, {50, "0"}, {70, "0.2"}, {90, "0.4"}}},
		{0, 20000, []tick{{0, "0"}, {25, "5k"}, {50, "10k"}, {75, "15k"}, {100, "20k"}}},
		{0.9e-8, 2.9e-8, []tick{{5, "1e-08"}, {30, "1.5e-08"}, {55, "2e-08"}, {80, "2.5e-08"}}},
	} {
		if diff := cmp.Diff(c.want, axis{extent{c.low, c.high, true}, 0, 100}.ticks(false)); diff != "" {
			t.Errorf("%g to %g:\n%s", c.low, c.high, diff)
		}
	}
}

func TestStudyFileGivesTheSameSettings(t *testing.T) {
	want, err := studyfile.ReadSubmitted([]byte(`
name: "it's: <b> #1"
simulator: {name: "null"}
variables: [{name: a, start: 0.30000000000000004}, {name: b, min: -1e-9, max: 1e21}, {name: c, min: 0, max: 9, integer: true}]
targets: [{name: p, value: 0}, {name: q, value: 1e-7}, {name: r, value: 2}]
observe: [cost]
maximize: cost
tolerance: {a: 0.5}
params: {empty: [], big: 9007199254740993, text: "a: b, c"}
solver: {name: darts, c: 0.5}
retries: 0
seed: 7`))
	if err != nil {
		t.Fatal(err)
	}
	text, err := studyView{StudyData: &StudyData{Spec: *want}}.StudyFile()
	if err != nil {
		t.Fatal(err)
	}
	got, err := studyfile.ReadSubmitted([]byte(text))
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("%s\n%v\n%s", text, err, diff)
	}
}

func TestOriginLosesItsPassword(t *testing.T) {
	origin, err := readOrigin([]byte(`{"simulator": {"umbridge": {"url": "http://me:secret@127.0.0.1:4242/m?key=secret"}}}`))
	if err != nil || origin.Simulator.UMBridge.URL != "http://127.0.0.1:4242/m" {
		t.Errorf("got %+v, %v", origin.Simulator.UMBridge, err)
	}
}
