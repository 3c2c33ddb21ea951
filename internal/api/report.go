package api

import (
	"bytes"
	"context"
	"errors"

	"github.com/zeroin/zeroin/internal/web"
)

func (s *server) reportStudy(ctx context.Context, c *call) error {
	study, err := s.studies(c).Find(ctx, c.pathValue("id"))
	if err != nil {
		return err
	}
	data, err := web.Load(ctx, s.Store, study)
	if err != nil {
		return err
	}
	var page bytes.Buffer
	if err := web.Report(&page, data); err != nil {
		return errors.Join(errInternal, err)
	}
	c.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	c.w.Header().Set("Content-Disposition", `attachment; filename="`+study.ID.String()+`.html"`)
	_, _ = page.WriteTo(c.w) // Only a caller who has left makes it fail.
	return nil
}
