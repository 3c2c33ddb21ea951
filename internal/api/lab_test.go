package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/zeroin/zeroin/internal/client"
	"github.com/zeroin/zeroin/internal/studyfile"
	"github.com/zeroin/zeroin/internal/testdb"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

func TestMain(m *testing.M) { os.Exit(testdb.Main(m)) }

const (
	adminToken = "the-admin-token-of-the-tests"
	question   = "variables: [{name: rate, start: 1}]\ntargets: [{name: wait, value: 2}]\nbudget: 1000\n"
)

// lab is the API on a database of its own.
type lab struct {
	*testing.T
	database string
	store    *store.Store
	server   *httptest.Server
	admin    *client.Client
	log      lockedBuffer
	changes  atomic.Int64
}

type lockedBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(data)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func newLab(t *testing.T) *lab {
	t.Parallel()
	l := &lab{T: t, database: testdb.Postgres(t)}
	l.store = must(store.Open(t.Context(), l.database))
	t.Cleanup(func() { _ = l.store.Close() })
	must(l.store.EnsureAdmin(t.Context(), adminToken))
	l.server = httptest.NewServer(New(Config{
		Store: l.store, Changed: func() { l.changes.Add(1) },
		Log: slog.New(slog.NewTextHandler(&l.log, &slog.HandlerOptions{Level: slog.LevelDebug})),
	}))
	t.Cleanup(l.server.Close)
	l.admin = l.client(adminToken)
	return l
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (l *lab) client(token string) *client.Client { return must(client.New(l.server.URL, token, nil)) }

// tenant adds a tenant and returns its user token.
func (l *lab) tenant(name string) string {
	return must(l.admin.AddTenant(l.Context(), name, protocol.TenantSettings{})).Token
}

func spec(name string) *protocol.Spec {
	s := must(studyfile.ReadSubmitted([]byte(question + "name: model")))
	s.Name = name
	return s
}

type reply struct {
	status int
	header http.Header
	body   string
}

func (l *lab) send(token, method, path, body string) reply {
	request := must(http.NewRequestWithContext(l.Context(), method, l.server.URL+path, strings.NewReader(body)))
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := l.server.Client().Do(request)
	l.ok(err)
	defer func() { _ = response.Body.Close() }()
	return reply{response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))}
}

func (l *lab) ok(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

func (l *lab) equal(got, want any) {
	l.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		l.Errorf("(-want +got):\n%s", diff)
	}
}

// problem checks that r is a JSON error with the status and every phrase.
func (l *lab) problem(r reply, status int, phrases ...string) {
	l.Helper()
	var problem protocol.Problem
	if json.Unmarshal([]byte(r.body), &problem) != nil || problem.Error == "" || r.header.Get("Content-Type") != "application/json" {
		l.Errorf("got %d %q, want a problem", r.status, r.body)
	}
	l.refused(&client.Error{Status: r.status, Message: problem.Error}, status, phrases...)
}

func (l *lab) refused(err error, status int, phrases ...string) {
	l.Helper()
	refusal, ok := errors.AsType[*client.Error](err)
	if !ok || refusal.Status != status {
		l.Errorf("got %#v, want status %d", err, status)
		return
	}
	for _, phrase := range phrases {
		if !strings.Contains(refusal.Message, phrase) {
			l.Errorf("%q lacks %q", refusal.Message, phrase)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }
