package cli

import (
	"bytes"
	"context"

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
	addOutputFlag(cmd, &path)
	return aboutOneStudy(cmd, func(h home, ref string) error {
		page, err := h.report(cmd.Context(), ref)
		if err != nil {
			return err
		}
		return writeOutput(cmd, h, path, bytes.NewReader(page))
	})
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
