package store

import (
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/protocol"
)

func TestTokensAreHashedAndRevocable(t *testing.T) {
	onBoth(t, func(f fixture) {
		ctx := f.Context()
		lab, err := f.CreateTenant(ctx, "lab", protocol.TenantSettings{Weight: new(2.5)})
		f.ok(err)
		f.equal([]any{lab.Weight, lab.MaxSlots}, []any{2.5, 0})
		_, err = f.CreateTenant(ctx, "lab", protocol.TenantSettings{})
		f.is(err, ErrConflict)
		_, err = f.CreateToken(ctx, protocol.RoleUser, "nobody")
		f.is(err, ErrNotFound)

		user, err := f.Authenticate(ctx, lab.Token)
		f.ok(err)
		f.equal([]any{user.Role, user.Tenant, user.TenantID, user.Token.Token}, []any{protocol.RoleUser, "lab", lab.ID, ""})
		var stored []byte
		f.ok(f.db.QueryRowContext(ctx, "SELECT hash FROM tokens").Scan(&stored))
		_, err = f.Authenticate(ctx, string(stored))
		f.is(err, ErrNotFound)

		made, err := f.CreateToken(ctx, protocol.RoleWorker, "")
		f.ok(err)
		shared, err := f.Authenticate(ctx, made.Token)
		f.ok(err)
		f.equal(f.Pool(shared.TenantID), f.open().Pool(uuid.Nil))
		f.ok(f.RevokeToken(ctx, made.ID))
		_, err = f.Authenticate(ctx, made.Token)
		f.is(err, ErrNotFound)
	})
}

func TestThereIsOneAdminToken(t *testing.T) {
	onBoth(t, func(f fixture) {
		ctx := f.Context()
		first, err := f.EnsureAdmin(ctx, "")
		f.ok(err)
		admin, err := f.Authenticate(ctx, first)
		f.ok(err)
		f.is(f.RevokeToken(ctx, admin.ID), ErrNotFound)
		for _, secret := range []string{"", "chosen", "chosen", ""} {
			made, err := f.EnsureAdmin(ctx, secret)
			f.ok(err)
			f.equal(made, "")
		}
		_, err = f.Authenticate(ctx, first)
		f.is(err, ErrNotFound)
		_, err = f.Authenticate(ctx, "chosen")
		f.ok(err)
	})
}

func TestQuotaCountsActiveBudgetsAndDeletedStudies(t *testing.T) {
	onBoth(t, func(f fixture) {
		ctx := f.Context()
		_, err := f.SetTenant(ctx, "default", protocol.TenantSettings{MaxReplications: new(int64(250))})
		f.ok(err)
		first, lease := f.claimed("a")
		second := f.create("b").ID
		_, err = f.CreateStudy(ctx, NewStudy{Tenant: DefaultTenant(), Spec: spec("c")})
		if f.is(err, ErrQuota); !strings.Contains(err.Error(), "50 left of its quota max_replications of 250") {
			f.Error(err)
		}
		_, err = f.Extend(ctx, second, 151)
		f.is(err, ErrQuota)
		f.must(f.Extend(ctx, second, 150))

		f.ok(f.SaveResults(ctx, lease, []Result{result(first, 0, 64)}))
		f.ok(f.DeleteStudy(ctx, first))
		f.must(f.Pause(ctx, second, ""))
		f.create("c")
		_, err = f.Resume(ctx, second)
		f.is(err, ErrQuota)
		all, err := f.Tenants(ctx)
		f.ok(err)
		f.equal([]any{all[0].Replications, all[0].SlotSeconds}, []any{int64(64), 0.5})
	})
}

func TestCoordinatorSeesOnlyActiveSubmittedStudies(t *testing.T) {
	onBoth(t, func(f fixture) {
		ctx := f.Context()
		id, lease := f.claimed("a")
		cancelled := f.must(f.Cancel(ctx, f.create("b").ID))
		_, err := f.Resume(ctx, cancelled.ID)
		f.is(err, ErrConflict)
		f.must(f.CreateStudy(ctx, NewStudy{Tenant: DefaultTenant(), Spec: spec("local"), Source: "study.yaml"}))
		all, err := f.Assignments(ctx)
		f.ok(err)
		f.equal(all, []Assignment{{id, uuid.UUID{15: 1}, protocol.Running, lease.Epoch}})

		posted := Bulletin{Workers: []protocol.Worker{{ID: "w"}}}
		f.ok(f.PostBulletin(ctx, lease, posted))
		for _, want := range []Bulletin{posted, {}} {
			got, err := f.ReadBulletin(ctx)
			f.ok(err)
			f.equal(got, want)
			f.ok(f.RenewLease(ctx, lease, -time.Second))
		}
	})
}
