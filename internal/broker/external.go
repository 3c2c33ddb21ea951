package broker

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// External describes a NATS server or cluster that someone else runs.
type External struct {
	urls []*url.URL
	tls  *tls.Config
	// issuer signs workers' passes. Without it workers are trusted.
	issuer nkeys.KeyPair
}

// ParseExternal checks the settings of an external server. Its errors quote
// none of them, as any may hold a secret.
func ParseExternal(urls []string, user, password, issuerSeed string, clientTLS *tls.Config) (*External, error) {
	e := &External{tls: clientTLS}
	for _, text := range urls {
		if !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		parsed, err := url.Parse(text)
		if err != nil || parsed.Hostname() == "" {
			return nil, errors.New("--nats is not valid; write it as nats://HOST:PORT, with commas between a cluster's servers")
		}
		if user != "" {
			parsed.User = url.UserPassword(user, password)
		}
		e.urls = append(e.urls, parsed)
	}
	if issuerSeed != "" {
		var err error
		if e.issuer, err = nkeys.FromSeed([]byte(issuerSeed)); err != nil || !strings.HasPrefix(issuerSeed, "SA") {
			return nil, errors.New("--nats-issuer is not an account's seed; `coordinator nats-config` makes one")
		}
	}
	return e, nil
}

// ErrUnreachable marks a failure to connect that waiting may mend.
var ErrUnreachable = errors.New("cannot reach NATS")

// Dial connects to an external server, and answers its auth callout through the
// gate if there is an issuer. advertised replaces the URLs that workers are told.
func (e *External) Dial(gate Gate, advertised []string, log *slog.Logger) (*Broker, error) {
	conn, err := nats.Connect(strings.Join(e.addresses(true), ","), e.options(log)...)
	if errors.Is(err, nats.ErrAuthorization) {
		return nil, errors.New("NATS refuses the coordinator; check --nats-user and --nats-password")
	} else if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnreachable, err)
	}
	b := &Broker{Conn: conn}
	why := e.whyTrusted(conn)
	if why == "" {
		if err := answerCallout(conn, e.issuer, gate); err != nil {
			conn.Close()
			return nil, err
		}
	} else {
		log.Warn("workers are trusted: NATS does not keep one pool from reading or answering another's batches", "because", why)
	}
	b.ForWorkers.NATS, b.ForWorkers.SendToken = e.addresses(why != ""), why == ""
	if len(advertised) > 0 {
		b.ForWorkers.NATS = nil
		for _, text := range advertised {
			if parsed, err := url.Parse(text); err == nil && why != "" && parsed.User == nil {
				parsed.User = e.urls[0].User
				text = parsed.String()
			}
			b.ForWorkers.NATS = append(b.ForWorkers.NATS, text)
		}
	}
	return b, nil
}

func (e *External) addresses(withCredentials bool) (all []string) {
	for _, u := range e.urls {
		address := *u
		if !withCredentials {
			address.User = nil
		}
		all = append(all, address.String())
	}
	return all
}

func (e *External) options(log *slog.Logger) []nats.Option {
	return []nats.Option{
		nats.Name("zeroin coordinator"), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(100 * time.Millisecond), nats.ReconnectJitter(50*time.Millisecond, 50*time.Millisecond),
		// A batch kept back during an outage would arrive after it had been issued again.
		nats.ReconnectBufSize(-1),
		nats.PingInterval(2 * time.Second), nats.MaxPingsOutstanding(2), nats.FlusherTimeout(5 * time.Second),
		e.withTLS,
		nats.DisconnectErrHandler(func(conn *nats.Conn, err error) {
			if !conn.IsClosed() {
				log.Warn("lost NATS; trying until it answers", "error", err)
			}
		}),
		nats.ReconnectHandler(func(conn *nats.Conn) { log.Info("reached NATS again", "address", conn.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS reports an error", "error", err) }),
	}
}

func (e *External) withTLS(o *nats.Options) error {
	o.TLSConfig = e.tls
	return nil
}

// whyTrusted returns "" if NATS will ask the coordinator about each worker.
func (e *External) whyTrusted(conn *nats.Conn) string {
	var major, minor int
	_, _ = fmt.Sscanf(conn.ConnectedServerVersion(), "%d.%d", &major, &minor)
	switch {
	case major == 2 && minor < 10:
		return "the server is version " + conn.ConnectedServerVersion() + ", and auth callout needs 2.10"
	case e.issuer == nil:
		return "auth callout is not set up; `coordinator nats-config` writes what it needs"
	case !conn.AuthRequired():
		return "the server admits anyone; include the auth.conf of `coordinator nats-config` in its configuration"
	}
	return ""
}
