package web

import (
	"context"
	"encoding/json"
	"net/url"

	"github.com/zeroin/zeroin/internal/study"
	"github.com/zeroin/zeroin/internal/studyfile"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

// plottedSteps is about as many as a plot has room for.
const plottedSteps = 300

// StudyData is all that a study's page shows.
type StudyData struct {
	Study protocol.Study `json:"study"`
	Spec  protocol.Spec  `json:"spec"`
	// Budgets holds the total budget after each instalment.
	Budgets []int64 `json:"budgets"`
	// Steps is the main trace, thinned.
	Steps []Step `json:"steps"`
	// Fingerprint is that of the simulator behind a stored result, if there is one.
	Fingerprint string `json:"fingerprint,omitempty"`
	// Origin is nil for a study that was submitted to a server.
	Origin *Origin `json:"origin,omitempty"`
}

// Origin says how a local study ran its simulator.
type Origin struct {
	Path      string              `json:"path"`
	Simulator studyfile.Simulator `json:"simulator"`
}

// Step is an algo.Step whose Number and Used count from the start of the study.
type Step struct {
	Number     int              `json:"number"`
	Used       int64            `json:"used"`
	SampleSize int64            `json:"sample_size"`
	X          []protocol.Float `json:"x"`
	Residual   []protocol.Float `json:"residual"`
	Estimate   []protocol.Float `json:"estimate"`
	Low        []protocol.Float `json:"low"`
	High       []protocol.Float `json:"high"`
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
		step := study.DecodeStep(row.Data)
		if row.Leg > 0 {
			step.Used += s.Legs[row.Leg-1].Used
		}
		d.Steps = append(d.Steps, Step{
			Number: stepsBefore + row.Number + 1, Used: step.Used, SampleSize: step.SampleSize,
			X: floats(step.X), Residual: floats(step.Residual),
			Estimate: floats(step.Estimate), Low: floats(step.Low), High: floats(step.High),
		})
	}
	return d, nil
}

// readOrigin leaves out the parts of a URL that may be secret, as pages are passed on.
func readOrigin(stored json.RawMessage) (origin *Origin, err error) {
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

func floats(values []float64) (public []protocol.Float) {
	for _, v := range values {
		public = append(public, protocol.Float(v))
	}
	return public
}
