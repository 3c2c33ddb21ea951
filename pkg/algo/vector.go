package algo

import "math"

// dot adds in index order, so its bits do not depend on where a and b lie in memory.
func dot(a, b []float64) float64 {
	sum := 0.0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func norm(v []float64) float64 { return math.Sqrt(dot(v, v)) }

// shifted returns a + t*b.
func shifted(a []float64, t float64, b []float64) []float64 {
	sum := make([]float64, len(a))
	for i, v := range a {
		sum[i] = v + t*b[i]
	}
	return sum
}

func difference(a, b []float64) []float64 { return shifted(a, -1, b) }

func scaledBy(v []float64, factor float64) []float64 {
	return shifted(make([]float64, len(v)), factor, v)
}

// combine returns the weighted sum of the points.
func combine(points matrix, weights []float64) []float64 {
	sum := make([]float64, len(points[0]))
	for j, p := range points {
		for i, v := range p {
			sum[i] += weights[j] * v
		}
	}
	return sum
}

// separation is the largest difference between two points in any variable.
func separation(a, b []float64) float64 {
	largest := 0.0
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i]))
	}
	return largest
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func square(v float64) float64 { return v * v }

func clamp(v, low, high float64) float64 { return min(max(v, low), high) }

// ratio returns a/b, taking 0/0 as 0.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}
