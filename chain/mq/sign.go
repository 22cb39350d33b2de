package mq

import (
	"encoding/binary"
	"sync"

	"weft/chain/gf256"
)

const (
	// unknowns is the number of oil coordinates that a signer solves for.
	unknowns = whips * oils
	// polarSize is the length of P′(v, oilₐ) for all a, interleaved: byte e of
	// the value for oil vector a is at e·oils + a.
	polarSize = DigestSize * oils
)

// A SecretKey is a subspace, the oil, on which the map P of its public key
// vanishes. It is safe for concurrent use. It takes 3 KB, and 34 KB more once
// it has signed.
type SecretKey struct {
	seed   [32]byte
	oil    [oils * variables]byte // the oil vectors, end to end
	public [PublicKeySize]byte

	polarOnce sync.Once
	polar     [][]byte // P′(unit vector r, oil) for each vinegar variable r
}

// NewSecretKey derives a key from a seed.
func NewSecretKey(seed [32]byte) *SecretKey {
	var matrix [vinegars * oils]byte
	Shake(matrix[:], "oil", seed[:])
	return withOil(seed, &matrix)
}

// ZeroKey returns the key of the zero oil matrix. Its public key is all zeros,
// so anyone can sign for that.
func ZeroKey() *SecretKey { return withOil([32]byte{}, new([vinegars * oils]byte)) }

func withOil(seed [32]byte, matrix *[vinegars * oils]byte) *SecretKey {
	k := &SecretKey{seed: seed}
	for a := range oils {
		vector := k.oilVector(a)
		for r := range vinegars {
			vector[r] = matrix[r*oils+a]
		}
		vector[vinegars+a] = 1
	}
	// The key's rows cancel what the shared rows alone give on the oil.
	var terms pairs
	terms.evaluate(&k.public, k.oil[:], variables)
	rest := k.public[:]
	for a := range oils {
		rest = rest[copy(rest, terms[a][a*DigestSize:oils*DigestSize]):]
	}
	return k
}

func (k *SecretKey) oilVector(a int) []byte { return k.oil[a*variables:][:variables] }

// Public returns the public key, which the caller must not change.
func (k *SecretKey) Public() *[PublicKeySize]byte { return &k.public }

// Sign returns a signature at which [Evaluate] gives the digest. Its randomness
// comes from the seed and the digest, so no vinegar ever serves two digests,
// which would give the key away.
func (k *SecretKey) Sign(digest *[DigestSize]byte) (signature [SignatureSize]byte) {
	k.polarOnce.Do(k.buildPolar)
	// An attempt fails about once in 2⁷².
	for attempt := uint32(0); ; attempt++ {
		var counter [4]byte
		binary.BigEndian.PutUint32(counter[:], attempt)
		var random [whips*vinegars + unknowns]byte
		Shake(random[:], "vinegar", k.seed[:], digest[:], counter[:])
		for i := range whips {
			copy(signature[i*variables:], random[i*vinegars:][:vinegars])
		}
		if k.addOil(&signature, random[whips*vinegars:], digest) {
			return signature
		}
	}
}

// addOil turns vinegar into a signature. x holds random values for the unknowns
// that stay free. If the system lacks full rank, addOil reports false and
// leaves the vinegar as it was.
func (k *SecretKey) addOil(vectors *[SignatureSize]byte, x []byte, digest *[DigestSize]byte) bool {
	var system [DigestSize][unknowns + 1]byte
	k.linearize(&system, vectors)
	constant := whip(&k.public, vectors, vinegars)
	var equations [DigestSize][]byte
	for e := range equations {
		system[e][unknowns] = digest[e] ^ constant[e]
		equations[e] = system[e][:]
	}
	if rank, _ := gf256.Solve(x, equations[:]); rank < DigestSize {
		return false
	}
	for i := range whips {
		for a := range oils {
			gf256.MulAdd(vectors[i*variables:][:variables], k.oilVector(a), x[i*oils+a])
		}
	}
	return true
}

// linearize writes the coefficients of the unknowns. Since P vanishes on the
// oil, unknown (i, a) appears only as Σⱼ z^shifts[i][j]·P′(vⱼ, oilₐ).
func (k *SecretKey) linearize(system *[DigestSize][unknowns + 1]byte, vinegar *[SignatureSize]byte) {
	var polar [whips][polarSize]byte
	for j := range polar {
		gf256.Combine(polar[j][:], vinegar[j*variables:][:vinegars], k.polar)
	}
	for i := range whips {
		var sum [unreduced * oils]byte
		for j := range polar {
			gf256.Add(sum[shifts[i][j]*oils:][:polarSize], polar[j][:])
		}
		block := reduce(sum[:], oils)
		for e := range system {
			*(*[oils]byte)(system[e][i*oils:]) = [oils]byte(block[e*oils:])
		}
	}
}

func (k *SecretKey) buildPolar() {
	table := make([]byte, vinegars*polarSize)
	k.polar = make([][]byte, vinegars)
	for r := range k.polar {
		// The rows that hold variable r. Its square drops out of the polar form.
		var rows [variables * DigestSize]byte
		for a := range r {
			copy(rows[a*DigestSize:], rowsFrom(&k.public, a)[(r-a)*DigestSize:][:DigestSize])
		}
		copy(rows[(r+1)*DigestSize:], rowsFrom(&k.public, r)[DigestSize:])

		var values [oils * DigestSize]byte
		gf256.AccumulateEach(values[:], k.oil[:], variables, rows[:])
		k.polar[r] = table[r*polarSize:][:polarSize]
		for at, b := range values {
			k.polar[r][at%DigestSize*oils+at/DigestSize] = b
		}
	}
}
