package mq

import "weft/chain/gf256"

// The parameters of whipped oil and vinegar: n, o and k in MAYO's notation.
const (
	variables = 72
	oils      = 8
	whips     = 9
	vinegars  = variables - oils
)

const (
	// PublicKeySize is the length of the rows of P in which both variables are oil.
	PublicKeySize = oils * (oils + 1) / 2 * DigestSize
	// SignatureSize is the length of the nine vectors of a signature.
	SignatureSize = whips * variables

	// unreduced is the number of coefficients of a whipped sum before reduce: the
	// 64 of a value, and 44 for the highest shift rounded up to whole registers.
	unreduced = DigestSize + 48
)

// sharedTable holds the rows of P that all keys have in common.
var sharedTable = lazyTable("mq", triangle(variables)-triangle(oils))

// shifts[i][j] is the power of z that multiplies the term of vectors i and j.
var shifts = func() (shifts [whips][whips]int) {
	next := 0
	for i := range whips {
		for j := whips - 1; j >= i; j-- {
			shifts[i][j], shifts[j][i] = next, next
			next++
		}
	}
	return shifts
}()

// Evaluate returns the value of the whipped map of a public key at a signature.
// It takes any bytes, coded ones too.
func Evaluate(key *[PublicKeySize]byte, signature *[SignatureSize]byte) [DigestSize]byte {
	return whip(key, signature, variables)
}

// whip is Evaluate for vectors that are zero after their first n variables.
func whip(key *[PublicKeySize]byte, vectors *[SignatureSize]byte, n int) [DigestSize]byte {
	var terms pairs
	terms.evaluate(key, vectors[:], n)
	var sum [unreduced]byte
	for i := range whips {
		for j := i; j < whips; j++ {
			gf256.Add(sum[shifts[i][j]:][:DigestSize], terms.at(i, j))
		}
	}
	return [DigestSize]byte(reduce(sum[:], 1))
}

// pairs holds P(sᵢ) at (i, i), and the polar form P′(sᵢ, sⱼ) at (i, j) for i < j.
type pairs [whips][whips * DigestSize]byte

func (p *pairs) at(i, j int) []byte { return p[i][j*DigestSize:][:DigestSize] }

// evaluate fills a zero p from up to nine vectors, laid end to end, which are
// zero after their first n variables. It passes over the table of P once, and
// not once for each pair.
func (p *pairs) evaluate(key *[PublicKeySize]byte, vectors []byte, n int) {
	count := len(vectors) / variables
	var partial [whips][variables * DigestSize]byte // row a of i: Σ sᵢ[b]·C(a,b) over b ≥ a
	for a := range n {
		var sums [whips * DigestSize]byte
		rows := rowsFrom(key, a)[:(n-a)*DigestSize]
		gf256.AccumulateEach(sums[:count*DigestSize], vectors[a:], variables, rows)
		for i := range count {
			copy(partial[i][a*DigestSize:][:DigestSize], sums[i*DigestSize:][:DigestSize])
		}
	}
	for i := range count {
		gf256.AccumulateEach(p[i][:count*DigestSize], vectors, variables, partial[i][:n*DigestSize])
		for j := range i {
			gf256.Add(p.at(j, i), p.at(i, j))
		}
	}
}

// rowsFrom returns the rows C(a,a) to C(a,71) of P.
func rowsFrom(key *[PublicKeySize]byte, a int) []byte {
	table, before := key[:], triangle(oils)-triangle(variables-a)
	if a < vinegars {
		table, before = sharedTable(), triangle(variables)-triangle(variables-a)
	}
	return table[before*DigestSize:][:(variables-a)*DigestSize]
}

// reduce takes sum modulo z⁶⁴ + z³ + 2z + 22, in place, and returns the 64
// coefficients that are left. Each is width bytes, so that interleaved
// polynomials are reduced together.
func reduce(sum []byte, width int) []byte {
	low, high := sum[:DigestSize*width], sum[DigestSize*width:]
	gf256.MulAdd(low[:len(high)], high, 22)
	gf256.MulAdd(low[width:][:len(high)], high, 2)
	gf256.Add(low[3*width:][:len(high)], high)
	return low
}
