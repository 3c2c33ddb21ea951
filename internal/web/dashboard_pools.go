package web

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

// poolUse is one pool's workers and their totals. The shared pool has no tenant.
type poolUse struct {
	Tenant      string
	Slots, Busy int
	Workers     []protocol.Worker
}

func (d *dashboard) listWorkers(ctx context.Context, v *visit) error {
	bulletin, err := d.Store.ReadBulletin(ctx)
	if err != nil {
		return err
	}
	workers, err := v.studies.Workers(bulletin.Workers)
	if err != nil {
		return err
	}
	return d.render(v, http.StatusOK, "workers", view{Title: "Workers", Live: true, Data: byPool(workers)})
}

func byPool(workers []protocol.Worker) (pools []poolUse) {
	slices.SortFunc(workers, func(a, b protocol.Worker) int {
		return cmp.Or(cmp.Compare(a.Tenant, b.Tenant), cmp.Compare(a.Host, b.Host), cmp.Compare(a.ID, b.ID))
	})
	for i, worker := range workers {
		if i == 0 || worker.Tenant != workers[i-1].Tenant {
			pools = append(pools, poolUse{Tenant: worker.Tenant})
		}
		pool := &pools[len(pools)-1]
		pool.Slots += worker.Slots
		pool.Busy += worker.Busy
		pool.Workers = append(pool.Workers, worker)
	}
	return pools
}

type labUsage struct {
	Tenants     []store.Tenant
	SlotSeconds float64
}

// Percent returns a tenant's part of all the slot time.
func (u labUsage) Percent(tenant store.Tenant) float64 {
	if u.SlotSeconds == 0 {
		return 0
	}
	return 100 * tenant.SlotSeconds / u.SlotSeconds
}

func (d *dashboard) showUsage(ctx context.Context, v *visit) error {
	if v.studies.Token.Role != protocol.RoleAdmin {
		return errAdminOnly
	}
	tenants, err := d.Store.Tenants(ctx)
	if err != nil {
		return err
	}
	usage := labUsage{Tenants: tenants}
	for _, tenant := range tenants {
		usage.SlotSeconds += tenant.SlotSeconds
	}
	return d.render(v, http.StatusOK, "usage", view{Title: "Usage", Live: true, Data: usage})
}
