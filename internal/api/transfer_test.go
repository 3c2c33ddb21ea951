package api

import (
	"bytes"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/zeroin/zeroin/internal/archive"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

func TestImportKeepsToItsTenantAndQuota(t *testing.T) {
	l := newLab(t)
	ctx := t.Context()
	data := must(os.ReadFile("../archive/testdata/version-1.zeroin"))
	token := must(l.admin.AddTenant(ctx, "owner", protocol.TenantSettings{MaxReplications: new(int64(599))})).Token
	l.problem(l.send(token, "POST", importPattern, string(data[:len(data)-1])), 400, "cut off")
	l.problem(l.send(token, "POST", importPattern, strings.Repeat(" ", maxBodyBytes+1)), 400, "no zeroin archive")
	huge, recorded := httptest.NewRequestWithContext(ctx, "POST", importPattern, nil), httptest.NewRecorder()
	huge.Header.Set("Authorization", "Bearer "+token)
	huge.ContentLength = archive.MaxBytes + 1
	l.server.Config.Handler.ServeHTTP(recorded, huge)
	l.equal(recorded.Code, 413)

	study := must(l.client(token).Import(ctx, bytes.NewReader(data), int64(len(data))))
	l.equal([]any{study.Tenant, study.Replications.Simulated}, []any{"owner", int64(300)})
	l.problem(l.send(token, "POST", importPattern, string(data)), 403, "brings 300", "299 left")
	l.equal(len(must(l.store.Studies(ctx, store.Page{Limit: 9}))), 1)

	l.problem(l.send(token, "GET", prefix+"/studies/line/export?format=pdf", ""), 400, "no format")
	l.equal(l.send(token, "GET", prefix+"/studies/line/export", "").header.Get("Content-Type"), "text/csv; charset=utf-8")
	l.refused(l.client(l.tenant("other")).Export(ctx, study.ID, "archive", new(bytes.Buffer)), 404)

	// A snapshot sees no later change, not even the largest.
	var replications int64
	l.ok(l.store.Snapshot(ctx, study.ID, func(*store.Study) (store.Records, error) {
		count := func(r store.Result) error { replications += r.Range.Len(); return nil }
		return store.Records{Result: count}, l.admin.Delete(ctx, "line")
	}))
	l.equal(replications, int64(300))
}
