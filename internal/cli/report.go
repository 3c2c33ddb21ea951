package cli

import (
	"bytes"
	"context"
	"fmt"
	"os"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/zeroin/zeroin/internal/web"
)

func newReportCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "report ID",
		Short: "Write a study's answer and plots as one HTML file",
		Long: "Report writes a study's answer, its plots and what is needed to reproduce it\n" +
			"as one HTML file that loads nothing else.\n\n" + idHelp,
		Example: "  zeroin report last -o report.html",
	}
	cmd.Flags().StringVarP(&path, "output", "o", "-", "the `FILE` to write, or - for stdout")
	return aboutOneStudy(cmd, func(h home, ref string) error {
		page, err := h.report(cmd.Context(), ref)
		if err != nil {
			return err
		}
		if path == "-" {
			_, err = cmd.OutOrStdout().Write(page)
			return err
		}
		if db, ok := h.(*local); ok && sameFile(path, db.location) {
			return badInput(fmt.Errorf("%s is the database; give -o another file", path))
		}
		if err := os.WriteFile(path, page, 0o666); err != nil {
			return badInput(fmt.Errorf("cannot write the report: %w; give -o another file", err))
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "Wrote %s.\n", printable(path))
		return nil
	})
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

func (db *local) report(ctx context.Context, ref string) ([]byte, error) {
	study, err := db.FindStudy(ctx, uuid.Nil, ref)
	if err != nil {
		return nil, err
	}
	data, err := web.Load(ctx, db.Store, study)
	if err != nil {
		return nil, err
	}
	view := db.view(study)
	data.Study.State, data.Study.Waiting = view.State, view.Waiting
	if data.Origin != nil {
		data.Origin.Path = fromHere(data.Origin.Path)
	}
	var page bytes.Buffer
	err = web.Report(&page, data)
	return page.Bytes(), err
}

func (r *remote) report(ctx context.Context, ref string) ([]byte, error) { return r.Report(ctx, ref) }
