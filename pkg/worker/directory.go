package worker

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// Server says how to reach the coordinators.
type Server struct {
	// URLs holds the HTTP address of a coordinator, or of several that share a database.
	// One without a scheme is reached by https if TLS is set or its port is 443.
	URLs []string
	// Token is a worker token. It decides the pool.
	Token string
	// TLS is for both HTTP and NATS. The default trusts the system's authorities.
	TLS *tls.Config
}

// errAway marks an answer that may be different later.
var errAway = errors.New("no coordinator is ready")

// directory asks the coordinators where NATS is.
type directory struct {
	// urls holds the one that answered last at its front.
	urls   []*url.URL
	token  string
	client *http.Client
}

func newDirectory(server Server) (*directory, error) {
	if len(server.URLs) == 0 || strings.TrimSpace(server.Token) == "" {
		return nil, errors.New("a worker needs a server and a token; `zeroin token add --role worker` makes a token")
	}
	d := &directory{token: strings.TrimSpace(server.Token), client: &http.Client{
		Timeout:       2 * time.Second,
		Transport:     &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: server.TLS.Clone()},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	for _, text := range server.URLs {
		parsed, err := url.Parse(withScheme(text, server.TLS != nil))
		if err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
			return nil, errors.New("the server's address is not valid; write it as http://HOST:PORT or https://HOST:PORT")
		}
		d.urls = append(d.urls, parsed)
	}
	return d, nil
}

// withScheme keeps the token off plain HTTP wherever TLS is evidently meant.
func withScheme(address string, hasTLS bool) string {
	switch {
	case strings.Contains(address, "://"):
		return address
	case hasTLS || strings.HasSuffix(strings.TrimRight(address, "/"), ":443"):
		return "https://" + address
	}
	return "http://" + address
}

func (d *directory) ask(ctx context.Context) (place *protocol.Connection, err error) {
	for range d.urls {
		if place, err = d.askAt(ctx, d.urls[0]); !errors.Is(err, errAway) {
			break
		}
		d.urls = append(d.urls[1:], d.urls[0])
	}
	return place, err
}

func (d *directory) askAt(ctx context.Context, server *url.URL) (*protocol.Connection, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, server.JoinPath("api/v1/connection").String(), nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+d.token)
	response, err := d.client.Do(request)
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return nil, fmt.Errorf("%w; name the server's certificate authority with --ca", err)
	} else if err != nil {
		return nil, fmt.Errorf("%w: %w", errAway, err)
	}
	defer response.Body.Close()
	var answer struct {
		protocol.Connection
		protocol.Problem
	}
	err = json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&answer)
	switch status := response.StatusCode; {
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		return nil, fmt.Errorf("%s refuses this worker's token: %s", server.Host, answer.Error)
	case status != http.StatusOK || err != nil:
		return nil, fmt.Errorf("%w: %s answers %s %s", errAway, server.Host, response.Status, answer.Error)
	case answer.Version != protocol.Version:
		return nil, fmt.Errorf("this worker speaks protocol version %d and the coordinator version %d; install the same release of zeroin on both",
			protocol.Version, answer.Version)
	}
	return d.complete(&answer.Connection, server.Hostname()), nil
}

// complete fills in the host where a URL leaves it open, and the token where NATS wants it.
func (d *directory) complete(place *protocol.Connection, host string) *protocol.Connection {
	for i, text := range place.NATS {
		address, err := url.Parse(text)
		if err != nil {
			continue
		}
		if address.Hostname() == "" {
			address.Host = net.JoinHostPort(host, address.Port())
		}
		if place.SendToken {
			address.User = url.User(d.token)
		}
		place.NATS[i] = address.String()
	}
	return place
}

// hostsOf leaves out the credentials, for a log.
func hostsOf(urls []string) (hosts []string) {
	for _, text := range urls {
		if address, err := url.Parse(text); err == nil {
			hosts = append(hosts, address.Host)
		}
	}
	return hosts
}
