package cli

import (
	"context"
	"errors"
	"io"
	"net/http"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/zeroin/zeroin/internal/archive"
	"github.com/zeroin/zeroin/internal/client"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

const idHelp = "ID is a study's ID, the start of one, a study's name, or `last`."

// home is where studies are kept: the local database or a server. A ref is an
// ID as a user types it, and studies come back as they are printed.
type home interface {
	find(ctx context.Context, ref string) (protocol.Study, error)
	// page returns studies older than after, newest first, and none at the end.
	page(ctx context.Context, after uuid.UUID, limit int) ([]protocol.Study, error)
	pause(ctx context.Context, ref string) (protocol.Study, error)
	cancel(ctx context.Context, ref string) (protocol.Study, error)
	remove(ctx context.Context, id uuid.UUID) error
	// report returns a study's page as a self-contained HTML file.
	report(ctx context.Context, ref string) ([]byte, error)
	export(ctx context.Context, id uuid.UUID, format archive.Format, w io.Writer) error
	// resume and extend print for themselves, since only a local study is then run.
	resume(cmd *cobra.Command, ref string, options driveOptions) error
	extend(cmd *cobra.Command, ref string, total int64, options driveOptions) error
	// address returns the arguments by which another command finds the study.
	address(ctx context.Context, study *protocol.Study) string
}

// homeFlags holds the flags that choose a home.
type homeFlags struct {
	serverFlags
	database string
}

func addHomeFlags(cmd *cobra.Command) *homeFlags {
	var flags homeFlags
	flags.addTo(cmd)
	addDatabaseFlag(cmd, &flags.database)
	return &flags
}

// onServer reports whether the home is a server. A typed flag beats a variable, and of
// two variables the server's wins.
func (f *homeFlags) onServer(cmd *cobra.Command) (bool, error) {
	if f.server != "" && typed(cmd, "server") && typed(cmd, "db") {
		return false, badInput(errors.New("--server and --db name two places to look for studies; give one of them"))
	}
	return f.server != "" && !typed(cmd, "db"), nil
}

// with calls use with the chosen home.
func (f *homeFlags) with(cmd *cobra.Command, use func(home) error) error {
	if onServer, err := f.onServer(cmd); err != nil {
		return err
	} else if onServer {
		return f.withServer(cmd, func(server *remote) error { return use(server) })
	}
	db, err := openLocal(cmd.Context(), f.database)
	if err != nil {
		return err
	}
	defer db.Close()
	return blameInput(use(db))
}

// blameInput marks as bad input the refusals that another request would avoid.
func blameInput(err error) error {
	if refusal, ok := errors.AsType[*client.Error](err); ok {
		switch refusal.Status {
		case http.StatusBadRequest, http.StatusNotFound, http.StatusConflict, http.StatusRequestEntityTooLarge:
			return badInput(err)
		}
	}
	if errors.Is(err, store.ErrNotFound) || errors.Is(err, store.ErrConflict) {
		return badInput(err)
	}
	return err
}
