package studyfile

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestParamsKeepOrderAndKinds(t *testing.T) {
	for written, want := range map[string]string{
		"{z: 1, a: {y: 2, b: 3}}":                       `{"z":1,"a":{"y":2,"b":3}}`,
		"{a: [3, 3.0, 3., .5, -0.0, +4, -0]}":           `{"a":[3,3.0,3.0,0.5,-0.0,4,0]}`,
		"{a: [1e5, 1E-9, 1e30, 100_000, 010, 0x1f]}":    `{"a":[100000.0,1e-09,1e+30,100000,10,31]}`,
		"{a: 123456789012345678901234567890}":           `{"a":123456789012345678901234567890}`,
		`{a: ["3", '1e5', "true", "null", !!str 7]}`:    `{"a":["3","1e5","true","null","7"]}`,
		"{a: [true, False, null, ~, no, 1.2.3, 1_]}":    `{"a":[true,false,null,null,"no","1.2.3","1_"]}`,
		"{1: 2026-01-02, true: 12:30, é: $(id)}":        `{"1":"2026-01-02","true":"12:30","é":"$(id)"}`,
		"\n  a: |\n    one\n    2\n  b:\n  c: [{}, []]": `{"a":"one\n2\n","b":null,"c":[{},[]]}`,
	} {
		if got := string(mustParse(t, minimal+"params: "+written).Spec.Params); got != want {
			t.Errorf("%s\n got %s\nwant %s", written, got, want)
		}
	}
}

func randomJSON(random *rand.Rand, depth int) any {
	text := func() string {
		letters := []rune("ab1 \t\n\"'\\/:,#-{}[]<&*!?%é😀\u2028\x00")
		word := make([]rune, random.IntN(6))
		for i := range word {
			word[i] = letters[random.IntN(len(letters))]
		}
		return string(word)
	}
	switch kind := random.IntN(6); {
	case kind == 0 && depth > 0:
		return []any{randomJSON(random, depth-1), randomJSON(random, depth-1)}[:random.IntN(3)]
	case kind <= 2 && depth > 0:
		return map[string]any{text(): randomJSON(random, depth-1), text(): randomJSON(random, depth-1)}
	case kind == 3:
		return []any{nil, true, false, random.NormFloat64(), 1e-30 * random.Float64(), -7.0}[random.IntN(6)]
	default:
		return text()
	}
}

func TestJSONFilesMeanWhatTheyMeanAsJSON(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 600 {
		want := map[string]any{"a": randomJSON(random, 4)}
		var text bytes.Buffer
		encoder := json.NewEncoder(&text)
		encoder.SetIndent("", []string{"", "  ", "\t"}[i%3])
		if err := encoder.Encode(map[string]any{
			"simulator": map[string]any{"python": "m.py:f"},
			"variables": []any{map[string]any{"name": "a", "start": 1}},
			"targets":   []any{map[string]any{"name": "b", "value": 1}},
			"params":    want,
		}); err != nil {
			t.Fatal(err)
		}
		file, err := parse("s.json", text.Bytes(), Overrides{})
		if err != nil {
			t.Fatalf("%s\n%v", &text, err)
		}
		var got map[string]any
		if err := json.Unmarshal(file.Spec.Params, &got); err != nil || !cmp.Equal(want, got) {
			t.Fatalf("%s\ncame back as %s, %v", &text, file.Spec.Params, err)
		}
	}
}
