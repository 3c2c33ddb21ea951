package store

import (
	"context"
	"database/sql"
	"encoding/binary"
	"math"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/sample"
)

// Result is the stored outcome of a batch.
type Result struct {
	Study  uuid.UUID
	X      []float64
	Stream uint64
	Range  sample.Range
	// Moments holds the tiles of Range, as sample.Encode writes them.
	Moments     []byte
	Fingerprint string
	Seconds     float64
	// Fenced is set by SaveResults on a result that it would not store.
	Fenced bool
}

// SaveResults commits results of any studies together, and counts each once
// however often it is saved. It marks those of studies that the lease does not
// hold as Fenced.
func (s *Store) SaveResults(ctx context.Context, lease Lease, results []Result) error {
	return s.saveResults(ctx, s, lease, results)
}

// EachResult visits every result of a study, in no order. visit must not use
// the store.
func (s *Store) EachResult(ctx context.Context, study uuid.UUID, visit func(Result) error) error {
	return eachResult(ctx, s.db, study, visit, "")
}

// EachResultAt is EachResult for one point and stream.
func (s *Store) EachResultAt(ctx context.Context, study uuid.UUID, x []float64, stream uint64, visit func(Result) error) error {
	return eachResult(ctx, s.db, study, visit, " AND stream = $2 AND x = $3", int64(stream), encodePoint(x))
}

// Fingerprint returns the simulator's fingerprint in one of a study's results,
// or "" if there are none.
func (s *Store) Fingerprint(ctx context.Context, study uuid.UUID) (fingerprint string, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT coalesce((SELECT fingerprint FROM results WHERE study_id = $1 LIMIT 1), '')", study).Scan(&fingerprint)
	return fingerprint, err
}

func eachResult(ctx context.Context, q querier, study uuid.UUID, visit func(Result) error, where string, args ...any) error {
	return eachRow(ctx, q, func(rows *sql.Rows) error {
		r := Result{Study: study}
		var stream int64
		var point sql.RawBytes
		if err := rows.Scan(&stream, &point, &r.Range.Start, &r.Range.End, &r.Moments, &r.Fingerprint, &r.Seconds); err != nil {
			return err
		}
		r.Stream, r.X = uint64(stream), decodePoint(point)
		return visit(r)
	}, "SELECT stream, x, range_start, range_end, moments, fingerprint, seconds FROM results WHERE study_id = $1"+where,
		append([]any{study}, args...)...)
}

func encodePoint(x []float64) []byte {
	data := make([]byte, 0, 8*len(x))
	for _, v := range x {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}

func decodePoint(data []byte) []float64 {
	x := make([]float64, len(data)/8)
	for i := range x {
		x[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
	}
	return x
}
