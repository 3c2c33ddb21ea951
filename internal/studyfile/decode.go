package studyfile

import (
	"fmt"
	"slices"

	"github.com/zeroin/zeroin/pkg/protocol"
)

func (d *decoder) study(root *node, file *File, simulator func(field, *Simulator)) {
	spec := &file.Spec
	d.object(field{node: root}, readers{
		{"name", d.text(&spec.Name)},
		{"simulator", func(f field) { simulator(f, &file.Simulator) }},
		{"variables", func(f field) { spec.Variables = d.variables(f) }},
		{"targets", func(f field) { spec.Targets = d.targets(f) }},
		{"observe", func(f field) { spec.Observe = d.observe(f) }},
		{"minimize", d.text(&spec.Minimize)},
		{"maximize", d.text(&spec.Maximize)},
		{"params", func(f field) { spec.Params = d.params(f) }},
		{"solver", func(f field) { d.solver(f, &spec.Solver) }},
		{"budget", integer(d, &spec.Budget)},
		{"tolerance", func(f field) { d.tolerance(f, spec) }},
		{"confidence", d.float(&spec.Confidence)},
		{"seed", integer(d, &spec.Seed)},
		{"parallelism", integer(d, &spec.Parallelism)},
		{"lookahead", d.float(&spec.Lookahead)},
		{"retries", integer(d, &spec.Retries)},
		{"on_failure", d.text(&spec.OnFailure)},
	})
	if _, named := d.lines["simulator/name"]; !named {
		file.Simulator.Name = spec.Name
		d.broken["simulator/name"] = true // Any fault in it is one of the study's name.
	}
	spec.Simulator = file.Simulator.Name
}

// nameLabel is what messages call the variable or target at a position.
func nameLabel(noun, name string, position int) string {
	if name == "" {
		return fmt.Sprintf("%s %d", noun, position+1)
	}
	return noun + " " + quote(name)
}

// named labels a list item by its name, and reports whether it is a map.
func (d *decoder) named(f *field, noun string, position int, example string) bool {
	name := ""
	if e, ok := f.find("name"); ok {
		name = e.value.text
	}
	f.label = nameLabel(noun, name, position)
	if f.kind != mapNode {
		d.expected(*f, "a map such as "+example)
	}
	return f.kind == mapNode
}

func (d *decoder) variables(f field) []protocol.Variable {
	const example = "{name: rate, min: 0, max: 10}"
	items := d.list(f, "a list such as ["+example+"]")
	variables := make([]protocol.Variable, len(items))
	for i, item := range items {
		if !d.named(&item, "variable", i, example) {
			continue
		}
		v := &variables[i]
		d.object(item, readers{
			{"name", d.text(&v.Name)},
			{"start", d.optionalFloat(&v.Start)},
			{"min", d.optionalFloat(&v.Min)},
			{"max", d.optionalFloat(&v.Max)},
			{"integer", d.boolean(&v.Integer)},
		})
		if d.broken[item.place.key("min")] || d.broken[item.place.key("max")] {
			d.broken[item.place.key("start")] = true // Whether it needs one is unknown.
		}
	}
	return variables
}

func (d *decoder) targets(f field) []protocol.Target {
	const example = "{name: wait, value: 5}"
	items := d.list(f, "a list such as ["+example+"]")
	targets := make([]protocol.Target, len(items))
	for i, item := range items {
		if !d.named(&item, "target", i, example) {
			continue
		}
		d.object(item, readers{
			{"name", d.text(&targets[i].Name)},
			{"value", d.float(&targets[i].Value)},
		})
		if _, ok := item.find("value"); !ok && !d.broken[item.place.key("value")] {
			d.report(item.line, "%s needs a value: the mean to aim for", item.label)
		}
	}
	return targets
}

func (d *decoder) observe(f field) []string {
	var names []string
	for _, item := range d.list(f, "a list of names such as [cost]") {
		names = append(names, "")
		d.text(&names[len(names)-1])(item)
	}
	return names
}

func (d *decoder) solver(f field, solver *protocol.Solver) {
	switch f.kind {
	case scalarNode:
		solver.Name = f.text
	case mapNode:
		for _, e := range f.entries {
			option := d.child(f, e, "solver: "+quote(e.key))
			if e.key == "name" {
				d.text(&solver.Name)(option)
			} else if value, ok := d.option(option); ok {
				if solver.Options == nil {
					solver.Options = map[string]any{}
				}
				solver.Options[e.key] = value
			}
		}
	default:
		d.expected(f, "a name such as auto, or a map with a name and options")
	}
}

func (d *decoder) option(f field) (any, bool) {
	if f.kind != scalarNode {
		d.expected(f, "a number, text, true or false")
		return nil, false
	}
	if value, ok := f.boolean(); ok {
		return value, true
	}
	if _, ok := parseNumber(f.text); ok {
		n, ok := d.numeral(f)
		return n.value, ok
	}
	return f.text, true
}

func (d *decoder) tolerance(f field, spec *protocol.Spec) {
	switch f.kind {
	case nullNode:
	case scalarNode:
		all := d.halfWidth(f)
		for i := range spec.Variables {
			spec.Variables[i].Tolerance = all
		}
	case mapNode:
		names := spec.VariableNames()
		for _, e := range f.entries {
			value := d.halfWidth(d.child(f, e, "tolerance of "+quote(e.key)))
			if i := slices.Index(names, e.key); i >= 0 {
				spec.Variables[i].Tolerance = value
			} else if len(names) > 0 && len(names) <= maxVariables && !slices.Contains(names, "") {
				d.report(e.line, "tolerance: no variable is named %s; %s", quote(e.key), Suggest(e.key, names))
			}
		}
	default:
		d.expected(f, "a number, or a map from variable names to numbers")
	}
}

func (d *decoder) halfWidth(f field) float64 {
	n, ok := d.numeral(f)
	if ok && n.value <= 0 {
		d.reject(f, "%s must be above 0, not %s; leave it out to use the whole budget", f.label, f.text)
		return 0
	}
	return n.value
}
