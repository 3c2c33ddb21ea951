package client

import (
	"context"
	"errors"
	"net/http"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// Tenants returns every tenant, by name.
func (c *Client) Tenants(ctx context.Context) ([]protocol.Tenant, error) {
	return call[[]protocol.Tenant](ctx, c, http.MethodGet, "/tenants", nil)
}

// AddTenant adds a tenant, and returns it with its first user token.
func (c *Client) AddTenant(ctx context.Context, name string, settings protocol.TenantSettings) (protocol.Tenant, error) {
	return call[protocol.Tenant](ctx, c, http.MethodPost, "/tenants", struct {
		Name string `json:"name"`
		protocol.TenantSettings
	}{name, settings})
}

// SetTenant changes a tenant's weight and quotas.
func (c *Client) SetTenant(ctx context.Context, name string, settings protocol.TenantSettings) (protocol.Tenant, error) {
	if name == "" {
		return protocol.Tenant{}, errors.New("no tenant is named; `zeroin tenant list` shows the tenants")
	}
	return call[protocol.Tenant](ctx, c, http.MethodPatch, "/tenants"+segment(name), settings)
}

// Tokens returns every token, without its secret.
func (c *Client) Tokens(ctx context.Context) ([]protocol.Token, error) {
	return call[[]protocol.Token](ctx, c, http.MethodGet, "/tokens", nil)
}

// AddToken makes a token. A worker token without a tenant serves the shared pool.
func (c *Client) AddToken(ctx context.Context, role protocol.Role, tenant string) (protocol.Token, error) {
	return call[protocol.Token](ctx, c, http.MethodPost, "/tokens", map[string]string{"role": string(role), "tenant": tenant})
}

// RevokeToken removes the token with the given ID.
func (c *Client) RevokeToken(ctx context.Context, id string) error {
	if id == "" {
		return errors.New("no token is named; `zeroin token list` shows their IDs")
	}
	_, err := call[struct{}](ctx, c, http.MethodDelete, "/tokens"+segment(id), nil)
	return err
}
