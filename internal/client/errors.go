package client

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// Error is a server's refusal of a request.
type Error struct {
	Status  int
	Message string
}

func (e *Error) Error() string { return e.Message }

var errUnreachable = errors.New("cannot reach the server")

// Transient reports whether the server was unreachable or answered with a 5xx
// status, so that trying again may help.
func Transient(err error) bool {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Status >= http.StatusInternalServerError
	}
	return errors.Is(err, errUnreachable)
}

// refusal reads an answer that is no success, which a proxy may have written.
func (c *Client) refusal(response *http.Response, body []byte) *Error {
	status := response.StatusCode
	answered := fmt.Sprintf("%s answered %d %s", c.server, status, http.StatusText(status))
	var problem protocol.Problem
	switch {
	case status < http.StatusBadRequest:
		return &Error{status, fmt.Sprintf("%s, leading to %.200q; the token follows no redirect, so give the final address as --server",
			answered, response.Header.Get("Location"))}
	case json.Unmarshal(body, &problem) == nil && problem.Error != "":
		return &Error{status, problem.Error}
	case bytes.Contains(body, []byte("HTTP request to an HTTPS server")):
		return &Error{status, c.server + " uses TLS; start --server with https://"}
	}
	return &Error{status, answered + "; check that --server names a running zeroin coordinator"}
}

// explain adds the next step to the error of a request that got no answer.
func (c *Client) explain(ctx context.Context, err error) error {
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		err = wrapper.Err
	}
	switch {
	case errors.Is(ctx.Err(), context.Canceled):
		return ctx.Err()
	case errors.As(err, new(x509.UnknownAuthorityError)):
		return fmt.Errorf("the certificate of %s comes from an unknown authority; give that authority's certificate with --ca", c.server)
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return fmt.Errorf("cannot trust %s: %w; check --server and --ca", c.server, err)
	case errors.Is(err, http.ErrSchemeMismatch):
		return fmt.Errorf("%s does not use TLS; start --server with http://, or give the coordinator a certificate", c.server)
	}
	return fmt.Errorf("%w at %s: %w; check --server, and that the coordinator is running", errUnreachable, c.server, err)
}
