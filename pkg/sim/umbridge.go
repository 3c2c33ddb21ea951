package sim

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// UMBridge names a model on a server of the UM-Bridge protocol, version 1.
type UMBridge struct {
	// URL is the server's address. A user and password in it are sent as basic
	// authentication.
	URL string `json:"url"`
	// Model is the model's name. The default is the server's only model.
	Model string `json:"model,omitempty"`
	// Concurrency is the most calls under way at once. The default is 1.
	Concurrency int `json:"concurrency,omitempty"`
}

// umbridge calls a model over HTTP.
type umbridge struct {
	*umbridgeClient
	model string
	// turns holds a token for each batch that may call. Waiting here, and not
	// in the server's queue, keeps the wait out of a replication's timeout.
	turns chan struct{}

	mu     sync.Mutex
	shapes map[string]*umbridgeShape // by params, on which sizes may depend
}

func openUMBridge(config UMBridge) (kind, error) {
	if config.Concurrency < 0 {
		return nil, fmt.Errorf("umbridge: concurrency is %d: make it 1 or more", config.Concurrency)
	}
	client, err := newUMBridgeClient(config.URL)
	if err != nil {
		return nil, fmt.Errorf("umbridge: %w", err)
	}
	return &umbridge{
		umbridgeClient: client,
		model:          config.Model,
		turns:          make(chan struct{}, max(1, config.Concurrency)),
		shapes:         map[string]*umbridgeShape{},
	}, nil
}

func (u *umbridge) identify(f *fingerprint) error {
	f.addSettings("umbridge", u.address, u.model)
	return nil
}

func (u *umbridge) session(p *plan) session {
	return &umbridgeSession{umbridge: u, plan: p, in: p.newInput()}
}

type umbridgeSession struct {
	*umbridge
	plan    *plan
	in      Input
	config  map[string]json.RawMessage
	shape   *umbridgeShape
	hasTurn bool
}

// umbridgeRequest is the body of every POST.
type umbridgeRequest struct {
	Name   string                     `json:"name"`
	Input  [][]json.Number            `json:"input,omitempty"`
	Config map[string]json.RawMessage `json:"config"`
}

func (s *umbridgeSession) start(ctx context.Context, index int64) error {
	params, err := paramFields(s.plan.Params)
	if err != nil {
		return err
	}
	if _, taken := params["seed"]; taken {
		return errors.New(`an UM-Bridge model gets each replication's seed as "seed" in its config: remove that from params`)
	}
	s.config = map[string]json.RawMessage{}
	maps.Copy(s.config, params)
	s.fill(index)
	if err := s.awaitTurn(ctx); err != nil {
		return err
	}
	if s.shape, err = s.shapeFor(ctx, string(s.plan.Params), s.config); err != nil {
		return err
	}
	return s.shape.check(&s.in)
}

func (s *umbridgeSession) awaitTurn(ctx context.Context) error {
	if s.hasTurn {
		return nil
	}
	select {
	case s.turns <- struct{}{}:
		s.hasTurn = true
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-s.closed:
		return errClosed
	}
}

func (s *umbridgeSession) fill(index int64) {
	s.plan.fill(&s.in, index)
	s.config["seed"] = strconv.AppendInt(nil, int64(s.in.Seed), 10)
}

func (s *umbridgeSession) simulate(ctx context.Context, index int64, out []float64) error {
	s.fill(index)
	body, err := s.call(ctx, "/Evaluate", &umbridgeRequest{s.shape.model, s.input(), s.config})
	if err != nil {
		return err
	}
	if err := parseUMBridgeOutput(string(body), s.in.Outputs, out); err != nil {
		return fmt.Errorf("%w; the server's answer was %s", err, quote(string(body)))
	}
	return nil
}

// input deals x out over the vectors, and then the seed if a place is left.
func (s *umbridgeSession) input() [][]json.Number {
	var values []json.Number
	for i, x := range s.in.X {
		values = append(values, json.Number(jsonNumber(x, slices.Contains(s.plan.integers, i))))
	}
	values = append(values, json.Number(s.config["seed"]))
	vectors := make([][]json.Number, len(s.shape.inputs))
	for i, size := range s.shape.inputs {
		vectors[i], values = values[:size], values[size:]
	}
	return vectors
}

func (s *umbridgeSession) stderr() string { return "" }

func (s *umbridgeSession) close() {
	if s.hasTurn {
		<-s.turns
		s.hasTurn = false
	}
}

// jsonAtom matches a string, or any bare value. The Python server prints its
// lists as Python does, with nan, None, True or np.float64(0.5) in them.
var jsonAtom = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[^\s"\\\[\]{}:,]+`)

var numpyScalar = regexp.MustCompile(`^np\.\w+\((.*)\)$`)

// parseUMBridgeOutput reads the output vectors end to end.
func parseUMBridgeOutput(body string, names []string, out []float64) error {
	quoted := jsonAtom.ReplaceAllStringFunc(body, func(atom string) string {
		if atom[0] == '"' {
			return atom
		}
		return `"` + wordMark + atom + `"`
	})
	var answer struct {
		Output [][]string `json:"output"`
	}
	if json.Unmarshal([]byte(quoted), &answer) != nil || answer.Output == nil {
		return errors.New(`the answer has no list of lists named "output"`)
	}
	words := slices.Concat(answer.Output...)
	if err := checkCount(len(words), names); err != nil {
		return err
	}
	for i, word := range words {
		word, isBare := strings.CutPrefix(word, wordMark)
		if !isBare {
			return fmt.Errorf("output %q is the text %s, not a number", names[i], quote(word))
		}
		var ok bool
		if out[i], ok = parseNumber(numpyScalar.ReplaceAllString(word, "$1")); !ok {
			return fmt.Errorf("output %q is %s, not a number", names[i], shorten(word, maxQuote))
		}
	}
	return nil
}
