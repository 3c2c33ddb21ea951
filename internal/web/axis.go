package web

import (
	"math"
	"strconv"
)

// drawable leaves out NaN, and values so large that their differences overflow.
func drawable(v float64) bool { return math.Abs(v) < 1e300 }

// extent is the range of some values. Its zero value holds none.
type extent struct {
	low, high float64
	known     bool
}

func (e *extent) include(values ...float64) {
	for _, v := range values {
		switch {
		case !drawable(v):
		case e.known:
			e.low, e.high = min(e.low, v), max(e.high, v)
		default:
			*e = extent{v, v, true}
		}
	}
}

// padded adds a margin, and gives a width to an extent that has next to none.
func (e extent) padded() extent {
	size, margin := max(math.Abs(e.low), math.Abs(e.high)), (e.high-e.low)/20
	if size < 1e-290 {
		margin = 1
	} else if margin < size*1e-13 {
		margin = size / 10
	}
	return extent{e.low - margin, e.high + margin, e.known}
}

// axis maps an extent to positions in a plot.
type axis struct {
	extent
	from, to float64
}

// position keeps far values near enough for browsers to draw.
func (a axis) position(v float64) float64 {
	part := min(max((v-a.low)/(a.high-a.low), -100), 100)
	return math.Round(10*(a.from+part*(a.to-a.from))) / 10
}

type tick struct {
	At    float64
	Label string
}

// ticks returns up to six round values. Those of a count are whole.
func (a axis) ticks(isCount bool) (ticks []tick) {
	rough := (a.high - a.low) / 5.5
	if isCount {
		rough = max(rough, 1)
	}
	place := int(math.Floor(math.Log10(rough)))
	step := math.Pow10(place)
	switch ratio := rough / step; {
	case ratio > 5:
		step, place = 10*step, place+1
	case ratio > 2:
		step *= 5
	case ratio > 1:
		step *= 2
	}
	for i := range 6 {
		if v := (math.Ceil(a.low/step) + float64(i)) * step; v <= a.high && (v >= 0 || !isCount) {
			ticks = append(ticks, tick{a.position(v), tickLabel(v, place)})
		}
	}
	return ticks
}

// tickLabel writes v down to the digit for 10^place.
func tickLabel(v float64, place int) string {
	switch {
	case v == 0:
		return "0"
	case place < -5 || place > 9:
		digits := int(math.Floor(math.Log10(math.Abs(v))+1e-9)) - place + 1
		return strconv.FormatFloat(v, 'g', max(digits, 1), 64)
	case place >= 6:
		return strconv.FormatFloat(v/1e6, 'f', 0, 64) + "M"
	case place >= 3:
		return strconv.FormatFloat(v/1e3, 'f', 0, 64) + "k"
	}
	return strconv.FormatFloat(v, 'f', max(-place, 0), 64)
}
