package testdb

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"
)

func TestMain(m *testing.M) { os.Exit(Main(m)) }

func TestEachTestHasItsOwnSchemaUntilItEnds(t *testing.T) {
	const create = "CREATE TABLE studies (id int)"
	if err := execute(Postgres(t), create); err != nil {
		t.Fatal(err)
	}
	var inner string
	t.Run("inner", func(t *testing.T) {
		inner = Postgres(t)
		if err := execute(inner, create); err != nil {
			t.Fatal(err)
		}
	})
	err := execute(inner, "SELECT * FROM studies")
	if err == nil || !strings.Contains(err.Error(), "does not exist") {
		t.Errorf("reading the table of a finished test: %v", err)
	}
}

func TestMissingPostgresNamesTheCommandToRun(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	defer func(folders []string) { installFolders = folders }(installFolders)
	installFolders = nil
	if _, err := startServer(); err == nil || !strings.Contains(err.Error(), " install ") {
		t.Errorf("got %v, want an install command", err)
	}
}

func TestStoppedServerLeavesNothing(t *testing.T) {
	s, err := startServer()
	if err != nil {
		if _, missing := findBinaries(); missing != nil && os.Getenv(urlVariable) != "" {
			t.Skipf("no throwaway server to test: %s is set and Postgres is not installed", urlVariable)
		}
		t.Fatal(err)
	}
	if err := errors.Join(execute(s.url, "SELECT 1"), s.stop()); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(s.dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%s is still there: %v", s.dir, err)
	}
	if execute(s.url, "SELECT 1") == nil {
		t.Error("the server still answers")
	}
}
