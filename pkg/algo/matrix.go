package algo

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// matrix is a list of rows.
type matrix [][]float64

func newMatrix(rows, columns int) matrix {
	m, cells := make(matrix, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = cells[i*columns : (i+1)*columns]
	}
	return m
}

func (m matrix) times(v []float64) []float64 {
	product := make([]float64, len(m))
	for i, row := range m {
		product[i] = dot(row, v)
	}
	return product
}

// inverse returns the inverse of a well-scaled square matrix, or nil if it is
// singular as far as float64 can tell.
func (m matrix) inverse() matrix {
	dense := mat.NewDense(len(m), len(m), nil)
	for i, row := range m {
		if !finite(dot(row, row)) {
			return nil
		}
		dense.SetRow(i, row)
	}
	if dense.Inverse(dense) != nil {
		return nil
	}
	inverse := make(matrix, len(m))
	for i := range inverse {
		inverse[i] = dense.RawRowView(i)
	}
	return inverse
}

// dot adds in index order, so its bits do not depend on where a and b lie in memory.
func dot(a, b []float64) float64 {
	sum := 0.0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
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
