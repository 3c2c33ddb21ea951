package cli

import (
	"context"
	"fmt"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/zeroin/zeroin/internal/client"
	"github.com/zeroin/zeroin/internal/wording"
	"github.com/zeroin/zeroin/pkg/protocol"
)

// serverFlags holds the flags that say how to reach a server.
type serverFlags struct {
	server, token, ca string
}

func addServerFlags(cmd *cobra.Command) *serverFlags {
	var flags serverFlags
	flags.addTo(cmd)
	return &flags
}

func (f *serverFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.server, "server", "", "the coordinator's `URL` (ZEROIN_SERVER)")
	cmd.Flags().StringVar(&f.token, "token", "", "the `TOKEN` that admits you to the server (ZEROIN_TOKEN, which stays out of ps)")
	cmd.Flags().StringVar(&f.ca, "ca", "", "trust the certificates in this PEM `FILE` for an https server (ZEROIN_CA)")
}

// withServer calls use with the server, which must be set.
func (f *serverFlags) withServer(cmd *cobra.Command, use func(*remote) error) error {
	if f.server == "" {
		return badInput(fmt.Errorf("`%s` needs a server; give --server URL and --token TOKEN, or set ZEROIN_SERVER and ZEROIN_TOKEN", cmd.CommandPath()))
	}
	trust, err := tlsFromCA(f.ca)
	if err != nil {
		return badInput(err)
	}
	connection, err := client.New(f.server, f.token, trust)
	if err != nil {
		return badInput(err)
	}
	return blameInput(use(&remote{connection, f.repeated(cmd)}))
}

// repeated returns the typed flags that a hint has to repeat. The token is
// left out, and the client accepts no address that holds a password.
func (f *serverFlags) repeated(cmd *cobra.Command) (flags string) {
	if typed(cmd, "server") {
		flags += " --server " + wording.ShellQuote(f.server)
	}
	if typed(cmd, "ca") {
		flags += " --ca " + wording.ShellQuote(f.ca)
	}
	return flags
}

// remote is a server as the home of studies.
type remote struct {
	*client.Client
	// flags ends each hinted command.
	flags string
}

// explained completes a study's error. A server does not know the study's file.
func explained(study protocol.Study, err error) (protocol.Study, error) {
	study.Error = explainError(&study, wording.UnknownStudyPath)
	return study, err
}

func (r *remote) find(ctx context.Context, ref string) (protocol.Study, error) {
	return explained(r.Study(ctx, ref))
}

func (r *remote) page(ctx context.Context, after uuid.UUID, limit int) ([]protocol.Study, error) {
	studies, err := r.Studies(ctx, after, limit)
	for i := range studies {
		studies[i].Error = explainError(&studies[i], wording.UnknownStudyPath)
	}
	return studies, err
}

func (r *remote) pause(ctx context.Context, ref string) (protocol.Study, error) {
	return explained(r.Pause(ctx, ref))
}

func (r *remote) cancel(ctx context.Context, ref string) (protocol.Study, error) {
	return explained(r.Cancel(ctx, ref))
}

func (r *remote) remove(ctx context.Context, id uuid.UUID) error {
	return r.Delete(ctx, id.String())
}

func (r *remote) resume(cmd *cobra.Command, ref string, options driveOptions) error {
	study, err := r.Resume(cmd.Context(), ref)
	if err != nil {
		return err
	}
	return printState(cmd, r, &study, options.asJSON)
}

func (r *remote) extend(cmd *cobra.Command, ref string, total int64, options driveOptions) error {
	study, err := r.Extend(cmd.Context(), ref, total)
	if err != nil {
		return err
	}
	return printState(cmd, r, &study, options.asJSON)
}

// address gives the ID, as on a shared server a name soon stands for another study.
func (r *remote) address(_ context.Context, study *protocol.Study) string {
	return study.ID.String() + r.flags
}
