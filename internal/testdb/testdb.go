// Package testdb gives each test an empty schema on a real Postgres server.
//
// The server is the one that ZEROIN_TEST_DB names. Without that variable the
// first test that asks starts a throwaway server, which lasts as long as the
// test binary. A missing Postgres fails the test and never skips it.
package testdb

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	urlVariable      = "ZEROIN_TEST_DB"
	statementTimeout = time.Minute
)

var shared struct {
	once   sync.Once
	server *server
	err    error
}

// Main runs the tests, then waits until the throwaway server is gone. Use it as
//
//	func TestMain(m *testing.M) { os.Exit(testdb.Main(m)) }
func Main(m *testing.M) int {
	code := m.Run()
	if shared.server == nil {
		return code
	}
	if err := shared.server.stop(); err != nil {
		fmt.Fprintln(os.Stderr, "testdb:", err)
		return max(code, 1)
	}
	return code
}

// Postgres returns a postgres:// URL whose search_path is a new, empty schema.
// The schema is dropped when the test ends.
func Postgres(t testing.TB) string {
	t.Helper()
	base, err := serverURL()
	if err != nil {
		t.Fatal(err)
	}
	parsed, err := url.Parse(base)
	if err != nil || (parsed.Scheme != "postgres" && parsed.Scheme != "postgresql") {
		t.Fatalf("%s must be a URL such as postgres://user:password@127.0.0.1/database", urlVariable)
	}

	schema := "test_" + strings.ToLower(rand.Text())
	if err := execute(base, "CREATE SCHEMA "+schema); err != nil {
		t.Fatalf("create a schema for the test: %v", err)
	}
	t.Cleanup(func() {
		if err := execute(base, "DROP SCHEMA IF EXISTS "+schema+" CASCADE"); err != nil {
			t.Errorf("drop the test's schema: %v", err)
		}
	})

	query := parsed.Query()
	query.Set("search_path", schema)
	// Postgres URLs do not read "+" as a space.
	parsed.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20")
	return parsed.String()
}

func serverURL() (string, error) {
	if given := os.Getenv(urlVariable); given != "" {
		return given, nil
	}
	shared.once.Do(func() { shared.server, shared.err = startServer() })
	if shared.err != nil {
		return "", shared.err
	}
	return shared.server.url, nil
}

func execute(databaseURL, statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), statementTimeout)
	defer cancel()
	conn, err := pgx.Connect(ctx, databaseURL)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	_, err = conn.Exec(ctx, statement)
	return err
}
