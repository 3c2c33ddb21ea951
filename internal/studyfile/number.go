package studyfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/zeroin/zeroin/internal/wording"
)

// number is a numeral's value, and whether it was written as an integer.
type number struct {
	value float64
	// digits holds an integer in decimal, exactly. It is empty for a float.
	digits  string
	percent bool
}

const digitGroups = `[0-9]+(_[0-9]+)*`

var (
	decimalInteger = regexp.MustCompile(`^[-+]?` + digitGroups + `$`)
	radixInteger   = regexp.MustCompile(`^0x[0-9a-fA-F]+$|^0o[0-7]+$`)
	decimalFloat   = regexp.MustCompile(`^[-+]?(` + digitGroups + `(\.(` + digitGroups + `)?)?|\.` + digitGroups + `)([eE][-+]?[0-9]+)?$`)
	notFinite      = regexp.MustCompile(`^[-+]?\.(inf|Inf|INF|nan|NaN|NAN)$`)
)

// parseNumber is the one place where text becomes a number. It takes the
// numerals of YAML 1.2, so 010 is ten, underscores between digits and percentages.
func parseNumber(text string) (number, bool) {
	switch {
	case strings.HasSuffix(text, "%"):
		return parsePercent(strings.TrimSuffix(text[:len(text)-1], " "))
	case radixInteger.MatchString(text):
		whole, err := strconv.ParseUint(text, 0, 64)
		return number{value: float64(whole), digits: strconv.FormatUint(whole, 10)}, err == nil
	case notFinite.MatchString(text):
		return number{value: math.NaN()}, true
	case !decimalFloat.MatchString(text):
		return number{}, false
	}
	bare := strings.ReplaceAll(text, "_", "")
	value, _ := strconv.ParseFloat(bare, 64) // Overflow gives an infinity, which callers refuse.
	if !decimalInteger.MatchString(text) {
		return number{value: value}, true
	}
	digits := strings.TrimLeft(bare, "+-0")
	switch {
	case digits == "":
		return number{digits: "0"}, true
	case value < 0:
		digits = "-" + digits
	}
	return number{value: value, digits: digits}, true
}

// parsePercent moves the decimal point, since dividing by 100 would round twice.
func parsePercent(text string) (number, bool) {
	if !decimalFloat.MatchString(text) {
		return number{}, false
	}
	n, ok := parseNumber(text + "e-2")
	n.percent = true
	return n, ok
}

// ParseNumber reads a finite number as a study file would.
func ParseNumber(text string) (float64, bool) {
	n, ok := parseNumber(text)
	return n.value, ok && wording.Finite(n.value)
}

// whole returns the number as an integer if it is exactly one, as 1e5 is.
func (n number) whole() (int64, bool) {
	if n.digits != "" {
		whole, err := strconv.ParseInt(n.digits, 10, 64)
		return whole, err == nil
	}
	const exactBelow = 1 << 53
	return int64(n.value), n.value == math.Trunc(n.value) && math.Abs(n.value) < exactBelow
}

// json keeps a float apart from an integer, as Python and R do.
func (n number) json() string {
	if n.digits != "" {
		return n.digits
	}
	text := wording.Number(n.value)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}
