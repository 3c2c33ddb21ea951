package store

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"
)

// Page selects part of a list of studies, which runs from newest to oldest.
type Page struct {
	// Tenant limits the list to one tenant's studies, unless it is uuid.Nil.
	Tenant uuid.UUID
	// After is the last study of the previous page, or uuid.Nil.
	After uuid.UUID
	Limit int
}

// Studies returns one page of studies.
func (s *Store) Studies(ctx context.Context, page Page) ([]*Study, error) {
	if page.After == uuid.Nil {
		page.After = uuid.Max
	}
	return s.newest(ctx, page.Tenant, page.Limit, "s.id < $3", page.After)
}

var idPrefix = regexp.MustCompile(`^[0-9a-fA-F][0-9a-fA-F-]{0,35}$`)

// FindStudy returns the study that ref stands for: an ID, "last", the newest
// study of that name, or the only one whose ID starts so. A tenant other than
// uuid.Nil limits the search.
func (s *Store) FindStudy(ctx context.Context, tenant uuid.UUID, ref string) (*Study, error) {
	found, err := s.candidates(ctx, tenant, ref)
	switch {
	case err != nil:
		return nil, err
	case len(found) == 0:
		return nil, noStudy(ref)
	case len(found) > 1:
		return nil, refuse(ErrConflict, "%q starts the IDs of several studies, such as %s and %s; give more of the ID",
			ref, found[0].ID, found[1].ID)
	}
	return found[0], nil
}

func (s *Store) candidates(ctx context.Context, tenant uuid.UUID, ref string) ([]*Study, error) {
	if !utf8.ValidString(ref) || strings.ContainsRune(ref, 0) {
		return nil, nil
	}
	if ref == "last" {
		return s.Studies(ctx, Page{Tenant: tenant, Limit: 1})
	}
	if id, err := uuid.Parse(ref); err == nil {
		if found, err := s.newest(ctx, tenant, 1, "s.id = $3", id); err != nil || len(found) > 0 {
			return found, err
		}
	}
	found, err := s.newest(ctx, tenant, 1, "s.name = $3", ref)
	if err != nil || len(found) > 0 || !idPrefix.MatchString(ref) {
		return found, err
	}
	return s.newest(ctx, tenant, 2, "CAST(s.id AS text) LIKE $3", strings.ToLower(ref)+"%")
}

// newest returns studies that meet a condition on the argument $3.
func (s *Store) newest(ctx context.Context, tenant uuid.UUID, limit int, condition string, argument any) ([]*Study, error) {
	highest := tenant
	if tenant == uuid.Nil {
		highest = uuid.Max
	}
	return s.studies(ctx, s.db, fmt.Sprintf("s.tenant_id BETWEEN $1 AND $2 AND %s ORDER BY s.id DESC LIMIT %d", condition, limit),
		tenant, highest, argument)
}

func noStudy(ref string) error {
	return refuse(ErrNotFound, "there is no study %q; `zeroin list` shows the studies", ref)
}
