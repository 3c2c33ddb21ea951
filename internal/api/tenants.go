package api

import (
	"context"
	"net/http"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/zeroin/zeroin/pkg/protocol"
)

const tenantNameRule = "1 to 64 printable characters on one line, with no space at either end"

func isTenantName(name string) bool {
	// Persian and the Indic scripts spell with the two joiners.
	unprintable := func(r rune) bool { return !unicode.IsGraphic(r) && !unicode.Is(unicode.Join_Control, r) }
	return name != "" && utf8.ValidString(name) && utf8.RuneCountInString(name) <= 64 &&
		strings.TrimSpace(name) == name && !strings.ContainsFunc(name, unprintable)
}

func readSettings(f *form) protocol.TenantSettings {
	const quota = "a whole number from 0, which means no limit"
	return protocol.TenantSettings{
		Weight:          optional(f, "weight", "a number from 0.001 to 1000", func(w float64) bool { return w >= 0.001 && w <= 1000 }),
		MaxSlots:        optional(f, "max_slots", quota, func(n int) bool { return n >= 0 }),
		MaxReplications: optional(f, "max_replications", quota, func(n int64) bool { return n >= 0 }),
	}
}

func (s *server) listTenants(ctx context.Context, c *call) error {
	found, err := s.Store.Tenants(ctx)
	if err != nil {
		return err
	}
	all := make([]protocol.Tenant, len(found))
	for i, tenant := range found {
		all[i] = tenant.Tenant
	}
	return c.answer(http.StatusOK, all)
}

func (s *server) addTenant(ctx context.Context, c *call) error {
	f := newForm(c.body)
	name, settings := required(f, "name", tenantNameRule, isTenantName), readSettings(f)
	if err := f.finish(); err != nil {
		return err
	}
	tenant, err := s.Store.CreateTenant(ctx, name, settings)
	if err != nil {
		return err
	}
	return c.answer(http.StatusCreated, tenant.Tenant)
}

func (s *server) setTenant(ctx context.Context, c *call) error {
	f := newForm(c.body)
	name, settings := c.pathValue("name"), readSettings(f)
	if !isTenantName(name) {
		f.mistake("a tenant's name must be %s", tenantNameRule)
	}
	if err := f.finish(); err != nil {
		return err
	}
	tenant, err := s.Store.SetTenant(ctx, name, settings)
	if err != nil {
		return err
	}
	return c.answer(http.StatusOK, tenant.Tenant)
}
