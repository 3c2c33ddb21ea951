package cli

import (
	"context"
	"fmt"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/zeroin/zeroin/internal/studyfile"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

const idHelp = "ID is a study's ID, the start of one, a study's name, or `last`."

func newResumeCommand() *cobra.Command {
	var options driveOptions
	cmd := &cobra.Command{
		Use:   "resume ID",
		Short: "Go on with a paused, killed or failed study",
		Long: `Resume goes on from the stored results, and ends with the digits of a run that
was never stopped. It runs the simulator as it is now, so mend a failure first.

` + idHelp,
		Example: "  zeroin resume last",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withStudy(cmd.Context(), options.database, args[0], func(db *local, study *store.Study) error {
				if study.State == protocol.Finished {
					return db.conclude(cmd, study, options.asJSON)
				}
				return db.goOn(cmd, study, options, db.Resume)
			})
		},
	}
	options.addFlags(cmd)
	return cmd
}

func newExtendCommand() *cobra.Command {
	var options driveOptions
	var budget count
	cmd := &cobra.Command{
		Use:   "extend ID --budget N",
		Short: "Raise a study's budget to narrow its intervals",
		Long: `Extend raises a study's budget to a total of N and builds on its replications.
Four times the budget about halves an interval.

` + idHelp,
		Example: "  zeroin extend last --budget 40000",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if budget > studyfile.MaxBudget {
				return badInput(fmt.Errorf("--budget %d is above the limit of %d", budget, studyfile.MaxBudget))
			}
			return withStudy(cmd.Context(), options.database, args[0], func(db *local, study *store.Study) error {
				return db.goOn(cmd, study, options, func(ctx context.Context, id uuid.UUID) (*store.Study, error) {
					return db.Extend(ctx, id, int64(budget))
				})
			})
		},
	}
	options.addFlags(cmd)
	cmd.Flags().Var(&budget, "budget", "the new total of `N` replications")
	_ = cmd.MarkFlagRequired("budget")
	return cmd
}

// goOn queues a study, once its simulator is known to be there, and runs it.
func (db *local) goOn(cmd *cobra.Command, study *store.Study, options driveOptions, queue func(context.Context, uuid.UUID) (*store.Study, error)) error {
	o, err := originOf(study)
	if err != nil {
		return badInput(err)
	}
	// Raising the timeout is how a user mends a study that failed by it.
	if file, err := studyfile.Load(o.Path, studyfile.Overrides{}); err == nil {
		o.Simulator.Timeout = file.Simulator.Timeout
	}
	opened, err := o.Simulator.Open()
	if err != nil {
		return badInput(fmt.Errorf("study %q cannot go on: %w\n  if its folder has moved, use `zeroin run` on its file there", study.Spec.Name, err))
	}
	defer opened.Close()
	if study, err = queue(cmd.Context(), study.ID); err != nil {
		return err
	}
	return db.drive(cmd, study, offerOf(o.Simulator, opened), options)
}
