package api

import (
	"context"
	"net/http"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/internal/api/access"
	"github.com/zeroin/zeroin/pkg/protocol"
)

func (s *server) listTokens(ctx context.Context, c *call) error {
	found, err := s.Store.Tokens(ctx)
	if err != nil {
		return err
	}
	all := make([]protocol.Token, len(found))
	for i, token := range found {
		all[i] = token.Token
	}
	return c.answer(http.StatusOK, all)
}

func (s *server) addToken(ctx context.Context, c *call) error {
	f := newForm(c.body)
	role := required(f, "role", "user or worker; the admin's token is set with ZEROIN_ADMIN_TOKEN",
		func(r protocol.Role) bool { return r == protocol.RoleUser || r == protocol.RoleWorker })
	var tenant string
	if role == protocol.RoleUser {
		tenant = required(f, "tenant", "the name of a tenant, since a user token needs one (--tenant)", isTenantName)
	} else if named := optional(f, "tenant", "the name of a tenant, or empty for the shared pool",
		func(name string) bool { return name == "" || isTenantName(name) }); named != nil {
		tenant = *named
	}
	if err := f.finish(); err != nil {
		return err
	}
	token, err := s.Store.CreateToken(ctx, role, tenant)
	if err != nil {
		return err
	}
	return c.answer(http.StatusCreated, token)
}

func (s *server) revokeToken(ctx context.Context, c *call) error {
	id, err := uuid.Parse(c.pathValue("id"))
	if err != nil {
		// The value is not repeated, since it may be the secret itself.
		return access.Refuse(http.StatusBadRequest, "a token is revoked by its whole ID, which `zeroin token list` shows")
	}
	if err := s.Store.RevokeToken(ctx, id); err != nil {
		return err
	}
	c.w.WriteHeader(http.StatusNoContent)
	return nil
}
