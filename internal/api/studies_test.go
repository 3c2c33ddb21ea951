package api

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/internal/studyfile"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

const awkward = `name: "1.10 <<: #é/😀 \"q\" \\"
simulator: {python: model.py:simulate, name: "null"}
variables:
  - {name: "true", start: -0.0, min: -1e300, max: 0.30000000000000004}
  - {name: "<<", min: 0, max: 1e20, integer: true}
  - {name: "a/b: c", start: 5e-324}
targets: [{name: "010", value: -0.0}, {name: "~", value: 1e21}, {name: "*x", value: 0.1}]
observe: ["{cost}"]
minimize: "{cost}"
tolerance: {"<<": 0.5, "a/b: c": 1e-9}
solver: {name: darts, c: 0.7000000000000001, min_sample: 40, report: largest, safeguards: false}
seed: -9007199254740993
budget: 1e6
confidence: 0.9999999999999999
lookahead: 0
retries: 0
on_failure: skip
params:
  z: [1.0, -0.0, 1e21, 1e-7, 0x10, 123456789012345678901234567890, "1.0", "true", null, ""]
  text: "tab\t line\n nul\0 <&> \u2028 \\u0041 😀 \x7f"
  block: |
    two
      lines
  a: &shared {"": {}, "<<": [[], [{k: ~}]]}
  b: *shared
`

func TestSubmittedSpecIsStoredExactlyAsLoaded(t *testing.T) {
	l := newLab(t)
	path := filepath.Join(t.TempDir(), "study.yaml")
	for _, text := range []string{awkward, question + "simulator: {command: [./sim]}\ntolerance: 0.1"} {
		l.ok(os.WriteFile(path, []byte(text), 0o600))
		file, err := studyfile.Load(path, studyfile.Overrides{})
		l.ok(err)
		study, err := l.admin.Submit(t.Context(), &file.Spec)
		l.ok(err)
		stored := must(l.store.Study(t.Context(), study.ID))
		l.equal(stored.Spec, file.Spec)
		l.equal(string(must(json.Marshal(stored.Spec))), string(must(json.Marshal(file.Spec)))) // This tells -0 from 0.
		l.equal(study.Tenant, "default")
	}
}

func TestSubmittedCommandIsNeitherStoredNorRun(t *testing.T) {
	l := newLab(t)
	mark := filepath.Join(t.TempDir(), "mark")
	r := l.send(adminToken, "POST", prefix+"/studies", question+fmt.Sprintf("name: a\nsimulator: {command: [touch, %q]}", mark))
	l.equal(r.status, 201)
	stored := must(l.store.FindStudy(t.Context(), uuid.Nil, "a"))
	l.equal(r.header.Get("Location"), prefix+"/studies/"+stored.ID.String())
	l.equal(strings.Contains(string(must(json.Marshal(stored))), "touch"), false)
	l.equal(os.IsNotExist(errorOf(os.Stat(mark))), true)
	l.problem(l.send(adminToken, "POST", prefix+"/studies", question+"seed: x\nretries: -1"), 400,
		"needs a name", "study:4: seed", "study:5: retries")
}

func TestStudyIsControlled(t *testing.T) {
	l := newLab(t)
	ctx, user := t.Context(), l.client(l.tenant("lab"))
	l.equal(must(user.Submit(ctx, spec("a"))).State, protocol.Queued)
	l.equal(must(user.Pause(ctx, "a")).State, protocol.Paused)
	l.equal(must(l.admin.Resume(ctx, "last")).State, protocol.Queued)
	l.equal(must(user.Extend(ctx, "a", studyfile.MaxBudget)).Budget, int64(studyfile.MaxBudget))
	l.refused(errorOf(user.Extend(ctx, "a", studyfile.MaxBudget+1)), 400, "10^9")
	l.refused(errorOf(user.Extend(ctx, "a", 5)), 409, "must be larger")
	l.problem(l.send(adminToken, "POST", prefix+"/studies/a/extend", ""), 400, "budget is missing")
	l.equal(must(user.Cancel(ctx, "a")).State, protocol.Cancelled)
	l.refused(errorOf(user.Resume(ctx, "a")), 409, "cancelled")
	l.ok(user.Delete(ctx, "a"))
	l.refused(errorOf(user.Study(ctx, "a")), 404)
	l.server.Close() // It waits for the last handler.
	l.equal(l.changes.Load(), int64(7))
}

func TestLocalStudyIsNotQueued(t *testing.T) {
	l := newLab(t)
	ctx := t.Context()
	must(l.store.CreateStudy(ctx, store.NewStudy{Tenant: store.DefaultTenant(), Spec: *spec("a"), Source: "study.yaml"}))
	must(l.admin.Pause(ctx, "a"))
	l.refused(errorOf(l.admin.Resume(ctx, "a")), 409, "zeroin resume --db")
	l.refused(errorOf(l.admin.Extend(ctx, "a", 2000)), 409, "zeroin resume --db")
	l.equal(must(l.admin.Study(ctx, "a")).State, protocol.Paused)
}

func TestAwkwardNamesReachTheirOwners(t *testing.T) {
	l := newLab(t)
	ctx := t.Context()
	for _, name := range []string{"/", "//", ".", "..", "../tokens", "a/pause", "a b", "100%", "%2F", "a?b#c+d;e", "'; --", "研究", "{id}"} {
		user := l.client(l.tenant(name))
		l.equal(must(l.admin.SetTenant(ctx, name, protocol.TenantSettings{})).Name, name)
		study := must(user.Submit(ctx, spec(name)))
		l.equal(must(user.Study(ctx, name)), study)
		l.equal(must(user.Pause(ctx, name)).ID, study.ID)
		l.ok(user.Delete(ctx, name))
	}
	l.refused(errorOf(l.admin.Study(ctx, "\x00\xff")), 404)
}

func TestStudiesArePaged(t *testing.T) {
	l := newLab(t)
	ctx, token := t.Context(), l.tenant("lab")
	for i := range 4 {
		must(l.client(token).Submit(ctx, spec(fmt.Sprint(i))))
		must(l.admin.Submit(ctx, spec("other")))
	}
	var pages [][]string
	for path := prefix + "/studies?limit=2"; path != ""; {
		r := l.send(token, "GET", path, "")
		var page []protocol.Study
		l.ok(json.Unmarshal([]byte(r.body), &page))
		var names []string
		for _, study := range page {
			names = append(names, study.Name)
		}
		pages = append(pages, names)
		path = strings.TrimSuffix(strings.TrimPrefix(r.header.Get("Link"), "<"), `>; rel="next"`)
	}
	l.equal(pages, [][]string{{"3", "2"}, {"1", "0"}})
	all := must(l.admin.Studies(ctx, uuid.Nil, 0))
	l.equal(len(all), 8)
	l.equal(must(l.admin.Studies(ctx, all[2].ID, 3)), all[3:6])
	l.problem(l.send(token, "GET", prefix+"/studies?limit=1001&after=x", ""), 400, "limit must", "after must")
}

func TestQuotaRefusesAndNamesItself(t *testing.T) {
	l := newLab(t)
	ctx := t.Context()
	user := l.client(must(l.admin.AddTenant(ctx, "lab", protocol.TenantSettings{MaxReplications: new(int64(1500))})).Token)
	must(user.Submit(ctx, spec("a")))
	l.refused(errorOf(user.Submit(ctx, spec("b"))), 403, "max_replications of 1500")
	l.refused(errorOf(user.Extend(ctx, "a", 1501)), 403, "max_replications of 1500")
	must(l.admin.SetTenant(ctx, "lab", protocol.TenantSettings{MaxReplications: new(int64(0))}))
	must(user.Submit(ctx, spec("b")))
}
