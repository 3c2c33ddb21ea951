package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/zeroin/zeroin/internal/api/access"
	"github.com/zeroin/zeroin/internal/studyfile"
)

// form reads a JSON object key by key, so that all its mistakes are listed at once.
type form struct {
	values   map[string]json.RawMessage
	known    []string
	mistakes []string
	// malformed says that there is no object, and so nothing more to list.
	malformed bool
}

// newForm takes an empty body for an empty object.
func newForm(body []byte) *form {
	f := &form{}
	f.malformed = len(bytes.TrimSpace(body)) > 0 && (!utf8.Valid(body) || json.Unmarshal(body, &f.values) != nil)
	return f
}

// optional returns the value of key, or nil if it is absent, null or not valid.
// want describes the valid values.
func optional[T any](f *form, key, want string, valid func(T) bool) *T {
	f.known = append(f.known, key)
	raw, given := f.values[key]
	var value *T
	if given && (json.Unmarshal(raw, &value) != nil || (value != nil && !valid(*value))) {
		f.mistake("%s must be %s", key, want)
		return nil
	}
	return value
}

// required is optional for a key that must be given.
func required[T any](f *form, key, want string, valid func(T) bool) (value T) {
	before := len(f.mistakes)
	if given := optional(f, key, want, valid); given != nil {
		return *given
	}
	if len(f.mistakes) == before {
		f.mistake("%s is missing; it must be %s", key, want)
	}
	return value
}

func (f *form) mistake(format string, args ...any) {
	f.mistakes = append(f.mistakes, fmt.Sprintf(format, args...))
}

// finish returns the mistakes, among them the keys that nobody has asked for.
func (f *form) finish() error {
	const mostListed = 20
	if f.malformed {
		return access.Refuse(http.StatusBadRequest, "the body must be one JSON object in UTF-8; /openapi.yaml gives its keys")
	}
	for _, key := range slices.Sorted(maps.Keys(f.values)) {
		if len(f.mistakes) == mostListed {
			f.mistake("only the first %d mistakes are listed", mostListed)
			break
		}
		if !slices.Contains(f.known, key) {
			f.mistake("unknown key %.60q; %s", key, studyfile.Suggest(key, f.known))
		}
	}
	return invalid(f.mistakes)
}

// invalid lists mistakes one to a line, or returns nil if there are none.
func invalid(mistakes []string) error {
	if len(mistakes) == 0 {
		return nil
	}
	return access.Refuse(http.StatusBadRequest, "%s", strings.Join(mistakes, "\n"))
}
