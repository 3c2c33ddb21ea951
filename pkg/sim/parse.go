package sim

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// parseLine reads the outputs from a line of numbers or JSON. NaN and
// infinities pass, for checkOutputs to name.
func parseLine(line string, names []string, out []float64) error {
	line = strings.TrimPrefix(line, "\uFEFF")
	parse := parseNumbers
	if strings.HasPrefix(line, "{") || strings.HasPrefix(line, "[") {
		parse = parseJSON
	}
	if err := parse(line, names, out); err != nil {
		return fmt.Errorf("%w; the last line of stdout was %s", err, quote(line))
	}
	return nil
}

func parseNumbers(line string, names []string, out []float64) error {
	var values []float64
	for group := range strings.SplitSeq(strings.TrimSuffix(line, ","), ",") {
		words := strings.Fields(group)
		if len(words) == 0 {
			return errors.New("a value is missing before a comma")
		}
		for _, word := range words {
			value, ok := parseNumber(word)
			if !ok {
				return fmt.Errorf("%s is not a number", quote(word))
			}
			values = append(values, value)
		}
	}
	copy(out, values)
	return checkCount(len(values), names)
}

func parseNumber(word string) (float64, bool) {
	switch word = strings.ToLower(word); word {
	case "true":
		return 1, true
	case "false":
		return 0, true
	case "-nan": // as C prints some NaNs
		word = "nan"
	}
	value, err := strconv.ParseFloat(word, 64)
	return value, err == nil || errors.Is(err, strconv.ErrRange)
}

// bareWord matches the strings of a JSON text, so as to pass over them, and the
// words that Python and others write for numbers that JSON lacks.
var bareWord = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?(?i:nan|inf(?:inity)?)`)

// wordMark starts a string that stands for a bare word.
const wordMark = "\uFDD0"

// parseJSON reads a list in the order of names, or a map by name.
func parseJSON(text string, names []string, out []float64) error {
	if !json.Valid([]byte(text)) {
		text = bareWord.ReplaceAllStringFunc(text, func(match string) string {
			if match[0] == '"' {
				return match
			}
			return `"` + wordMark + match + `"`
		})
	}
	values, err := orderValues([]byte(text), names)
	if err != nil {
		return err
	}
	for i, value := range values {
		var ok bool
		if out[i], ok = parseNumber(strings.TrimSuffix(strings.TrimPrefix(string(value), `"`+wordMark), `"`)); !ok {
			return fmt.Errorf("output %q is %s, not a number", names[i], shorten(string(value), maxQuote))
		}
	}
	return nil
}

// orderValues returns one JSON value for each name.
func orderValues(data []byte, names []string) ([]json.RawMessage, error) {
	var list []json.RawMessage
	if json.Unmarshal(data, &list) == nil {
		return list, checkCount(len(list), names)
	}
	var byName map[string]json.RawMessage
	if err := json.Unmarshal(data, &byName); err != nil {
		return nil, fmt.Errorf("not valid JSON (%w)", err)
	}
	for _, name := range names {
		value, ok := byName[name]
		if !ok {
			return nil, fmt.Errorf("output %q is missing among %s", name, listNames(slices.Sorted(maps.Keys(byName))))
		}
		list = append(list, value)
	}
	return list, nil
}

func checkCount(count int, names []string) error {
	if count == len(names) {
		return nil
	}
	noun := "values"
	if count == 1 {
		noun = "value"
	}
	return fmt.Errorf("gave %d %s, but the study needs %d %s", count, noun, len(names), listNames(names))
}

const maxQuote = 120

func quote(text string) string { return strconv.Quote(shorten(text, maxQuote)) }

func listNames(names []string) string {
	return "(" + shorten(strings.Join(names, ", "), maxQuote) + ")"
}
