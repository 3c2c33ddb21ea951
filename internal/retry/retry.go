// Package retry waits out a database that is away.
package retry

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/zeroin/zeroin/pkg/store"
)

const (
	firstPause   = 20 * time.Millisecond
	longestPause = time.Second
	logInterval  = 30 * time.Second
)

// Do repeats attempt until it succeeds, the store refuses it for good, or ctx
// ends. A limit other than 0 bounds each attempt, so that a stalled connection
// is given up for a new one; it doubles whenever it is reached.
func Do(ctx context.Context, log *slog.Logger, what string, limit time.Duration, attempt func(context.Context) error) error {
	var logged time.Time
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		began := time.Now()
		err := within(ctx, limit, attempt)
		if err == nil || isRefusal(err) {
			return err
		}
		if time.Since(began) >= limit {
			limit *= 2
		}
		if ctx.Err() == nil && time.Since(logged) > logInterval {
			log.Warn("cannot "+what+"; trying until the database answers", "error", err)
			logged = time.Now()
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(pause/2 + rand.N(pause/2)):
		}
	}
}

func isRefusal(err error) bool {
	return errors.Is(err, store.ErrFenced) || errors.Is(err, store.ErrNotFound) || errors.Is(err, store.ErrConflict) || errors.Is(err, store.ErrQuota)
}

func within(ctx context.Context, limit time.Duration, attempt func(context.Context) error) error {
	if limit == 0 {
		return attempt(ctx)
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	return attempt(ctx)
}
