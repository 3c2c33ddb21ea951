package web

import (
	"context"
	"encoding/json"
	"net/url"

	"github.com/zeroin/zeroin/internal/study"
	"github.com/zeroin/zeroin/internal/studyfile"
	"github.com/zeroin/zeroin/pkg/algo"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

// plottedSteps is about as many as a plot has room for.
const plottedSteps = 300

// StudyData is all that a study's page shows.
type StudyData struct {
	Study protocol.Study
	Spec  protocol.Spec
	// Budgets holds the total budget after each instalment.
	Budgets []int64
	// Steps is the main trace, thinned.
	Steps []Step
	// Fingerprint is that of the simulator behind a stored result, if there is one.
	Fingerprint string
	// Origin is nil for a study that was submitted to a server.
	Origin *studyfile.Origin
}

// Step is a step of the trace with its place, counted from 1 across all legs.
type Step struct {
	Number int
	algo.Step
}

// Load reads what the page of a study needs.
func Load(ctx context.Context, db *store.Store, s *store.Study) (*StudyData, error) {
	rows, err := db.ThinnedSteps(ctx, s, plottedSteps)
	if err != nil {
		return nil, err
	}
	d := &StudyData{Study: s.Public(), Spec: s.Spec, Budgets: s.Budgets}
	if d.Fingerprint, err = db.Fingerprint(ctx, s.ID); err != nil {
		return nil, err
	}
	if d.Origin, err = readOrigin(s.Origin); err != nil {
		return nil, err
	}
	stepsBefore := 0
	for i, row := range rows {
		if i > 0 && row.Leg != rows[i-1].Leg {
			stepsBefore = d.Steps[i-1].Number
		}
		d.Steps = append(d.Steps, Step{stepsBefore + row.Number + 1, study.ReadStep(s, row)})
	}
	return d, nil
}

// readOrigin leaves out the parts of a URL that may be secret, as pages are passed on.
func readOrigin(stored json.RawMessage) (origin *studyfile.Origin, err error) {
	if stored == nil {
		return nil, nil
	}
	if err := json.Unmarshal(stored, &origin); err != nil || origin == nil {
		return nil, err
	}
	if bridge := origin.Simulator.UMBridge; bridge != nil {
		address, err := url.Parse(bridge.URL)
		if bridge.URL = ""; err == nil {
			address.User, address.RawQuery = nil, ""
			bridge.URL = address.String()
		}
	}
	return origin, nil
}
