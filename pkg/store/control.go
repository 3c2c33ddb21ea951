package store

import (
	"context"
	"database/sql"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// Pause stops an active study and fences whoever drives it. The reason is
// empty where a user asked for it.
func (s *Store) Pause(ctx context.Context, id uuid.UUID, reason string) (*Study, error) {
	return s.control(ctx, id, func(study *Study) error {
		if !study.State.Active() && study.State != protocol.Paused {
			return refuse(ErrConflict, "study %q is %s, so there is nothing to pause", study.Spec.Name, study.State)
		}
		if study.State.Active() {
			study.State, study.Progress.Waiting = protocol.Paused, reason
		}
		return nil
	})
}

// Cancel ends an unfinished study for good. Its results stay.
func (s *Store) Cancel(ctx context.Context, id uuid.UUID) (*Study, error) {
	return s.control(ctx, id, func(study *Study) error {
		if study.State == protocol.Finished {
			return refuse(ErrConflict, "study %q has finished, so there is nothing to cancel; `zeroin delete` removes it", study.Spec.Name)
		}
		study.State, study.Progress.Waiting = protocol.Cancelled, ""
		return nil
	})
}

// Resume queues a paused or failed study. It leaves an active or finished one as it is.
func (s *Store) Resume(ctx context.Context, id uuid.UUID) (*Study, error) {
	return s.control(ctx, id, func(study *Study) error {
		if study.State == protocol.Finished {
			return nil
		}
		return requeue(study)
	})
}

// Extend raises a study's total budget by a further instalment, and queues it.
// The total that it already has is no change, so a retried request is harmless.
func (s *Store) Extend(ctx context.Context, id uuid.UUID, total int64) (*Study, error) {
	return s.control(ctx, id, func(study *Study) error {
		switch {
		case total < study.Budget():
			return refuse(ErrConflict, "study %q already has a budget of %d; give the new total, which must be larger",
				study.Spec.Name, study.Budget())
		case total > study.Budget():
			study.Budgets = append(study.Budgets, total)
		case study.State == protocol.Finished:
			return nil
		}
		return requeue(study)
	})
}

func requeue(study *Study) error {
	if study.State == protocol.Cancelled {
		return refuse(ErrConflict, "study %q was cancelled; start it anew", study.Spec.Name)
	}
	if !study.State.Active() {
		study.State = protocol.Queued
		study.Progress = reopened(study.Progress)
	}
	return nil
}

// reopened turns an outcome back into the progress of an unfinished study.
func reopened(p protocol.Progress) protocol.Progress {
	if len(p.Roots) > 0 {
		p.Estimate = &protocol.Estimate{X: p.Roots[0].X, Low: p.Roots[0].Low, High: p.Roots[0].High}
	}
	return protocol.Progress{Estimate: p.Estimate, Replications: p.Replications, Rounds: p.Rounds, Warnings: p.Warnings}
}

// control lets edit change a study's state, budgets and progress under the row's lock.
func (s *Store) control(ctx context.Context, id uuid.UUID, edit func(*Study) error) (study *Study, err error) {
	err = s.transact(ctx, func(tx *sql.Tx) error {
		if study, err = s.lockStudy(ctx, tx, id); err != nil {
			return err
		}
		wasActive, budget := study.State.Active(), study.Budget()
		if err := edit(study); err != nil {
			return err
		}
		if study.State.Active() && (!wasActive || study.Budget() > budget) {
			if err := s.checkQuota(ctx, tx, study); err != nil {
				return err
			}
		}
		if study.State != protocol.Running {
			study.Driver = nil
		}
		_, err := tx.ExecContext(ctx, `
			UPDATE studies SET state = $2, budgets = $3, progress = $4, updated_at = `+s.now+`,
				lease = CASE WHEN $2 = 'running' THEN lease END
			WHERE id = $1`, id, string(study.State), asJSON{study.Budgets}, asJSON{study.Progress})
		return err
	})
	return study, err
}
