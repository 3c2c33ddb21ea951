package algo

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// option is one setting of a method. Its check says what is wrong with a value.
type option struct {
	name  string
	check func(value any) error
}

// numberOption takes a finite number that meets a rule, which wanted puts in words.
func numberOption(name, wanted string, allowed func(float64) bool) option {
	return option{name, func(value any) error {
		if number, ok := value.(float64); !ok || !finite(number) || !allowed(number) {
			return fmt.Errorf("option %s is %v: give %s", name, value, wanted)
		}
		return nil
	}}
}

func positiveOption(name string) option {
	return numberOption(name, "a number above 0", func(v float64) bool { return v > 0 })
}

func countOption(name string, least, most float64) option {
	return numberOption(name, fmt.Sprintf("a whole number from %.0f to %.0f", least, most),
		func(v float64) bool { return v == math.Trunc(v) && least <= v && v <= most })
}

func choiceOption(name string, choices ...string) option {
	return option{name, func(value any) error {
		if text, ok := value.(string); !ok || !slices.Contains(choices, text) {
			return fmt.Errorf("option %s is %v: choose from %s", name, value, strings.Join(choices, ", "))
		}
		return nil
	}}
}

func switchOption(name string) option {
	return option{name, func(value any) error {
		if _, ok := value.(bool); !ok {
			return fmt.Errorf("option %s is %v: give true or false", name, value)
		}
		return nil
	}}
}

// optionOr returns a checked option's value, or its default.
func optionOr[T float64 | string | bool](options map[string]any, name string, otherwise T) T {
	if value, given := options[name].(T); given {
		return value
	}
	return otherwise
}
