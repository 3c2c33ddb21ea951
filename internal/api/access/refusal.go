package access

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/zeroin/zeroin/pkg/store"
)

// Refusal is an error whose words are meant for the caller, with its HTTP status.
type Refusal struct {
	Status  int
	Message string
}

func (r *Refusal) Error() string { return r.Message }

// Refuse returns a *Refusal.
func Refuse(status int, format string, args ...any) error {
	return &Refusal{status, fmt.Sprintf(format, args...)}
}

// AsRefusal returns what a caller may be told of err, or nil. Other errors are
// for the log alone, since the database's words may name hosts and users.
func AsRefusal(err error) *Refusal {
	switch refusal, ok := errors.AsType[*Refusal](err); {
	case ok:
		return refusal
	case errors.Is(err, store.ErrNotFound):
		return &Refusal{http.StatusNotFound, err.Error()}
	case errors.Is(err, store.ErrQuota):
		return &Refusal{http.StatusForbidden, err.Error()}
	case errors.Is(err, store.ErrConflict):
		return &Refusal{http.StatusConflict, err.Error()}
	}
	return nil
}
