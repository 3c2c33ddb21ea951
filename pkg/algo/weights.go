package algo

import "slices"

// minimaxWeights returns the weights, none negative and adding up to 1, that
// give the least mean squared error when independent readings have these
// variances and all their biases share a sign (Sacks and Ylvisaker, 1978). They
// are (1 - cut*bias) / variance, and 0 where that is negative.
func minimaxWeights(variances, biases []float64) []float64 {
	cut := 0.0
	// Each pass drops readings, until the set is stable.
	for range len(biases) + 1 {
		first, second := 0.0, 1.0
		for n, bias := range biases {
			if cut*bias < 1 {
				first += bias / variances[n]
				second += square(bias) / variances[n]
			}
		}
		if !(first/second > cut) {
			break
		}
		cut = first / second
	}
	weights, total := make([]float64, len(biases)), 0.0
	for n, bias := range biases {
		if kept := 1 - cut*bias; kept > 1e-9 {
			weights[n] = kept / variances[n]
			total += weights[n]
		}
	}
	if total == 0 {
		// Bias dwarfs noise, so the least biased reading stands alone.
		weights[max(slices.Index(biases, slices.Min(biases)), 0)], total = 1, 1
	}
	for n := range weights {
		weights[n] /= total
	}
	return weights
}
