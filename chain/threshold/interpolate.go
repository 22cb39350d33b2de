package threshold

import (
	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
)

// weightsAtZero returns the Lagrange basis of the shares' distinct members at
// 0, where member i sits at i+1: Πⱼxⱼ / (xᵢ·Πⱼ≠ᵢ(xⱼ−xᵢ)).
func weightsAtZero(shares []Share) []fr.Element {
	xs := make([]fr.Element, len(shares))
	product := fr.One()
	for i, share := range shares {
		product.Mul(&product, xs[i].SetUint64(uint64(share.Member)+1))
	}
	denominators := make([]fr.Element, len(xs))
	for i := range xs {
		denominators[i] = xs[i]
		for j := range xs {
			if j != i {
				var gap fr.Element
				denominators[i].Mul(&denominators[i], gap.Sub(&xs[j], &xs[i]))
			}
		}
	}
	weights := fr.BatchInvert(denominators)
	for i := range weights {
		weights[i].Mul(&weights[i], &product)
	}
	return weights
}

// weightedSum returns Σ weights[i]·points[i] by Straus's method, four bits at
// a time. gnark-crypto's MultiExp is tuned for thousands of points, and starts
// dozens of goroutines for a handful.
func weightedSum(points []bls.G1Affine, weights []fr.Element) bls.G1Affine {
	multiples := make([][15]bls.G1Jac, len(points)) // [i][d-1] is d·points[i]
	digits := make([][fr.Bytes]byte, len(points))
	for i := range points {
		digits[i] = weights[i].Bytes()
		row := &multiples[i]
		row[0].FromAffine(&points[i])
		for d := 1; d < len(row); d++ {
			row[d].Set(&row[d-1]).AddMixed(&points[i])
		}
	}
	var result bls.G1Affine // the identity
	var sum bls.G1Jac
	sum.FromAffine(&result)
	for position := range fr.Bytes {
		for _, shift := range [...]int{4, 0} {
			sum.DoubleAssign().DoubleAssign().DoubleAssign().DoubleAssign()
			for i := range points {
				if d := digits[i][position] >> shift & 15; d != 0 {
					sum.AddAssign(&multiples[i][d-1])
				}
			}
		}
	}
	return *result.FromJacobian(&sum)
}
