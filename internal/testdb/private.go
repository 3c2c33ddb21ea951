package testdb

import (
	"fmt"
	"testing"
)

// Private is a Postgres server that one test has to itself, and may break.
type Private struct {
	URL    string
	t      testing.TB
	server *server
}

// NewPrivate starts a server that lasts until the test ends. It never uses
// the one that ZEROIN_TEST_DB names.
func NewPrivate(t testing.TB) *Private {
	t.Helper()
	s, err := startServer()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := s.stop(); err != nil {
			t.Error(err)
		}
	})
	return &Private{s.url, t, s}
}

// Crash stops the server in immediate mode, so that it must recover from its log.
func (p *Private) Crash() { p.order("stop") }

// Start returns once a crashed server answers again.
func (p *Private) Start() { p.order("start") }

func (p *Private) order(verb string) {
	p.t.Helper()
	_, err := fmt.Fprintln(p.server.lifeline, verb)
	if replies := p.server.replies; err != nil || !replies.Scan() || replies.Text() != "done" {
		p.t.Fatalf("cannot %s Postgres: %s (%v)", verb, replies.Text(), err)
	}
}

// RefuseWrites makes every session read-only, the open ones too, or undoes that.
func (p *Private) RefuseWrites(refuse bool) {
	p.t.Helper()
	for _, statement := range []string{fmt.Sprint("ALTER SYSTEM SET default_transaction_read_only = ", refuse), "SELECT pg_reload_conf()"} {
		if err := execute(p.URL+"&default_transaction_read_only=off", statement); err != nil {
			p.t.Fatal(err)
		}
	}
}
