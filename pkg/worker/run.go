package worker

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/zeroin/zeroin/pkg/protocol"
)

const (
	// askAgain is how often a worker without NATS asks the server where it is,
	// and recheck how often one with NATS checks that its token still holds.
	askAgain = 500 * time.Millisecond
	recheck  = 15 * time.Second
)

// Run serves a coordinator until ctx ends, and then hands back its batches and
// returns nil. It waits out a server that is away. It returns an error if its
// token or its protocol version is refused.
func Run(ctx context.Context, server Server, config Config) error {
	if err := config.complete(); err != nil {
		return err
	}
	dir, err := newDirectory(server)
	if err != nil {
		return err
	}
	defer dir.client.CloseIdleConnections()
	place, err := awaitPlace(ctx, dir, &config)
	if place == nil {
		return err
	}
	conn, err := nats.Connect(strings.Join(place.NATS, ","), natsOptions(server, config.Log)...)
	if err != nil {
		return errors.New("the coordinator gave an address of NATS that is not valid; check its --nats-advertise")
	}
	defer conn.Close()

	var follower sync.WaitGroup
	serving, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	// Following goes on while the worker says farewell.
	following, stopFollowing := context.WithCancel(context.WithoutCancel(ctx))
	var refusal error
	follower.Go(func() {
		refusal = follow(following, dir, conn, place, config.Log)
		stop(refusal)
	})
	err = Serve(serving, conn, place.Pool, config)
	stopFollowing()
	follower.Wait()
	return errors.Join(err, refusal)
}

// awaitPlace returns nil and no error if the worker is stopped first.
func awaitPlace(ctx context.Context, dir *directory, config *Config) (*protocol.Connection, error) {
	for began, tries := time.Now(), 0; config.IdleExit == 0 || time.Since(began) < config.IdleExit; tries++ {
		place, err := dir.ask(ctx)
		if !errors.Is(err, errAway) {
			return place, err
		}
		if tries%60 == 0 && ctx.Err() == nil {
			config.Log.Warn("waiting for the coordinator", "error", err)
		}
		select {
		case <-ctx.Done():
			return nil, nil
		case <-time.After(askAgain):
		}
	}
	return nil, errNeverJoined
}

// follow keeps the connection pointed at the leader's NATS, which moves when a
// standby takes over. It returns the server's refusal, or nil when ctx ends.
func follow(ctx context.Context, dir *directory, conn *nats.Conn, place *protocol.Connection, log *slog.Logger) error {
	for asked, misses := time.Now(), 0; ; {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(askAgain):
		}
		if conn.IsConnected() {
			if misses = 0; time.Since(asked) < recheck {
				continue
			}
		} else if misses++; misses%60 == 10 {
			log.Warn("cannot reach NATS; check the coordinator's --nats-listen and --nats-advertise",
				"addresses", hostsOf(place.NATS), "error", conn.LastError())
		}
		asked = time.Now()
		latest, err := dir.ask(ctx)
		switch {
		case errors.Is(err, errAway):
		case err != nil:
			return err
		case !slices.Equal(latest.NATS, place.NATS) && conn.SetServerPool(latest.NATS) == nil:
			place = latest
			_ = conn.ForceReconnect()
		}
	}
}

func natsOptions(server Server, log *slog.Logger) []nats.Option {
	return []nats.Option{
		nats.Name("zeroin worker"), nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(150 * time.Millisecond), nats.ReconnectJitter(150*time.Millisecond, 150*time.Millisecond),
		// The worker repeats what matters itself, and a stale pull would over-commit it.
		nats.ReconnectBufSize(-1),
		nats.PingInterval(time.Second), nats.MaxPingsOutstanding(3), nats.FlusherTimeout(4 * time.Second),
		func(o *nats.Options) error { o.TLSConfig = server.TLS; return nil },
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			// Passes to an external server expire by design, and follow reports a lasting refusal.
			if !errors.Is(err, nats.ErrAuthExpired) && !errors.Is(err, nats.ErrAuthorization) {
				log.Warn("NATS reports an error", "error", err)
			}
		}),
	}
}
