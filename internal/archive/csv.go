package archive

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/zeroin/zeroin/internal/study"
	"github.com/zeroin/zeroin/internal/wording"
	"github.com/zeroin/zeroin/pkg/sample"
	"github.com/zeroin/zeroin/pkg/store"
)

// table is CSV with names in its first row, and numbers in the others.
type table struct{ rows *csv.Writer }

func newTable(w io.Writer) table { return table{csv.NewWriter(w)} }

// heading keeps columns apart, since a variable may be called "step".
func (t table) heading(names ...[]string) error {
	var row []string
	for _, name := range slices.Concat(names...) {
		// A spreadsheet would take these for the start of a formula.
		if strings.IndexAny(name, "=+-@\t\r") == 0 {
			name = "'" + name
		}
		for slices.Contains(row, name) {
			name += "_"
		}
		row = append(row, name)
	}
	return t.rows.Write(row)
}

func (t table) finish() error {
	t.rows.Flush()
	return t.rows.Error()
}

func suffixed(names []string, suffixes ...string) (columns []string) {
	for _, name := range names {
		for _, suffix := range suffixes {
			columns = append(columns, name+suffix)
		}
	}
	return columns
}

func integers(values ...int64) (cells []string) {
	for _, v := range values {
		cells = append(cells, strconv.FormatInt(v, 10))
	}
	return cells
}

// interleaved returns entry 0 of each vector, then entry 1, and so on up to n.
// What is not known is left empty.
func interleaved(n int, vectors ...[]float64) (cells []string) {
	for i := range n {
		for _, vector := range vectors {
			cell := ""
			if i < len(vector) && wording.Finite(vector[i]) {
				cell = strconv.FormatFloat(vector[i], 'g', -1, 64)
			}
			cells = append(cells, cell)
		}
	}
	return cells
}

// traceTable has a row for each step.
type traceTable struct {
	table
	study *store.Study
}

func (t *traceTable) begin(s *store.Study) (store.Records, error) {
	t.study = s
	variables, targets := s.Spec.VariableNames(), s.Spec.OutputNames()[:len(s.Spec.Targets)]
	return store.Records{Step: t.add}, t.heading([]string{"leg", "branch", "step", "used", "rounds", "sample_size"},
		variables, suffixed(targets, "_residual"), suffixed(variables, "_estimate", "_low", "_high"))
}

func (t *traceTable) add(row store.Step) error {
	s, n := study.ReadStep(t.study, row), len(t.study.Spec.Variables)
	return t.rows.Write(slices.Concat(
		integers(int64(row.Leg), int64(row.Branch), int64(row.Number), s.Used, int64(s.Rounds), s.SampleSize),
		interleaved(n, s.X), interleaved(n, s.Residual), interleaved(n, s.Estimate, s.Low, s.High)))
}

// pointTable has a row for each point. Results reach it in order of point,
// stream and range, so it holds one unbroken stretch of a stream at a time.
type pointTable struct {
	table
	outputs int

	x       []float64
	total   sample.Moments
	covered int64

	stream  uint64
	stretch sample.Range
	nodes   []sample.Node
}

func (t *pointTable) begin(s *store.Study) (store.Records, error) {
	outputs := s.Spec.OutputNames()
	t.outputs = len(outputs)
	return store.Records{Result: t.add},
		t.heading([]string{"replications", "skipped"}, s.Spec.VariableNames(), suffixed(outputs, "_mean", "_std_error"))
}

func (t *pointTable) add(r store.Result) error {
	nodes, err := sample.Decode(r.Moments, r.Range, t.outputs)
	if err != nil {
		return fmt.Errorf("a stored result is damaged (%w); restore the database from a backup", err)
	}
	if !slices.EqualFunc(r.X, t.x, sameBits) {
		if err := t.endPoint(); err != nil {
			return err
		}
	} else if r.Stream != t.stream || r.Range.Start > t.stretch.End {
		t.endStretch()
	}
	if len(t.nodes) == 0 {
		t.x, t.stream, t.stretch = r.X, r.Stream, r.Range
	}
	t.stretch.End, t.nodes = max(t.stretch.End, r.Range.End), append(t.nodes, nodes...)
	return nil
}

// sameBits tells 0 from -0, as the store does.
func sameBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

// endStretch leaves it to a tree to count overlapping ranges once.
func (t *pointTable) endStretch() {
	tree := sample.NewTree(t.stretch)
	for _, node := range t.nodes {
		tree.Add(node)
	}
	t.total, t.covered = t.total.Merge(tree.Moments()), t.covered+t.stretch.Len()
	t.stretch, t.nodes = sample.Range{}, nil
}

func (t *pointTable) endPoint() error {
	t.endStretch()
	m, covered := t.total, t.covered
	t.total, t.covered = sample.Moments{}, 0
	if covered == 0 {
		return nil
	}
	stdErrors := make([]float64, t.outputs)
	for i := range stdErrors {
		stdErrors[i] = m.StdError(i)
	}
	return t.rows.Write(slices.Concat(integers(m.N, covered-m.N), interleaved(len(t.x), t.x), interleaved(t.outputs, m.Mean, stdErrors)))
}

func (t *pointTable) finish() error {
	if err := t.endPoint(); err != nil {
		return err
	}
	return t.table.finish()
}
