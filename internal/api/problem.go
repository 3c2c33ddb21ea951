package api

import (
	"errors"
	"net/http"

	"github.com/zeroin/zeroin/internal/api/access"
	"github.com/zeroin/zeroin/pkg/protocol"
)

var errInternal = errors.New("the coordinator met an internal error; its log has the cause")

// classify returns what the caller is told of err. One that it does not know is the database's.
func classify(err error) (status int, message string) {
	if refusal := access.AsRefusal(err); refusal != nil {
		return refusal.Status, refusal.Message
	}
	if errors.Is(err, errInternal) {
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
