package bench

import (
	"encoding/json"

	"github.com/zeroin/zeroin/internal/models"
)

// Case is a built-in model with its params and number of variables.
type Case struct {
	Label, Model, Params string
	// Variables is 0 for the model's usual number.
	Variables int
}

const independent = `{"common_random_numbers": false}`

// SingleRootCases returns the cases on which a solver's error ratio is judged.
func SingleRootCases() []Case {
	var cases []Case
	for _, name := range []string{"inventory", "queue", "tolerance", "power", "square", "weibull", "traffic", "units", "saturating"} {
		cases = append(cases, Case{Label: name, Model: name})
	}
	return append(cases,
		Case{"linear-2", "linear", "", 2},
		Case{"linear-10", "linear", "", 10},
		Case{"linear-2-independent", "linear", independent, 2},
		Case{"linear-10-independent", "linear", independent, 10},
	)
}

// Lookup returns the case's model.
func (c Case) Lookup() (*models.Model, error) {
	return models.Lookup(c.Model, json.RawMessage(c.Params), c.Variables)
}
