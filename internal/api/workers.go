package api

import (
	"context"
	"net/http"

	"github.com/zeroin/zeroin/internal/api/access"
)

func (s *server) listWorkers(ctx context.Context, c *call) error {
	bulletin, err := s.Store.ReadBulletin(ctx)
	if err != nil {
		return err
	}
	visible, err := s.studies(c).Workers(bulletin.Workers)
	if err != nil {
		return err
	}
	return c.answer(http.StatusOK, visible)
}

func (s *server) connection(ctx context.Context, c *call) error {
	bulletin, err := s.Store.ReadBulletin(ctx)
	if err != nil {
		return err
	}
	if bulletin.Connection == nil {
		return access.Refuse(http.StatusServiceUnavailable, "no coordinator leads yet; try again shortly")
	}
	bulletin.Connection.Pool = s.Store.Pool(c.token.TenantID)
	return c.answer(http.StatusOK, bulletin.Connection)
}
