package store

import (
	"context"
	"database/sql"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// Tenant is a tenant with its ID.
type Tenant struct {
	ID uuid.UUID
	protocol.Tenant
}

// CreateTenant adds a tenant and a first user token, which is in its Token.
func (s *Store) CreateTenant(ctx context.Context, name string, settings protocol.TenantSettings) (tenant Tenant, err error) {
	err = s.transact(ctx, func(tx *sql.Tx) error {
		taken := refuse(ErrConflict, "there is already a tenant %q; `zeroin tenant set` changes it", name)
		if err := change(ctx, tx, taken, "INSERT INTO tenants (id, name) VALUES ($1, $2) ON CONFLICT DO NOTHING", uuid.New(), name); err != nil {
			return err
		}
		if tenant, err = s.setTenant(ctx, tx, name, settings); err != nil {
			return err
		}
		token, err := s.insertToken(ctx, tx, protocol.RoleUser, name, newSecret())
		tenant.Token = token.Token
		return err
	})
	return tenant, err
}

// SetTenant changes a tenant's weight and quotas.
func (s *Store) SetTenant(ctx context.Context, name string, settings protocol.TenantSettings) (Tenant, error) {
	return s.setTenant(ctx, s.db, name, settings)
}

func (s *Store) setTenant(ctx context.Context, q querier, name string, settings protocol.TenantSettings) (Tenant, error) {
	err := change(ctx, q, noTenant(name), `
		UPDATE tenants SET weight = coalesce($2, weight), max_slots = coalesce($3, max_slots),
			max_replications = coalesce($4, max_replications)
		WHERE name = $1`, name, settings.Weight, settings.MaxSlots, settings.MaxReplications)
	if err != nil {
		return Tenant{}, err
	}
	return tenantNamed(ctx, q, name)
}

// Tenants returns every tenant, by name.
func (s *Store) Tenants(ctx context.Context) ([]Tenant, error) { return tenants(ctx, s.db, "") }

func tenantNamed(ctx context.Context, q querier, name string) (Tenant, error) {
	found, err := tenants(ctx, q, "WHERE t.name = $1", name)
	if err != nil {
		return Tenant{}, err
	}
	if len(found) == 0 {
		return Tenant{}, noTenant(name)
	}
	return found[0], nil
}

func tenants(ctx context.Context, q querier, where string, args ...any) (found []Tenant, err error) {
	err = eachRow(ctx, q, func(rows *sql.Rows) error {
		var t Tenant
		err := rows.Scan(&t.ID, &t.Name, &t.Weight, &t.MaxSlots, &t.MaxReplications, &t.Replications, &t.SlotSeconds)
		found = append(found, t)
		return err
	}, `
		SELECT t.id, t.name, t.weight, t.max_slots, t.max_replications,
			t.deleted_replications + CAST(coalesce(sum(s.simulated), 0) AS bigint),
			t.deleted_slot_seconds + coalesce(sum(s.slot_seconds), 0)
		FROM tenants t LEFT JOIN studies s ON s.tenant_id = t.id `+where+` GROUP BY t.id ORDER BY t.name`, args...)
	return found, err
}

func (s *Store) lockTenant(ctx context.Context, tx *sql.Tx, id uuid.UUID) error {
	return change(ctx, tx, noTenant(id.String()), "UPDATE tenants SET weight = weight WHERE id = $1", id)
}

// checkQuota refuses to let a study run unless its whole budget fits, beside
// those of the tenant's other active studies. The tenant must be locked.
func (s *Store) checkQuota(ctx context.Context, tx *sql.Tx, study *Study) error {
	tenant, promised, err := s.quotaBeside(ctx, tx, study)
	if err != nil || tenant.MaxReplications == 0 {
		return err
	}
	if left := tenant.MaxReplications - tenant.Replications - promised; study.unspent() > left {
		return refuse(ErrQuota, "study %q may need %d more replications, but tenant %q has %d left of its quota max_replications of %d "+
			"(%d simulated, %d kept for its active studies); lower the budget, or ask the admin to raise the quota",
			study.Spec.Name, study.unspent(), tenant.Name, max(left, 0), tenant.MaxReplications, tenant.Replications, promised)
	}
	return nil
}

// quotaBeside returns a study's tenant and, if that has a quota, how much of it
// is kept for its other active studies.
func (s *Store) quotaBeside(ctx context.Context, tx *sql.Tx, study *Study) (tenant Tenant, promised int64, err error) {
	if tenant, err = tenantNamed(ctx, tx, study.TenantName); err != nil || tenant.MaxReplications == 0 {
		return tenant, 0, err
	}
	others, err := s.studies(ctx, tx, "s.tenant_id = $1 AND s.id <> $2 AND s.state IN ('queued', 'running')", study.Tenant, study.ID)
	if err != nil {
		return tenant, 0, err
	}
	for _, other := range others {
		promised += other.unspent()
	}
	return tenant, promised, nil
}

func (s *Study) unspent() int64 { return max(s.Budget()-s.Progress.Replications.Simulated, 0) }

func noTenant(name string) error {
	return refuse(ErrNotFound, "there is no tenant %q; `zeroin tenant list` shows the tenants", name)
}
