package store

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// Token is a stored token. Only a hash of its secret is kept.
type Token struct {
	protocol.Token
	// TenantID is uuid.Nil where there is no tenant.
	TenantID uuid.UUID
}

// newSecret has 130 random bits, so a fast hash is enough.
func newSecret() string { return "zi_" + rand.Text() }

func hashOf(secret string) []byte {
	hash := sha256.Sum256([]byte(secret))
	return hash[:]
}

// CreateToken makes a token for the named tenant, or for none if the name is empty.
func (s *Store) CreateToken(ctx context.Context, role protocol.Role, tenant string) (protocol.Token, error) {
	return s.insertToken(ctx, s.db, role, tenant, newSecret())
}

func (s *Store) insertToken(ctx context.Context, q querier, role protocol.Role, tenant, secret string) (protocol.Token, error) {
	var owner uuid.NullUUID
	if tenant != "" {
		named, err := tenantNamed(ctx, q, tenant)
		if err != nil {
			return protocol.Token{}, err
		}
		owner = uuid.NullUUID{UUID: named.ID, Valid: true}
	}
	token := protocol.Token{ID: uuid.New(), Role: role, Tenant: tenant, Token: secret}
	err := q.QueryRowContext(ctx,
		"INSERT INTO tokens (id, hash, role, tenant_id, created_at) VALUES ($1, $2, $3, $4, "+s.now+") RETURNING created_at",
		token.ID, hashOf(secret), string(role), owner).Scan(milliseconds{&token.CreatedAt})
	return token, err
}

// EnsureAdmin makes secret the only admin token. Given an empty one, it makes a
// token if there is no admin yet, and returns the secret of that.
func (s *Store) EnsureAdmin(ctx context.Context, secret string) (made string, err error) {
	err = s.transact(ctx, func(tx *sql.Tx) error {
		// The lock keeps two coordinators that start together from making two.
		if err := s.lockTenant(ctx, tx, DefaultTenant()); err != nil {
			return err
		}
		if secret != "" {
			if _, err := tx.ExecContext(ctx, "DELETE FROM tokens WHERE role = 'admin' AND hash <> $1", hashOf(secret)); err != nil {
				return err
			}
		}
		if admins, err := s.tokens(ctx, tx, "WHERE k.role = 'admin'"); err != nil || len(admins) > 0 {
			return err
		}
		if secret == "" {
			made = newSecret()
		}
		_, err := s.insertToken(ctx, tx, protocol.RoleAdmin, "", secret+made)
		return err
	})
	return made, err
}

// Authenticate returns the token with the given secret, or ErrNotFound.
func (s *Store) Authenticate(ctx context.Context, secret string) (*Token, error) {
	found, err := s.tokens(ctx, s.db, "WHERE k.hash = $1", hashOf(secret))
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, refuse(ErrNotFound, "the token is not known, or has been revoked; ask the admin for a new one")
	}
	return &found[0], nil
}

// Tokens returns every token, oldest first and without its secret.
func (s *Store) Tokens(ctx context.Context) ([]Token, error) { return s.tokens(ctx, s.db, "") }

// RevokeToken removes a user's or a worker's token.
func (s *Store) RevokeToken(ctx context.Context, id uuid.UUID) error {
	missing := refuse(ErrNotFound, "there is no user or worker token %s; `zeroin token list` shows the tokens, "+
		"and ZEROIN_ADMIN_TOKEN replaces the admin's", id)
	return change(ctx, s.db, missing, "DELETE FROM tokens WHERE id = $1 AND role <> 'admin'", id)
}

func (s *Store) tokens(ctx context.Context, q querier, where string, args ...any) (found []Token, err error) {
	err = eachRow(ctx, q, func(rows *sql.Rows) error {
		var t Token
		var owner uuid.NullUUID
		err := rows.Scan(&t.ID, &t.Role, &owner, &t.Tenant, milliseconds{&t.CreatedAt})
		t.TenantID = owner.UUID
		found = append(found, t)
		return err
	}, `
		SELECT k.id, k.role, k.tenant_id, coalesce(t.name, ''), k.created_at
		FROM tokens k LEFT JOIN tenants t ON t.id = k.tenant_id `+where+` ORDER BY k.created_at, k.id`, args...)
	return found, err
}
