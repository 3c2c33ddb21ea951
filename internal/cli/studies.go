package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

func newListCommand() *cobra.Command {
	var database string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List the studies, newest first",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			studies, err := listLocal(cmd.Context(), database)
			switch {
			case err != nil:
				return err
			case asJSON:
				return printJSON(cmd.OutOrStdout(), studies)
			case len(studies) == 0:
				fmt.Fprintln(cmd.ErrOrStderr(), "There are no studies yet. Start one with `zeroin run STUDY.yaml`.")
				return nil
			}
			return printStudyList(cmd.OutOrStdout(), studies)
		},
	}
	addDatabaseFlag(cmd, &database)
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func listLocal(ctx context.Context, database string) ([]protocol.Study, error) {
	studies := []protocol.Study{}
	db, err := openLocal(ctx, database)
	if errors.Is(err, errNoDatabase) {
		return studies, nil
	} else if err != nil {
		return nil, err
	}
	defer db.Close()
	for page := (store.Page{Limit: 200}); ; {
		found, err := db.Studies(ctx, page)
		if err != nil || len(found) == 0 {
			return studies, err
		}
		for _, study := range found {
			studies, page.After = append(studies, db.view(study)), study.ID
		}
	}
}

func newShowCommand() *cobra.Command {
	var database string
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "show ID",
		Short:   "Print a study's answer, or how far it has come",
		Long:    "Show prints a study's answer, or how far it has come.\n\n" + idHelp,
		Example: "  zeroin show last --json",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withStudy(cmd.Context(), database, args[0], func(db *local, study *store.Study) error {
				view := db.view(study)
				if asJSON {
					return printJSON(cmd.OutOrStdout(), view)
				}
				return printStudy(cmd.OutOrStdout(), &view, db.address(cmd.Context(), study))
			})
		},
	}
	addDatabaseFlag(cmd, &database)
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func newDeleteCommand() *cobra.Command {
	var database string
	cmd := &cobra.Command{
		Use:   "delete ID",
		Short: "Remove a study and its results for good",
		Long:  "Delete removes a study and its results for good.\n\n" + idHelp,
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withStudy(cmd.Context(), database, args[0], func(db *local, study *store.Study) error {
				if beingRun(study) {
					return fmt.Errorf("study %q is being run by process %d on %s; stop that first",
						study.Spec.Name, study.Driver.PID, study.Driver.Host)
				}
				if err := db.DeleteStudy(cmd.Context(), study.ID); err != nil {
					return err
				}
				fmt.Fprintf(cmd.ErrOrStderr(), "Deleted %s (%s).\n", study.Spec.Name, study.ID)
				return nil
			})
		},
	}
	addDatabaseFlag(cmd, &database)
	return cmd
}
