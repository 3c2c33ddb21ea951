package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

const postgresConnections = 20

var postgres = dialect{
	now:  "(extract(epoch FROM clock_timestamp()) * 1000)::bigint",
	lock: " FOR NO KEY UPDATE",
	// A frozen process must not keep the row locks that its successor needs.
	begin:       "SET LOCAL idle_in_transaction_session_timeout = '3s'",
	saveResults: saveResultsInOneStatement,
}

func openPostgres(ctx context.Context, url string) (*Store, error) {
	config, err := pgx.ParseConfig(url)
	if err != nil {
		// The cause would quote the URL, and a malformed one defeats pgx's hiding of passwords.
		return nil, errors.New("the Postgres URL is not valid; write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, with special characters percent-encoded")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 5 * time.Second
	}
	s := &Store{db: stdlib.OpenDB(*config), dialect: postgres}
	s.db.SetMaxOpenConns(postgresConnections)
	s.db.SetMaxIdleConns(postgresConnections)
	if err := s.migratePostgres(ctx); err != nil {
		_ = s.Close()
		return nil, fmt.Errorf("cannot open the Postgres database %q on %s: %w", config.Database, config.Host, err)
	}
	return s, nil
}

// migratePostgres holds its lock in a transaction beside the migration, because
// a session's lock would not survive PgBouncer.
func (s *Store) migratePostgres(ctx context.Context) error {
	tx, err := s.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if _, err := tx.ExecContext(ctx, "SELECT pg_advisory_xact_lock(hashtext('zeroin schema ' || current_schema()))"); err != nil {
		return err
	}
	return s.migrate(ctx, goose.DialectPostgres, "postgres")
}

// saveResultsInOneStatement fences, inserts and counts in a single round trip,
// which is most of the time that a fast batch takes.
func saveResultsInOneStatement(ctx context.Context, s *Store, lease Lease, results []Result) error {
	n := len(results)
	studies, fingerprints := make([][16]byte, n), make([]string, n)
	streams, starts, ends := make([]int64, n), make([]int64, n), make([]int64, n)
	points, moments, seconds := make([][]byte, n), make([][]byte, n), make([]float64, n)
	for i, r := range results {
		studies[i], streams[i], points[i] = r.Study, int64(r.Stream), encodePoint(r.X)
		starts[i], ends[i] = r.Range.Start, r.Range.End
		moments[i], fingerprints[i], seconds[i] = r.Moments, r.Fingerprint, r.Seconds
	}
	held := map[[16]byte]bool{}
	err := eachRow(ctx, s.db, func(rows *sql.Rows) error {
		var study Study
		err := rows.Scan(&study.ID)
		held[study.ID] = true
		return err
	}, `
		WITH held AS (
			SELECT id FROM studies WHERE id = ANY($2::uuid[]) AND lease = $1 ORDER BY id FOR NO KEY UPDATE
		), incoming AS (
			SELECT *
			FROM unnest($2::uuid[], $3::bigint[], $4::bytea[], $5::bigint[], $6::bigint[], $7::bytea[], $8::text[], $9::float8[])
				AS r (study_id, stream, x, range_start, range_end, moments, fingerprint, seconds)
			WHERE study_id IN (SELECT id FROM held)
		), inserted AS (
			INSERT INTO results (study_id, stream, x, range_start, range_end, moments, fingerprint, seconds)
			SELECT * FROM incoming ON CONFLICT DO NOTHING
			RETURNING study_id, range_end - range_start AS replications, seconds
		), counted AS (
			UPDATE studies SET simulated = simulated + added.replications, slot_seconds = slot_seconds + added.seconds
			FROM (SELECT study_id, sum(replications) AS replications, sum(seconds) AS seconds FROM inserted GROUP BY study_id) AS added
			WHERE id = added.study_id
		)
		SELECT id FROM held`,
		lease.Epoch, studies, streams, points, starts, ends, moments, fingerprints, seconds)
	for i := range results {
		results[i].Fenced = !held[results[i].Study]
	}
	return err
}
