package web

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/zeroin/zeroin/internal/studyfile"
)

// keyOrder is the order in which people write a study file. Other keys follow by name.
var keyOrder = []string{"name", "simulator", "variables", "start", "min", "max", "targets", "observe", "params", "solver", "budget"}

type fileSettings map[string]json.RawMessage

// StudyFile writes the study's settings, with its first budget. Values stay in
// JSON, which is YAML too and needs no rules for quoting.
func (v studyView) StudyFile() (string, error) {
	submission, err := studyfile.Submission(&v.Spec)
	if err != nil {
		return "", err
	}
	var file fileSettings
	if err := json.Unmarshal(submission, &file); err != nil {
		return "", err
	}
	if v.Origin != nil {
		if file["simulator"], err = simulatorBlock(v.Origin.Simulator); err != nil {
			return "", err
		}
	}
	var text strings.Builder
	for _, key := range file.keys() {
		var one fileSettings
		var many []fileSettings
		switch value := file[key]; {
		case (key == "simulator" || key == "solver") && json.Unmarshal(value, &one) == nil:
			fmt.Fprintf(&text, "%s: %s\n", key, one.inline())
		case json.Unmarshal(value, &many) == nil:
			fmt.Fprintf(&text, "%s:\n", key)
			for _, item := range many {
				fmt.Fprintf(&text, "  - %s\n", item.inline())
			}
		default:
			fmt.Fprintf(&text, "%s: %s\n", key, value)
		}
	}
	return text.String(), nil
}

func simulatorBlock(s studyfile.Simulator) ([]byte, error) {
	timeout := ""
	if s.Timeout > 0 {
		timeout = s.Timeout.String()
	}
	s.Dir, s.Timeout = "", 0
	return json.Marshal(struct {
		studyfile.Simulator
		Limit string `json:"timeout,omitempty"`
	}{s, timeout})
}

// keys returns those that are set.
func (s fileSettings) keys() []string {
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(s)), func(key string) bool { return slices.Contains(keyOrder, key) })
	return slices.DeleteFunc(slices.Concat(keyOrder, others), func(key string) bool {
		value := string(s[key])
		return slices.Contains([]string{"", "null", "{}", "[]"}, value) || key == "integer" && value == "false"
	})
}

func (s fileSettings) inline() string {
	var pairs []string
	for _, key := range s.keys() {
		pairs = append(pairs, key+": "+string(s[key]))
	}
	return "{" + strings.Join(pairs, ", ") + "}"
}

// Commands spends the budget in the same instalments, as the digits depend on them.
func (v studyView) Commands() string {
	lines, ref := []string{"zeroin run reproduce.yaml --fresh"}, "last"
	if v.Origin == nil {
		lines, ref = []string{"id=$(zeroin submit reproduce.yaml)"}, `"$id"`
	}
	for i, total := range v.Budgets {
		if i > 0 {
			lines = append(lines, fmt.Sprintf("zeroin extend %s --budget %d", ref, total))
		}
	}
	if v.Origin == nil {
		lines = append(lines, "zeroin wait "+ref)
	}
	return strings.Join(lines, "\n")
}
