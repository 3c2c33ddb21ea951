package studyfile

import (
	"encoding/json"
	"maps"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/zeroin/zeroin/internal/models"
	"github.com/zeroin/zeroin/pkg/algo"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sim"
)

type schemaPart struct {
	Description             string
	Properties, Definitions map[string]schemaPart
	Items                   *schemaPart
	Enum                    []string
	Default                 any
}

func readSchema(t *testing.T) (schema schemaPart) {
	t.Helper()
	if err := json.Unmarshal([]byte(Schema), &schema); err != nil {
		t.Fatal(err)
	}
	return schema
}

func TestSchemaHasTheReadersKeys(t *testing.T) {
	schema, d := readSchema(t), newDecoder()
	for name, c := range map[string]struct {
		part schemaPart
		read readers
	}{
		"study":     {schema, d.studyKeys(&File{}, nil)},
		"variable":  {*schema.Properties["variables"].Items, d.variableKeys(&protocol.Variable{})},
		"target":    {*schema.Properties["targets"].Items, d.targetKeys(&protocol.Target{})},
		"umbridge":  {schema.Properties["simulator"].Properties["umbridge"], d.umbridgeKeys(&sim.UMBridge{})},
		"simulator": {schema.Properties["simulator"], slices.Concat(d.simulatorKeys(&Simulator{}))},
	} {
		unread := maps.Clone(c.part.Properties)
		for _, r := range c.read {
			if unread[r.key].Description == "" {
				t.Errorf("the schema does not describe the %s key %q", name, r.key)
			}
			delete(unread, r.key)
		}
		if len(unread) > 0 {
			t.Errorf("the reader lacks the %s keys %q", name, slices.Sorted(maps.Keys(unread)))
		}
	}
}

func TestSchemaHasTheReadersChoicesAndDefaults(t *testing.T) {
	schema := readSchema(t)
	if diff := cmp.Diff(algo.Names(), schema.Definitions["solver"].Enum); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(models.Names(), schema.Properties["simulator"].Properties["builtin"].Enum); diff != "" {
		t.Error(diff)
	}
	text := minimal
	for key, part := range schema.Properties {
		if part.Default != nil {
			value, _ := json.Marshal(part.Default)
			text += key + ": " + string(value) + "\n"
		}
	}
	if diff := cmp.Diff(mustParse(t, minimal), mustParse(t, text)); diff != "" {
		t.Error(diff)
	}
}
