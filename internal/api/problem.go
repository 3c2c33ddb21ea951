package api

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/zeroin/zeroin/internal/api/access"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

// refusal is an error whose words are meant for the caller.
type refusal struct {
	status  int
	message string
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, format string, args ...any) error {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

var errInternal = errors.New("the coordinator met an internal error; its log has the cause")

// classify returns what the caller is told of err. Any error that it does not
// know is the database's, whose words may name hosts and users.
func classify(err error) (status int, message string) {
	if r, ok := errors.AsType[*refusal](err); ok {
		return r.status, r.message
	}
	switch {
	case errors.Is(err, store.ErrNotFound):
		return http.StatusNotFound, err.Error()
	case errors.Is(err, store.ErrQuota), errors.Is(err, access.ErrForbidden):
		return http.StatusForbidden, err.Error()
	case errors.Is(err, store.ErrConflict), errors.Is(err, access.ErrLocal):
		return http.StatusConflict, err.Error()
	case errors.Is(err, errInternal):
		return http.StatusInternalServerError, errInternal.Error()
	}
	return http.StatusServiceUnavailable, "the coordinator's database does not answer; try again shortly, and tell the admin if it lasts"
}

func (s *server) writeProblem(c *call, err error) {
	status, message := classify(err)
	if hidden := message != err.Error(); hidden && c.r.Context().Err() == nil {
		s.Log.Error("request failed", "route", c.r.Pattern, "status", status, "error", err)
	}
	switch status {
	case http.StatusUnauthorized:
		c.w.Header().Set("WWW-Authenticate", "Bearer")
	case http.StatusServiceUnavailable:
		c.w.Header().Set("Retry-After", "1")
	}
	if c.body == nil && c.r.ContentLength != 0 {
		// To keep the connection, net/http would wait for the body before it answers.
		c.w.Header().Set("Connection", "close")
	}
	_ = c.answer(status, protocol.Problem{Error: message}) // A string cannot fail.
}
