package web

import (
	"context"
	"encoding/json"
	"html/template"
	"net/http"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/internal/api/access"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

const studiesPerPage = 25

type studyList struct {
	Studies []*protocol.Study
	// Older is the study after which the next page starts, if there is one.
	Older   string
	IsFirst bool
}

func (d *dashboard) listStudies(ctx context.Context, v *visit) (err error) {
	var after uuid.UUID
	if text := v.r.URL.Query().Get("after"); text != "" {
		if after, err = uuid.Parse(text); err != nil {
			return access.Refuse(http.StatusBadRequest, "this is not the address of a page of studies; start from the newest")
		}
	}
	found, err := v.studies.List(ctx, after, studiesPerPage+1)
	if err != nil {
		return err
	}
	list := studyList{IsFirst: after == uuid.Nil}
	if len(found) > studiesPerPage {
		found = found[:studiesPerPage]
		list.Older = found[studiesPerPage-1].ID.String()
	}
	for _, study := range found {
		list.Studies = append(list.Studies, new(study.Public()))
	}
	return d.render(v, http.StatusOK, "studies", view{Title: "Studies", Live: true, Data: list})
}

type controlledStudy struct {
	Path                           string
	CanPause, CanResume, CanCancel bool
	RunEnded                       bool
	Body                           template.HTML
}

func studyPath(id uuid.UUID) string { return "/studies/" + id.String() }

func (d *dashboard) showStudy(ctx context.Context, v *visit) error {
	return d.renderStudy(ctx, v, false)
}

func (d *dashboard) renderStudy(ctx context.Context, v *visit, runEnded bool) error {
	study, err := v.studies.Find(ctx, v.r.PathValue("id"))
	if err != nil {
		return err
	}
	// An open page asks every second, and a long trace is costly to read.
	state, err := json.Marshal([]any{study.Public(), runEnded})
	if err != nil {
		return err
	}
	version := `"` + shortHash(state) + `"`
	v.w.Header().Set("ETag", version)
	if v.r.Header.Get("If-None-Match") == version {
		v.w.WriteHeader(http.StatusNotModified)
		return nil
	}
	page := controlledStudy{Path: studyPath(study.ID), RunEnded: runEnded}
	if !runEnded {
		page.CanPause = study.State.Active()
		page.CanResume = study.Source == "" && (study.State == protocol.Paused || study.State == protocol.Failed)
		page.CanCancel = study.State != protocol.Finished && study.State != protocol.Cancelled
	}
	data, err := Load(ctx, d.Store, study)
	if err != nil {
		return err
	}
	if page.Body, err = fragment(data); err != nil {
		return err
	}
	return d.render(v, http.StatusOK, "study", view{Title: study.Spec.Name, Live: !runEnded, Data: page})
}

func (d *dashboard) control(act func(access.Studies, context.Context, string) (*store.Study, error)) visitHandler {
	return func(ctx context.Context, v *visit) error {
		study, err := act(v.studies, ctx, v.r.PathValue("id"))
		if err != nil {
			return err
		}
		d.Changed()
		return v.redirect(studyPath(study.ID))
	}
}
