package algo

import (
	"slices"
)

// nearestInHull returns the weights of the convex combination of the points that
// lies nearest to the origin. It is Wolfe's method ("Finding the nearest point
// in a polytope"), which is exact after finitely many steps.
func nearestInHull(points matrix) []float64 {
	weights, first, longest := make([]float64, len(points)), 0, 0.0
	for j, p := range points {
		if longest = max(longest, norm(p)); norm(p) < norm(points[first]) {
			first = j
		}
	}
	weights[first] = 1
	face := []int{first}
	for range 50 * len(points) {
		nearest, entering := combine(points, weights), 0
		for j, p := range points {
			if dot(p, nearest) < dot(points[entering], nearest) {
				entering = j
			}
		}
		gain := dot(nearest, nearest) - dot(points[entering], nearest)
		if gain <= 1e-13*longest*longest || slices.Contains(face, entering) {
			break
		}
		face = settleOnFace(points, append(face, entering), weights)
	}
	return weights
}

// settleOnFace moves the weights toward the nearest point of the face's affine
// hull, drops each vertex whose weight runs out on the way, and returns the rest.
func settleOnFace(points matrix, face []int, weights []float64) []int {
	for range len(face) {
		wanted := nearestInSpan(points, face)
		share, leaving := 1.0, -1
		for n, j := range face {
			if reach := ratio(weights[j], weights[j]-wanted[n]); wanted[n] <= 0 && reach <= share {
				share, leaving = reach, n
			}
		}
		for n, j := range face {
			weights[j] = max(weights[j]+share*(wanted[n]-weights[j]), 0)
		}
		if leaving < 0 {
			break
		}
		weights[face[leaving]] = 0
		face = slices.Delete(face, leaving, leaving+1)
	}
	return face
}

// nearestInSpan returns the weights, of any sign and with sum 1, of the point
// nearest to the origin in the affine hull of a face. It orthogonalises the edges,
// since normal equations would square the conditioning of a thin face.
func nearestInSpan(points matrix, face []int) []float64 {
	nearest, weights := slices.Clone(points[face[0]]), make([]float64, len(face))
	weights[0] = 1
	// Each edge is the combination of the vertices that its recipe gives.
	var edges, recipes matrix
	for n := 1; n < len(face); n++ {
		edge, recipe := shifted(points[face[n]], -1, points[face[0]]), make([]float64, len(face))
		recipe[0], recipe[n] = -1, 1
		length := norm(edge)
		for e, earlier := range edges {
			overlap := dot(edge, earlier) / dot(earlier, earlier)
			edge, recipe = shifted(edge, -overlap, earlier), shifted(recipe, -overlap, recipes[e])
		}
		if norm(edge) <= 1e-12*length {
			continue
		}
		edges, recipes = append(edges, edge), append(recipes, recipe)
		along := dot(nearest, edge) / dot(edge, edge)
		nearest, weights = shifted(nearest, -along, edge), shifted(weights, -along, recipe)
	}
	return weights
}
