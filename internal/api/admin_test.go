package api

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

func TestTenantsAreChecked(t *testing.T) {
	l := newLab(t)
	ctx, none := t.Context(), protocol.TenantSettings{}
	for _, name := range []string{"", " ", "a ", "a\nb", "a\x00", "a\u202e", strings.Repeat("é", 65)} {
		l.refused(errorOf(l.admin.AddTenant(ctx, name, none)), 400, "1 to 64")
	}
	name := strings.Repeat("é", 64)
	must(l.admin.AddTenant(ctx, name, protocol.TenantSettings{Weight: new(0.001), MaxSlots: new(4)}))
	l.refused(errorOf(l.admin.AddTenant(ctx, name, none)), 409)
	l.refused(errorOf(l.admin.SetTenant(ctx, "nobody", none)), 404)
	l.refused(errorOf(l.admin.SetTenant(ctx, "\xff", none)), 400)
	l.refused(errorOf(l.admin.SetTenant(ctx, name, protocol.TenantSettings{Weight: new(1000.5)})), 400, "0.001 to 1000")
	l.problem(l.send(adminToken, "POST", prefix+"/tenants", `{"weight":0,"max_slots":-1,"max_replications":1.5,"Name":"a"}`), 400,
		"name is missing", "weight must", "max_slots must", "max_replications must", `did you mean "name"`)
	must(l.admin.SetTenant(ctx, name, protocol.TenantSettings{Weight: new(1000.0)}))
	l.equal(must(l.admin.Tenants(ctx)), []protocol.Tenant{{Name: "default", Weight: 1}, {Name: name, Weight: 1000, MaxSlots: 4}})
}

func TestTokensAreCheckedAndShownOnce(t *testing.T) {
	l := newLab(t)
	ctx := t.Context()
	l.refused(errorOf(l.admin.AddToken(ctx, protocol.RoleAdmin, "")), 400, "user or worker")
	l.refused(errorOf(l.admin.AddToken(ctx, protocol.RoleUser, "")), 400, "needs one")
	l.refused(errorOf(l.admin.AddToken(ctx, protocol.RoleWorker, "nobody")), 404)
	l.refused(errorOf(l.admin.AddToken(ctx, protocol.RoleWorker, "\x00")), 400)
	l.refused(l.admin.RevokeToken(ctx, must(l.admin.Tokens(ctx))[0].ID.String()), 404, "ZEROIN_ADMIN_TOKEN")
	made := must(l.admin.AddToken(ctx, protocol.RoleUser, "default"))
	user := l.client(made.Token)
	must(user.Studies(ctx, uuid.Nil, 1))
	listed := l.send(adminToken, "GET", prefix+"/tokens", "").body
	l.equal([]bool{strings.Contains(listed, made.ID.String()), strings.Contains(listed, made.Token)}, []bool{true, false})
	l.refused(l.admin.RevokeToken(ctx, made.Token), 400, "whole ID")
	l.ok(l.admin.RevokeToken(ctx, made.ID.String()))
	l.refused(errorOf(user.Studies(ctx, uuid.Nil, 1)), 401, "revoked")
}

func TestBulletinIsSharedByPool(t *testing.T) {
	l := newLab(t)
	ctx, user := t.Context(), l.tenant("lab")
	own := must(l.admin.AddToken(ctx, protocol.RoleWorker, "lab")).Token
	shared := must(l.admin.AddToken(ctx, protocol.RoleWorker, "")).Token
	l.problem(l.send(own, "GET", prefix+"/connection", ""), 503, "no coordinator leads")
	l.equal(l.send(user, "GET", prefix+"/workers", "").body, "[]\n")

	lease, _, err := l.store.AcquireLease(ctx, "leader", time.Hour)
	l.ok(err)
	all := []protocol.Worker{{ID: "1"}, {ID: "2", Tenant: "lab"}, {ID: "3", Tenant: "other"}}
	want := protocol.Connection{Version: protocol.Version, NATS: []string{"nats://lab.example:4222"}}
	l.ok(l.store.PostBulletin(ctx, lease, store.Bulletin{Connection: &want, Workers: all}))
	l.equal(must(l.admin.Workers(ctx)), all)
	l.equal(must(l.client(user).Workers(ctx)), all[:2])
	for _, token := range []string{own, shared} {
		var got protocol.Connection
		l.ok(json.Unmarshal([]byte(l.send(token, "GET", prefix+"/connection", "").body), &got))
		want.Pool = l.store.Pool(must(l.store.Authenticate(ctx, token)).TenantID)
		l.equal(got, want)
	}
}
