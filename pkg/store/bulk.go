package store

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
)

// bulk inserts rows several to a statement.
type bulk struct {
	tx   *sql.Tx
	into string
	// ifRepeated is the error for a row that is already stored, or nil to pass over it.
	ifRepeated error

	rows  []string
	args  []any
	bytes int
}

func (b *bulk) add(ctx context.Context, bytes int, values ...any) error {
	const mostRows, mostBytes = 64, 1 << 20
	places := make([]string, len(values))
	for i := range places {
		places[i] = fmt.Sprint("$", len(b.args)+i+1)
	}
	b.rows, b.args = append(b.rows, "("+strings.Join(places, ", ")+")"), append(b.args, values...)
	if b.bytes += bytes; len(b.rows) < mostRows && b.bytes < mostBytes {
		return nil
	}
	return b.flush(ctx)
}

func (b *bulk) flush(ctx context.Context) error {
	if len(b.rows) == 0 {
		return nil
	}
	result, err := b.tx.ExecContext(ctx, "INSERT INTO "+b.into+" VALUES "+strings.Join(b.rows, ", ")+" ON CONFLICT DO NOTHING", b.args...)
	if err != nil {
		return err
	}
	inserted, err := result.RowsAffected()
	if err == nil && inserted < int64(len(b.rows)) {
		err = b.ifRepeated
	}
	b.rows, b.args, b.bytes = nil, nil, 0
	return err
}
