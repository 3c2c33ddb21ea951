package api

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/zeroin/zeroin/internal/api/access"
	"github.com/zeroin/zeroin/internal/archive"
)

const (
	exportPattern = prefix + "/studies/{id}/export"
	importPattern = prefix + "/imports"

	transferTimeout = 30 * time.Minute
	// transfersPerTenant bounds temporary files. It is counted by tenant, so
	// that one tenant's slow connections hold up nobody else.
	transfersPerTenant = 2
	// maxTransactions leaves the other database connections to running studies.
	maxTransactions = 4
)

var errBusy = access.Refuse(http.StatusServiceUnavailable, "the coordinator is busy with other exports and imports; try again later")

// transfers limits the exports and imports under way.
type transfers struct {
	byTenant     sync.Map
	transactions *semaphore.Weighted
}

// streams reports whether a route moves a whole study, for which the usual
// limits of size and time are too small.
func (rt route) streams() bool { return rt.pattern == exportPattern || rt.pattern == importPattern }

func (s *server) serveTransfer(rt route, c *call) error {
	ctx, cancel := context.WithTimeout(c.r.Context(), transferTimeout)
	defer cancel()
	// Not every writer has deadlines. The later one leaves time to report the earlier.
	connection := http.NewResponseController(c.w)
	_ = connection.SetReadDeadline(time.Now().Add(transferTimeout))
	_ = connection.SetWriteDeadline(time.Now().Add(transferTimeout + workTimeout))
	turns, _ := s.transfers.byTenant.LoadOrStore(c.token.TenantID, semaphore.NewWeighted(transfersPerTenant))
	err := inTurn(ctx, turns.(*semaphore.Weighted), func() error { return rt.handle(s, ctx, c) })
	switch {
	case errors.Is(err, archive.ErrInvalid):
		return access.Refuse(http.StatusBadRequest, "%v", err)
	case errors.Is(err, archive.ErrTooLarge):
		return access.Refuse(http.StatusRequestEntityTooLarge, "%v", err)
	case errors.Is(err, archive.ErrSpool):
		return errors.Join(errInternal, err)
	}
	return err
}

func inTurn(ctx context.Context, turns *semaphore.Weighted, work func() error) error {
	if turns.Acquire(ctx, 1) != nil {
		return errBusy
	}
	defer turns.Release(1)
	return work()
}

func (s *server) exportStudy(ctx context.Context, c *call) error {
	lookup, cancel := context.WithTimeout(ctx, workTimeout)
	defer cancel()
	study, err := s.studies(c).Find(lookup, c.pathValue("id"))
	if err != nil {
		return err
	}
	format, err := archive.ParseFormat(c.r.URL.Query().Get("format"))
	if err != nil {
		return access.Refuse(http.StatusBadRequest, "%v", err)
	}
	file, size, err := archive.Spool(func(w io.Writer) error {
		return inTurn(ctx, s.transfers.transactions, func() error { return archive.Export(ctx, s.Store, study.ID, format, w) })
	})
	if err != nil {
		return err
	}
	defer file.Close()
	c.w.Header().Set("Content-Type", format.MediaType())
	// The length lets a client tell a whole answer from a broken one.
	c.w.Header().Set("Content-Length", strconv.FormatInt(size, 10))
	_, _ = io.Copy(c.w, file)
	return nil
}

func (s *server) importStudy(ctx context.Context, c *call) error {
	if c.r.ContentLength > archive.MaxBytes {
		return archive.ErrTooLarge
	}
	file, _, err := archive.Receive(c.r.Body)
	if errors.Is(err, archive.ErrTooLarge) || errors.Is(err, archive.ErrSpool) {
		return err
	} else if err != nil {
		return access.Refuse(http.StatusBadRequest, "the archive was cut off, or took more than %v to arrive; send it again", transferTimeout)
	}
	defer file.Close()
	return inTurn(ctx, s.transfers.transactions, func() error {
		checked, err := archive.Check(ctx, file)
		if err != nil {
			return err
		}
		study, err := s.studies(c).Import(ctx, checked)
		if err != nil {
			return err
		}
		s.Changed()
		c.w.Header().Set("Location", prefix+"/studies/"+study.ID.String())
		return c.answer(http.StatusCreated, study.Public())
	})
}
