package archive

import (
	"bufio"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/internal/studyfile"
	"github.com/zeroin/zeroin/pkg/store"
)

// Format is a form in which a study is exported.
type Format string

// The formats, by the names that users give.
const (
	Trace  Format = "csv"
	Points Format = "points"
	Whole  Format = "archive"
)

// ParseFormat reads a format's name. No name stands for Trace.
func ParseFormat(name string) (Format, error) {
	switch format := Format(name); format {
	case "":
		return Trace, nil
	case Trace, Points, Whole:
		return format, nil
	}
	return "", fmt.Errorf("there is no format %.40q; choose csv (the trace), points or archive", name)
}

// MediaType returns the format's Content-Type.
func (f Format) MediaType() string {
	if f == Whole {
		return "application/gzip"
	}
	return "text/csv; charset=utf-8"
}

// exporter writes one format.
type exporter interface {
	begin(*store.Study) (store.Records, error)
	finish() error
}

// Export writes a study as it stands at one moment. It holds a connection of
// the store meanwhile, so w should be quick, as Spool's is.
func Export(ctx context.Context, s *store.Store, id uuid.UUID, format Format, w io.Writer) error {
	buffered := bufio.NewWriterSize(w, 64<<10)
	var e exporter
	switch format {
	case Whole:
		e = newPacker(buffered)
	case Points:
		e = &pointTable{table: newTable(buffered)}
	default:
		e = &traceTable{table: newTable(buffered)}
	}
	if err := s.Snapshot(ctx, id, e.begin); err != nil {
		return err
	}
	if err := e.finish(); err != nil {
		return err
	}
	return buffered.Flush()
}

// packer writes an archive.
type packer struct {
	packed  *gzip.Writer
	lines   *json.Encoder
	written counts
}

func newPacker(w io.Writer) *packer {
	packed := gzip.NewWriter(w)
	return &packer{packed: packed, lines: json.NewEncoder(packed)}
}

func (p *packer) begin(s *store.Study) (store.Records, error) {
	spec, err := studyfile.Submission(&s.Spec)
	if err == nil {
		err = p.lines.Encode(header{formatName, version})
	}
	if err == nil {
		progress := s.Progress
		progress.Waiting = "" // It may name the tenant, and holds only here.
		err = p.lines.Encode(studyLine{spec, s.Budgets, s.State, s.Legs, progress})
	}
	return store.Records{Step: p.step, Result: p.result}, err
}

func (p *packer) step(s store.Step) error {
	p.written.Steps++
	return p.lines.Encode(record{Step: new(step(s))})
}

func (p *packer) result(r store.Result) error {
	p.written.Results++
	return p.lines.Encode(record{Result: &result{r.X, r.Stream, r.Range, r.Moments, r.Fingerprint, r.Seconds}})
}

func (p *packer) finish() error {
	return errors.Join(p.lines.Encode(record{End: &p.written}), p.packed.Close())
}
