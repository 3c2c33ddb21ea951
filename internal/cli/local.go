package cli

import (
	"context"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/zeroin/zeroin/internal/coordinator"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

const defaultDatabase = ".zeroin/studies.db"

var errNoDatabase = errors.New("there are no studies here")

// local is the database that commands use when no server is set.
type local struct {
	*store.Store
	location string
}

func addDatabaseFlag(cmd *cobra.Command, location *string) {
	cmd.Flags().StringVar(location, "db", defaultDatabase, "SQLite `FILE`, or postgres:// URL")
}

func addJSONFlag(cmd *cobra.Command, asJSON *bool) {
	cmd.Flags().BoolVar(asJSON, "json", false, "print JSON")
}

func createLocal(ctx context.Context, location string) (*local, error) {
	s, err := store.Open(ctx, location)
	return &local{s, location}, err
}

// openLocal does not leave an empty database behind a mistyped path.
func openLocal(ctx context.Context, location string) (*local, error) {
	if _, err := os.Stat(location); errors.Is(err, fs.ErrNotExist) && !strings.Contains(location, "://") {
		return nil, badInput(errors.Join(errNoDatabase,
			errors.New("  "+location+" does not exist; go to the folder where you ran the study, or give --db")))
	}
	return createLocal(ctx, location)
}

// withStudy calls use with the local study that ref stands for.
func withStudy(ctx context.Context, location, ref string, use func(*local, *store.Study) error) error {
	db, err := openLocal(ctx, location)
	if err != nil {
		return err
	}
	defer db.Close()
	study, err := db.FindStudy(ctx, uuid.Nil, ref)
	if err == nil {
		err = use(db, study)
	}
	if errors.Is(err, store.ErrNotFound) || errors.Is(err, store.ErrConflict) {
		return badInput(err)
	}
	return err
}

func beingRun(study *store.Study) bool {
	return study.Driver != nil && !coordinator.HolderIsDead(*study.Driver)
}

// view returns a study as it is printed. One whose run was killed is paused,
// although nobody was left to write that down.
func (db *local) view(study *store.Study) protocol.Study {
	public := study.Public()
	if study.Source != "" && study.State.Active() && !beingRun(study) {
		public.State, public.Waiting = protocol.Paused, ""
	}
	path := "STUDY.yaml"
	if origin, err := originOf(study); err == nil {
		path = fromHere(origin.Path)
	}
	public.Error = explainError(&public, path)
	return public
}

// fromHere shortens a path below the working directory.
func fromHere(path string) string {
	if here, err := os.Getwd(); err == nil {
		if relative, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(relative) && relative[0] != '-' {
			return relative
		}
	}
	return path
}

// address returns the arguments by which another command finds the study.
func (db *local) address(ctx context.Context, study *store.Study) string {
	ref := study.ID.String()
	named, err := db.FindStudy(ctx, uuid.Nil, study.Spec.Name)
	if err == nil && named.ID == study.ID && !strings.HasPrefix(study.Spec.Name, "-") {
		ref = shellQuote(study.Spec.Name)
	}
	implied := os.Getenv("ZEROIN_DB")
	if implied == "" {
		implied = defaultDatabase
	}
	if db.location == implied {
		return ref
	}
	return ref + " --db " + shellQuote(withoutPassword(db.location))
}

func withoutPassword(location string) string {
	if !store.IsPostgres(location) {
		return location
	}
	parsed, err := url.Parse(location)
	if err != nil {
		return "postgres://..."
	}
	if parsed.User != nil {
		parsed.User = url.User(parsed.User.Username())
	}
	query := parsed.Query()
	query.Del("password")
	query.Del("sslpassword")
	parsed.RawQuery = query.Encode()
	return parsed.String()
}
