package algo

import (
	"math"
	"math/rand/v2"
	"slices"
)

// tiltChoices is how many places are weighed for each tilted start.
const tiltChoices = 6

// startPlacer chooses starts in the unit cube, which stands for the bounds.
type startPlacer struct {
	kind   string
	random *rand.Rand
	// point and stride make the space-filling sequence, which adds powers of the
	// generalised golden ratio to a random point. It is even at every length.
	point, stride []float64
}

func newStartPlacer(p Problem, kind string) *startPlacer {
	d, golden := len(p.Variables), 2.0
	for range 60 {
		golden = math.Pow(1+golden, 1/float64(d+1))
	}
	s := &startPlacer{kind: kind, random: rand.New(rand.NewPCG(uint64(p.Seed), 1))}
	for i := range d {
		s.point, s.stride = append(s.point, s.random.Float64()), append(s.stride, math.Pow(golden, -float64(i+1)))
	}
	return s
}

// waves splits the restarts into groups that run one after another.
func (s *startPlacer) waves(count int) []int {
	if s.kind != "tilted" || count < 24 {
		return []int{count}
	}
	return []int{count - count/3, count / 3}
}

// place returns new restarts, given those that have ended.
func (s *startPlacer) place(count int, ended []*restart) []*restart {
	restarts, rarity := make([]*restart, count), rarities(ended)
	for n := range restarts {
		switch {
		case s.kind == "uniform":
			restarts[n] = &restart{start: s.uniform()}
		case s.kind == "tilted" && len(ended) > 0:
			restarts[n] = &restart{start: s.tilted(ended, rarity, restarts[:n])}
		default:
			restarts[n] = &restart{start: s.even()}
		}
	}
	return restarts
}

func (s *startPlacer) uniform() []float64 {
	u := make([]float64, len(s.point))
	for i := range u {
		u[i] = s.random.Float64()
	}
	return u
}

func (s *startPlacer) even() []float64 {
	for i, stride := range s.stride {
		_, s.point[i] = math.Modf(s.point[i] + stride)
	}
	return slices.Clone(s.point)
}

// tilted follows the paper's remark (iii). Of a few places it takes the one
// with most room around it, favouring those whose nearest start had a rare end.
func (s *startPlacer) tilted(ended []*restart, rarity []float64, placed []*restart) []float64 {
	var best []float64
	bestScore := -1.0
	for range tiltChoices {
		u, room, weight := s.uniform(), math.Inf(1), 0.0
		for n, other := range ended {
			if distance := separation(u, other.start); distance < room {
				room, weight = distance, rarity[n]
			}
		}
		for _, other := range placed {
			room = min(room, separation(u, other.start))
		}
		if score := weight * math.Pow(room, min(float64(len(u)), 4)); score > bestScore {
			best, bestScore = u, score
		}
	}
	return best
}

// rarities returns, for each restart, one over the number that ended as it did.
// All that found nothing count as one end.
func rarities(ended []*restart) []float64 {
	rarity := make([]float64, len(ended))
	for n, a := range ended {
		alike := 0.0
		for _, b := range ended {
			if a == b || !a.isLead() && !b.isLead() || a.isLead() && b.isLead() && a.end.resembles(b.end) {
				alike++
			}
		}
		rarity[n] = 1 / alike
	}
	return rarity
}

// fromUnit maps a point of the unit cube to the bounds.
func fromUnit(variables []Variable, u []float64) []float64 {
	x := make([]float64, len(u))
	for i, v := range variables {
		x[i] = clamp(v.Min+u[i]*(v.Max-v.Min), v.Min, v.Max)
	}
	return x
}

func toUnit(variables []Variable, x []float64) []float64 {
	u := make([]float64, len(x))
	for i, v := range variables {
		u[i] = (x[i] - v.Min) / (v.Max - v.Min)
	}
	return u
}
