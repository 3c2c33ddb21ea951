package algo

import (
	"math"
	"slices"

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

// orientation returns the sign of the determinant, by elimination with pivoting.
func (m matrix) orientation() int {
	rows, sign := make(matrix, len(m)), 1
	for k, row := range m {
		rows[k] = slices.Clone(row)
	}
	for i := range rows {
		for k := i + 1; k < len(rows); k++ {
			if math.Abs(rows[k][i]) > math.Abs(rows[i][i]) {
				rows[i], rows[k], sign = rows[k], rows[i], -sign
			}
		}
		if rows[i][i] == 0 {
			return 0
		} else if rows[i][i] < 0 {
			sign = -sign
		}
		for _, row := range rows[i+1:] {
			factor := row[i] / rows[i][i]
			for l := range row {
				row[l] -= factor * rows[i][l]
			}
		}
	}
	return sign
}

// cholesky returns the lower triangular L with L L' = m. It reads m's lower triangle.
func cholesky(m matrix) matrix {
	factor := newMatrix(len(m), len(m))
	for k, row := range factor {
		for l := range k {
			row[l] = (m[k][l] - dot(row[:l], factor[l])) / factor[l][l]
		}
		row[k] = math.Sqrt(max(m[k][k]-dot(row[:k], row), 1e-6*m[k][k]))
	}
	return factor
}

// invertLower inverts a lower triangular matrix, however its rows are scaled.
func invertLower(m matrix) matrix {
	inverse := newMatrix(len(m), len(m))
	for k, row := range m {
		inverse[k][k] = 1
		for l := range k {
			inverse[k] = shifted(inverse[k], -row[l], inverse[l])
		}
		inverse[k] = scaledBy(inverse[k], 1/row[k])
	}
	return inverse
}
