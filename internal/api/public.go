package api

import (
	"context"
	_ "embed"
	"net/http"
)

//go:embed openapi.yaml
var openAPIDocument []byte

func (s *server) health(_ context.Context, c *call) error {
	return c.answer(http.StatusOK, map[string]string{"status": "ok"})
}

func (s *server) ready(ctx context.Context, c *call) error {
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	if err := s.Store.Ping(ctx); err != nil {
		return err
	}
	return s.health(ctx, c)
}

func (s *server) metrics(_ context.Context, c *call) error {
	s.exposition.ServeHTTP(c.w, c.r)
	return nil
}

func (s *server) openAPI(_ context.Context, c *call) error {
	c.w.Header().Set("Content-Type", "application/yaml")
	_, _ = c.w.Write(openAPIDocument) // Only a caller who has left makes it fail.
	return nil
}
