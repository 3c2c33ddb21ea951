package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// Leg is a new beginning of a study's solver, made when a replay departed from
// the stored trace. The first leg has no record, so Study.Legs[0] is leg 1.
type Leg struct {
	Start []float64 `json:"start"`
	// Used, Skipped and Rounds are the totals of the legs before.
	Used    int64 `json:"used"`
	Skipped int64 `json:"skipped"`
	Rounds  int   `json:"rounds"`
	// Instalment is the position in Study.Budgets of the leg's first budget.
	Instalment int `json:"instalment"`
}

// Step is one stored entry of a study's trace.
type Step struct {
	Leg, Branch, Number int
	Data                []byte
}

// Update is what the driver of a study has to save.
type Update struct {
	Progress protocol.Progress
	Legs     []Leg
	// Steps holds only those not saved before.
	Steps []Step
	// State is Running, or a state that ends the claim.
	State protocol.State
	// Instalments counts the budgets that the driver knows. A study that has
	// since been extended is queued again rather than finished.
	Instalments int
}

// SaveProgress stores an update, or returns ErrFenced.
func (s *Store) SaveProgress(ctx context.Context, lease Lease, id uuid.UUID, u Update) error {
	return s.transact(ctx, func(tx *sql.Tx) error {
		var budgets []int64
		err := tx.QueryRowContext(ctx, "SELECT budgets FROM studies WHERE id = $1 AND lease = $2"+s.lock, id, lease.Epoch).Scan(asJSON{&budgets})
		if errors.Is(err, sql.ErrNoRows) {
			return ErrFenced
		} else if err != nil {
			return err
		}
		if u.State == protocol.Finished && len(budgets) > u.Instalments {
			u.State, u.Progress = protocol.Queued, reopened(u.Progress)
		}
		if err := insertSteps(ctx, tx, id, u.Steps); err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, `
			UPDATE studies SET state = $2, progress = $3, legs = $4, updated_at = `+s.now+`,
				lease = CASE WHEN $2 = 'running' THEN lease END
			WHERE id = $1`, id, string(u.State), asJSON{u.Progress}, asJSON{u.Legs})
		return err
	})
}

const stepColumns = "steps (study_id, leg, branch, number, data)"

func insertSteps(ctx context.Context, tx *sql.Tx, id uuid.UUID, steps []Step) error {
	rows := bulk{tx: tx, into: stepColumns}
	for _, step := range steps {
		if err := rows.add(ctx, len(step.Data), id, step.Leg, step.Branch, step.Number, step.Data); err != nil {
			return err
		}
	}
	return rows.flush(ctx)
}

// EachStep visits a study's trace in order of leg, branch and number. visit must
// not use the store.
func (s *Store) EachStep(ctx context.Context, study uuid.UUID, visit func(Step) error) error {
	return eachStep(ctx, s.db, study, visit)
}

func eachStep(ctx context.Context, q querier, study uuid.UUID, visit func(Step) error) error {
	return eachRow(ctx, q, func(rows *sql.Rows) error {
		var step Step
		if err := rows.Scan(&step.Leg, &step.Branch, &step.Number, &step.Data); err != nil {
			return err
		}
		return visit(step)
	}, "SELECT leg, branch, number, data FROM steps WHERE study_id = $1 ORDER BY leg, branch, number", study)
}
