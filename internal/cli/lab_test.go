package cli

import (
	"bytes"
	"context"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/internal/api"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

const (
	adminSecret = "the-admin-secret-of-a-test"
	// absentSimulator names a file that is not there.
	absentSimulator = "simulator: {python: absent.py:f}\n"
)

// lab is the real API on a real store. The test plays the coordinator.
type lab struct {
	t        *testing.T
	store    *store.Store
	lease    store.Lease
	database string
	api      http.Handler
	server   *httptest.Server
	// down makes the server drop connections.
	down atomic.Bool
	// requests receives a value after each request, if somebody is listening.
	requests chan struct{}
}

// newLab points the commands at a new server, as its admin.
func newLab(t *testing.T) *lab {
	t.Helper()
	l := &lab{t: t, database: filepath.Join(t.TempDir(), "lab.db"), requests: make(chan struct{})}
	var err error
	l.store, err = store.Open(t.Context(), l.database)
	l.must(err)
	t.Cleanup(func() { l.must(l.store.Close()) })
	_, err = l.store.EnsureAdmin(t.Context(), adminSecret)
	l.must(err)
	l.lease, _, err = l.store.AcquireLease(t.Context(), "leader", time.Hour)
	l.must(err)
	l.api = api.New(api.Config{Store: l.store})
	l.server = httptest.NewServer(l)
	t.Cleanup(l.server.Close)
	t.Setenv("ZEROIN_SERVER", l.server.URL)
	t.Setenv("ZEROIN_TOKEN", adminSecret)
	return l
}

func (l *lab) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	defer func() {
		select {
		case l.requests <- struct{}{}:
		default:
		}
	}()
	if l.down.Load() {
		panic(http.ErrAbortHandler)
	}
	l.api.ServeHTTP(w, r)
}

func (l *lab) must(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}

func (l *lab) awaitRequests(n int) {
	l.t.Helper()
	for range n {
		select {
		case <-l.requests:
		case <-time.After(30 * time.Second):
			l.t.Fatal("no request came")
		}
	}
}

func (l *lab) file(name string) string {
	return writeTrialStudy(l.t, "name: "+name+"\n"+absentSimulator+trialQuestion, nil)
}

func (l *lab) submit(name string, flags ...string) uuid.UUID {
	l.t.Helper()
	id, err := uuid.Parse(invoke(l.t, 0, append([]string{"submit", l.file(name)}, flags...)...).line())
	l.must(err)
	return id
}

// advance saves progress as the study's driver would.
func (l *lab) advance(id uuid.UUID, state protocol.State, progress protocol.Progress) {
	l.t.Helper()
	study, err := l.store.Claim(l.t.Context(), l.lease, id)
	l.must(err)
	l.must(l.store.SaveProgress(l.t.Context(), l.lease, id, store.Update{Progress: progress, State: state, Instalments: len(study.Budgets)}))
}

func foundRoot() protocol.Progress {
	return protocol.Progress{Stop: new("budget"), Roots: []protocol.Root{{
		X: []protocol.Float{2.5}, Low: []protocol.Float{2}, High: []protocol.Float{3},
	}}}
}

// line returns stdout without its final line break, as a shell captures it.
func (i *invocation) line() string { return strings.TrimSuffix(i.stdout.String(), "\n") }

func studyFrom(t *testing.T, wantCode int, args ...string) (study protocol.Study) {
	t.Helper()
	invoke(t, wantCode, append(args, "--json")...).decode(&study)
	return study
}

// background is a call of Main that goes on beside the test.
type background struct {
	invocation
	interrupt context.CancelFunc
	ended     chan struct{}
	code      int

	mu    sync.Mutex
	wrote chan struct{}
}

func inBackground(t *testing.T, args ...string) *background {
	ctx, interrupt := context.WithCancel(t.Context())
	b := &background{invocation: invocation{t: t}, interrupt: interrupt, ended: make(chan struct{}), wrote: make(chan struct{}, 1)}
	go func() {
		defer close(b.ended)
		b.code = Main(ctx, args, &b.stdout, b)
	}()
	t.Cleanup(func() { <-b.ended })
	return b
}

// Write takes the command's stderr.
func (b *background) Write(text []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	select {
	case b.wrote <- struct{}{}:
	default:
	}
	return b.stderr.Write(text)
}

func (b *background) awaitStderr(part string) {
	b.t.Helper()
	for giveUp := time.After(30 * time.Second); ; {
		b.mu.Lock()
		text := bytes.Clone(b.stderr.Bytes())
		b.mu.Unlock()
		if bytes.Contains(text, []byte(part)) {
			return
		}
		select {
		case <-b.wrote:
		case <-giveUp:
			b.t.Fatalf("missing %q in:\n%s", part, text)
		}
	}
}

func (b *background) exits(wantCode int) *invocation {
	b.t.Helper()
	select {
	case <-b.ended:
	case <-time.After(30 * time.Second):
		b.t.Fatal("the command did not end")
	}
	if b.code != wantCode {
		b.t.Fatalf("exit code %d, want %d\n%s%s", b.code, wantCode, &b.stdout, &b.stderr)
	}
	return &b.invocation
}
