package studyfile

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
)

const accented = `# “Coût” – à vérifier…
name: Données d’été
simulator:
  command: [./sim, "--rate={Débit moyen}"]
  timeout: 10m
variables:
  - {name: Débit moyen, min: 0, max: 100000, integer: true}
targets:
  - name: Ação
    value: 0.05
observe: [Coût en €]
minimize: Coût en €
tolerance: {Débit moyen: 0.5}
params: {Size: Large, size: 0.07}
solver: {name: scsr, rule: two_stage, nonparametric: true}
confidence: 0.95
on_failure: skip
`

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	data, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestOtherSpellingsGiveTheSameStudy(t *testing.T) {
	want := mustParse(t, accented)
	if s := want.Spec; s.Variables[0].Name != "Débit moyen" || string(s.Params) != `{"Size":"Large","size":0.07}` {
		t.Fatalf("names or params changed: %+v", s)
	}
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(accented) }
	windows := with("\n", "\r\n")
	for name, text := range map[string]string{
		"BOM":                "\uFEFF" + windows,
		"CR":                 with("\n", "\r"),
		"UTF-16LE":           encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), windows),
		"UTF-16BE":           encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), windows),
		"UTF-16LE, no BOM":   encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), windows),
		"UTF-16BE, no BOM":   encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), windows),
		"Windows-1252":       encoded(t, charmap.Windows1252, windows),
		"separate accents":   norm.NFD.String(accented),
		"one such accent":    with("{name: Débit", "{name: De\u0301bit"),
		"case of keys":       with("name:", "Name:", "command:", "COMMAND:", "value:", "Value:", "params:", "Params:", "rule:", "Rule:"),
		"case of choices":    with("scsr", "SCSR", "two_stage", "Two_Stage", "skip", "Skip", "true", "TRUE", "10m", "10M"),
		"quotes":             with("0.05", `"0.05"`, "100000", "'1e5'", "true", `"true"`),
		"underscores":        with("100000", "100_000"),
		"percent":            with("0.05", "5%", "0.95", "95 %", "0.07", "7%"),
		"overridden merge":   with("{name: Débit", "{<<: {MAX: 3}, name: Débit"),
		"schema for editors": accented + "$schema: zeroin.schema.json\n",
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(want, mustParse(t, text)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestPercentIsExactlyItsFraction(t *testing.T) {
	for i := range 10_000 {
		percent := fmt.Sprintf("%d.%02d%%", i/100, i%100)
		want, _ := strconv.ParseFloat(fmt.Sprintf("0.%04d", i), 64)
		if got, ok := ParseNumber(percent); !ok || got != want {
			t.Fatalf("%s is %v, want %v", percent, got, want)
		}
	}
}

func TestWhatCouldBeMisreadGetsItsLine(t *testing.T) {
	const notUTF8 = ":4: this is not UTF-8"
	for tail, want := range map[string]string{
		"seed: 1\nSeed: 2":                          `:5: the key "Seed" is already on line 4`,
		"solver: {name: sa, gain: 1, GAIN: 2}":      `:4: the key "GAIN" is already on line 4`,
		"tolerance: {Rate: 1}":                      `:4: tolerance: no variable is named "Rate"`,
		"solver:\n  name: sa\n  options: {gain: 1}": ":6: solver: there is no \"options\" key; write each option beside the name",
		"tolerance: 5%":                             ":4: tolerance is in the variable's own units",
		"retries: 100%":                             ":4: retries must be a whole number",

		"confidence: 0,95":                 `:4: confidence must be a number, not "0,95"; write a decimal point`,
		"solver:\n  name: sa\n  gain: 0,5": "write a decimal point",
		"params:\n  a: 0,05":               `:5: params: "0,05" has a comma`,
		"params:\n  a:\n  - 1.000,5":       `:6: params: "1.000,5" has a comma`,
		"params: {a: 2,5%}":                `:4: a comma cuts "5%" off`,
		"params: {a: [0,05]}":              `:4: the comma in "0,05" makes two items`,
		"params: {a: [1,5, 2,5]}":          `:4: the comma in "1,5" makes two items`,
		"params: {a: [3, -1,5]}":           `:4: the comma in "-1,5" makes two items`,
		"params: {a: [0,5; 1,5]}":          ":4: the comma in",

		"name: “a”":                  ":4: \"“a”\" starts with the curly quote",
		"params:\n  ‘a’: 1":          ":5: \"‘a’\" starts with the curly quote",
		"params: {a: −1}":            ":4: \"−1\" starts with a long dash",
		"params:\n\u00a0\u00a0a: 1":  ":5: this line holds a no-break",
		"params: {a: 1\u00a0}":       "no-break or invisible space (U+00A0)",
		"params: {a:\u00a01}":        "no-break or invisible space (U+00A0)",
		"params: {a: 1\u202f000}":    "no-break or invisible space (U+202F)",
		"params:\n  a: 1\n\tb: 2":    ":6: YAML does not allow tabs",
		"params:\n  a:\n  \tb: 2":    ":6: YAML does not allow tabs",
		"observe:\n\t- a":            ":5: YAML does not allow tabs",
		"params:\n  a:\n\t\t5":       ":6: YAML does not allow tabs",
		"name: é\xe9":                notUTF8,
		"name: \xe9\nobserve: [été]": notUTF8,

		encoded(t, charmap.Windows1251, "name: Склад"): notUTF8,
		encoded(t, japanese.ShiftJIS, "name: テスト"):     notUTF8,
		encoded(t, simplifiedchinese.GBK, "name: 库存"):  notUTF8,
		encoded(t, korean.EUCKR, "name: 재고"):           notUTF8,
	} {
		_, err := parse("s.yaml", []byte(minimal+tail), Overrides{})
		wantLines(t, err, want)
	}
	for text, want := range map[string]string{
		"```yaml\n" + minimal + "```":   ":1: remove the Markdown code fence",
		"\n// a study\n{}":              ":2: a comment starts with #",
		"\xff\xfea\x00\n\x00\x00\xd8":   ":2: this UTF-16 text is damaged",
		"\xff\xfea\x00b":                ":1: this UTF-16 text is damaged",
		"\xff\xfe\x00\x00a\x00\x00\x00": ":1: this is not UTF-8 or UTF-16",
	} {
		_, err := parse("s.yaml", []byte(text), Overrides{})
		wantLines(t, err, want)
	}
}

func TestWhatIsMeantIsKept(t *testing.T) {
	for written, want := range map[string]string{
		"[1,5]":                      "[1,5]",
		"[0, 05]":                    "[0,5]",
		"[1,2,3, 4,5,6]":             "[1,2,3,4,5,6]",
		"[1,2,\n    3,4]":            "[1,2,3,4]",
		"[[1,0], [0,1]]":             "[[1,0],[0,1]]",
		"[0,0.5, 1]":                 "[0,0.5,1]",
		"|\n    a\n    \tb\n":        `"a\n\tb\n"`,
		"1,2,3":                      `"1,2,3"`,
		`["0,05", "5%", "“a”", l’a]`: `["0,05","5%","“a”","l’a"]`,
		"'a\u00a0e\u0301'":           "\"a\u00a0e\u0301\"",
		"|\n    “a\u00a0”":           "\"“a\u00a0”\"",
		"1 # “a\u00a0”":              "1",
	} {
		if got := string(mustParse(t, minimal+"params:\n  a: "+written).Spec.Params); got != `{"a":`+want+"}" {
			t.Errorf("%s came out as %s", written, got)
		}
	}
}

func TestAnOddSpaceAnywhereIsHarmlessOrGetsItsLine(t *testing.T) {
	text := complete + "minimize: cost\n"
	text = strings.Replace(text, "{lead_time: 3}", "\n  a:\n    b: 1\n    c:\n      - 2\n      - d: 3\n        e: [4, 5]\n  f: 6", 1)
	want := mustParse(t, text)
	for _, gap := range regexp.MustCompile(` +|(?m)$`).FindAllStringIndex(text, -1) {
		line := 1 + strings.Count(text[:gap[0]], "\n")
		for _, odd := range []string{"\t", " \t", "\u00a0"} {
			got, err := parse(want.Path, []byte(text[:gap[0]]+odd+text[gap[1]:]), Overrides{})
			if err == nil && !cmp.Equal(want, got) {
				t.Errorf("%q on line %d changed the study: %s", odd, line, got.Spec.Params)
			}
			if err != nil && !regexp.MustCompile(fmt.Sprintf(`:%d: .*(tab|no-break)`, line)).MatchString(err.Error()) {
				t.Errorf("%q on line %d: %v", odd, line, err)
			}
		}
	}
}
