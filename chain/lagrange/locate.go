package lagrange

import "weft/chain/gf256"

// locateErrors returns the points at which the symbols ys differ from the
// polynomial of degree below dimension that is within budget errors of them,
// if there is one. There are at least dimension + 2·budget points.
func locateErrors(points, ys []byte, dimension, budget int) (blamed []byte, ok bool) {
	locator, ok := errorLocator(points, ys, dimension, budget)
	if !ok {
		return nil, false
	}
	// With fewer errors than the budget, the locator may have roots at right
	// symbols too. So its roots only say which symbols not to interpolate from.
	var clean samples
	for i, x := range points {
		if horner(locator, x) != 0 {
			clean.points, clean.words = append(clean.points, x), append(clean.words, ys[i:i+1])
		}
	}
	p := clean.fit(dimension)
	want := make([]byte, 1)
	for i, x := range points {
		if p.evaluate(want, x); want[0] != ys[i] {
			blamed = append(blamed, x)
		}
	}
	return blamed, len(blamed) <= budget
}

// errorLocator solves the Berlekamp-Welch equations yᵢ·E(xᵢ) = Q(xᵢ) for a
// monic E of degree budget, and returns its coefficients, constant first.
//
// Q is eliminated, which leaves budget unknowns in place of dimension +
// 2·budget. With sᵢ the barycentric scales of all n points, a Q of degree below
// dimension + budget exists exactly if Σᵢ sᵢ·yᵢ·E(xᵢ)·xᵢʲ = 0 for every
// j < n − dimension − budget.
func errorLocator(points, ys []byte, dimension, budget int) (locator []byte, ok bool) {
	syndromes := make([]byte, len(points)-dimension) // Σᵢ sᵢ·yᵢ·xᵢʲ
	terms := newBasis(points).scales
	for i, y := range ys {
		terms[i] = gf256.Mul(terms[i], y)
	}
	for j := range syndromes {
		for i, x := range points {
			syndromes[j] ^= terms[i]
			terms[i] = gf256.Mul(terms[i], x)
		}
	}
	equations := make([][]byte, len(syndromes)-budget)
	for j := range equations {
		equations[j] = append([]byte(nil), syndromes[j:j+budget+1]...)
	}
	locator = make([]byte, budget+1)
	locator[budget] = 1
	_, ok = gf256.Solve(locator[:budget], equations)
	return locator, ok
}

// horner evaluates the polynomial with these coefficients, constant first.
func horner(coefficients []byte, x byte) (y byte) {
	for i := len(coefficients) - 1; i >= 0; i-- {
		y = gf256.Mul(y, x) ^ coefficients[i]
	}
	return y
}
