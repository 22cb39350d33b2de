// Package lagrange is Lagrange coding over GF(256).
//
// K plain strips are the values of a polynomial at the points 0 to K−1, one
// for each community, and node i holds its value at K+i. A [Code] encodes
// them, [Interpolate] goes from any K values to any other, and [Decode] does
// so when some of the values are lies. A value is a vector of bytes: each
// coordinate has its own polynomial.
package lagrange

import (
	"bytes"

	"weft/chain/gf256"
)

// Weights returns the Lagrange basis of points, evaluated at at: a polynomial
// of degree below len(points) has p(at) = Σ weights[i]·p(points[i]). It panics
// if a point is repeated.
func Weights(points []byte, at byte) []byte {
	weights := make([]byte, len(points))
	newBasis(points).evaluate(weights, at)
	return weights
}

// Interpolate overwrites dst with the value at at of the polynomial that is
// values[i] at points[i]. The points are distinct, and each value is as long
// as dst and does not overlap it.
func Interpolate(dst []byte, points []byte, values [][]byte, at byte) {
	gf256.Combine(dst, Weights(points, at), values)
}

// basis is a Lagrange basis in barycentric form: quadratic to build, then
// linear to evaluate.
type basis struct {
	points []byte
	scales []byte // 1 / Πⱼ≠ᵢ(xᵢ−xⱼ)
}

func newBasis(points []byte) basis {
	scales := bytes.Repeat([]byte{1}, len(points))
	// The inner loop runs over i so that its products do not wait on each other.
	for j, other := range points {
		for i, x := range points {
			if i != j {
				scales[i] = gf256.Mul(scales[i], x^other)
			}
		}
	}
	for i, product := range scales {
		scales[i] = gf256.Inv(product)
	}
	return basis{points, scales}
}

// evaluate overwrites weights with each basis polynomial's value at at.
func (b basis) evaluate(weights []byte, at byte) {
	if i := bytes.IndexByte(b.points, at); i >= 0 {
		clear(weights)
		weights[i] = 1
		return
	}
	vanishing := byte(1)
	for _, x := range b.points {
		vanishing = gf256.Mul(vanishing, at^x)
	}
	for i, x := range b.points {
		weights[i] = gf256.Mul(vanishing, gf256.Div(b.scales[i], at^x))
	}
}
