package api

import (
	"context"
	"net/http"
)

func (s *server) listWorkers(ctx context.Context, c *call) error {
	bulletin, err := s.Store.ReadBulletin(ctx, s.LeaderLease)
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
	bulletin, err := s.Store.ReadBulletin(ctx, s.LeaderLease)
	if err != nil {
		return err
	}
	if bulletin.Connection == nil {
		return refuse(http.StatusServiceUnavailable, "no coordinator leads yet; try again shortly")
	}
	bulletin.Connection.Pool = c.token.Pool()
	return c.answer(http.StatusOK, bulletin.Connection)
}
