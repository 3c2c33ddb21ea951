package store

import (
	"context"
	"database/sql"

	"github.com/google/uuid"
)

// Records takes the steps and the results of one study.
type Records struct {
	Step   func(Step) error
	Result func(Result) error
}

// Snapshot reads a study as it stood at one moment, even while it runs. It
// gives the study to begin, and then visits the steps as EachStep does, and the
// results by point, stream and range. A nil visitor skips its records. None of
// these functions may use the store.
func (s *Store) Snapshot(ctx context.Context, id uuid.UUID, begin func(*Study) (Records, error)) error {
	tx, err := s.db.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true})
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	study, err := s.study(ctx, tx, id)
	if err != nil {
		return err
	}
	visit, err := begin(study)
	if err == nil && visit.Step != nil {
		err = eachStep(ctx, tx, id, visit.Step)
	}
	if err == nil && visit.Result != nil {
		err = eachResult(ctx, tx, id, visit.Result, " ORDER BY x, stream, range_start, range_end")
	}
	return err
}

// ImportStudy stores a study that was made elsewhere under a new ID, with the
// records that fill adds, or else stores nothing. Of from it takes Tenant, Spec,
// Budgets, Source, Origin, Legs, Progress and State, which must not be active.
// fill runs within a transaction, so it must neither wait nor use the store.
func (s *Store) ImportStudy(ctx context.Context, from *Study, fill func(Records) error) (study *Study, err error) {
	if from.State.Active() {
		return nil, refuse(ErrConflict, "study %q is %s, and cannot be imported unless it is paused", from.Spec.Name, from.State)
	}
	err = s.transact(ctx, func(tx *sql.Tx) error {
		id, err := s.insertStudy(ctx, tx, NewStudy{Tenant: from.Tenant, Spec: from.Spec, Source: from.Source, Origin: from.Origin})
		if err != nil {
			return err
		}
		simulated, seconds, err := insertRecords(ctx, tx, id, fill)
		if err != nil {
			return err
		}
		// The tenant is locked this late so that a long import holds up none of its other studies.
		if err := s.lockTenant(ctx, tx, from.Tenant); err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, `
			UPDATE studies SET state = $2, budgets = $3, legs = $4, progress = $5, simulated = $6, slot_seconds = $7 WHERE id = $1`,
			id, string(from.State), asJSON{from.Budgets}, asJSON{from.Legs}, asJSON{from.Progress}, simulated, seconds)
		if err == nil {
			study, err = s.study(ctx, tx, id)
		}
		if err == nil {
			err = s.checkImportQuota(ctx, tx, study)
		}
		return err
	})
	return study, err
}

func insertRecords(ctx context.Context, tx *sql.Tx, id uuid.UUID, fill func(Records) error) (simulated int64, seconds float64, err error) {
	twice := refuse(ErrConflict, "the study holds a step or a result twice, so nothing was imported; export it again")
	steps := bulk{tx: tx, into: stepColumns, ifRepeated: twice}
	results := bulk{tx: tx, into: "results (study_id, stream, x, range_start, range_end, moments, fingerprint, seconds)", ifRepeated: twice}
	err = fill(Records{
		Step: func(step Step) error {
			return steps.add(ctx, len(step.Data), id, step.Leg, step.Branch, step.Number, step.Data)
		},
		Result: func(r Result) error {
			simulated, seconds = simulated+r.Range.Len(), seconds+r.Seconds
			return results.add(ctx, len(r.Moments),
				id, int64(r.Stream), encodePoint(r.X), r.Range.Start, r.Range.End, r.Moments, r.Fingerprint, r.Seconds)
		},
	})
	if err == nil {
		err = steps.flush(ctx)
	}
	if err == nil {
		err = results.flush(ctx)
	}
	return simulated, seconds, err
}

// checkImportQuota counts a study's stored replications as the tenant's own.
// What is left of its budget is checked when it is resumed.
func (s *Store) checkImportQuota(ctx context.Context, tx *sql.Tx, study *Study) error {
	tenant, promised, err := s.quotaBeside(ctx, tx, study)
	if err != nil || tenant.MaxReplications == 0 {
		return err
	}
	brought := study.Progress.Replications.Simulated
	if left := tenant.MaxReplications - (tenant.Replications - brought) - promised; brought > left {
		return refuse(ErrQuota, "study %q brings %d replications, but tenant %q has %d left of its quota max_replications of %d; "+
			"ask the admin to raise the quota", study.Spec.Name, brought, tenant.Name, max(left, 0), tenant.MaxReplications)
	}
	return nil
}
