package cli

import "testing"

func TestSchemaIsPrintedAsJSON(t *testing.T) {
	var schema struct{ Properties map[string]any }
	invoke(t, 0, "schema").decode(&schema)
	if schema.Properties["variables"] == nil {
		t.Errorf("the schema has the keys %v", schema.Properties)
	}
}
