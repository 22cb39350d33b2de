package fingerprint

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"weft/chain/gf256"
)

func randomBytes(random *rand.ChaCha8, n int) []byte {
	data := make([]byte, n)
	_, _ = random.Read(data)
	return data
}

func randomElement(random *rand.ChaCha8) Element { return Element(randomBytes(random, Size)) }

// naiveMul is shift and add, reducing at every step.
func naiveMul(a, b Element) (product Element) {
	modulus := Element{0: 6, 1: 1, 3: 1}
	for i := Size - 1; i >= 0; i-- {
		top := product[Size-1]
		copy(product[1:], product[:])
		product[0] = 0
		for j := range product {
			product[j] ^= gf256.Mul(top, modulus[j]) ^ gf256.Mul(a[i], b[j])
		}
	}
	return product
}

// frobenius returns a^(256^times).
func frobenius(a Element, times int) Element {
	for range 8 * times {
		a = Mul(a, a)
	}
	return a
}

func TestMulMatchesShiftAndAdd(t *testing.T) {
	random := rand.NewChaCha8([32]byte{1})
	for range 2000 {
		if a, b := randomElement(random), randomElement(random); Mul(a, b) != naiveMul(a, b) {
			t.Fatalf("%x · %x = %x, want %x", a, b, Mul(a, b), naiveMul(a, b))
		}
	}
}

// If y^(256¹⁶) = y, the modulus is a product of distinct irreducibles whose
// degrees divide 16. Were there several, each degree would divide 8, and
// y^(256⁸) would be y already.
func TestModulusIsIrreducible(t *testing.T) {
	y := Element{1: 1}
	if frobenius(y, 16) != y || frobenius(y, 8) == y {
		t.Fatal("the modulus has a factor")
	}
}

func TestSumMatchesItsDefinition(t *testing.T) {
	random := rand.NewChaCha8([32]byte{2})
	generic := randomElement(random)
	subfield := Mul(generic, frobenius(generic, 8)) // of degree 8, so m is not unique
	data := randomBytes(random, 3*chunkSize+200)
	for _, rho := range []Element{{}, {1}, {7}, {1: 1}, subfield, generic, randomElement(random)} {
		key := NewKey(rho)
		var want Element
		power := rho
		for n, b := range data {
			if nearChunkEdge := (n+70)%chunkSize < 400; nearChunkEdge || n%1136 == 0 {
				if got := key.Sum(data[:n]); got != want {
					t.Fatalf("ρ = %x, %d bytes: got %x, want %x", rho, n, got, want)
				}
			}
			for i := range want {
				want[i] ^= gf256.Mul(b, power[i])
			}
			power = naiveMul(power, rho)
		}
	}
}

func TestSumCommutesWithCoding(t *testing.T) {
	random := rand.NewChaCha8([32]byte{3})
	key := NewKey(randomElement(random))
	coefficients := randomBytes(random, 4)
	coded := make([]byte, 100_003)
	var want Element
	for _, c := range coefficients {
		plain := randomBytes(random, len(coded))
		sum := key.Sum(plain)
		gf256.MulAdd(coded, plain, c)
		gf256.MulAdd(want[:], sum[:], c)
	}
	if got := key.Sum(coded); got != want {
		t.Fatalf("got %x, want %x", got, want)
	}
}

func BenchmarkMul(b *testing.B) {
	x := randomElement(rand.NewChaCha8([32]byte{}))
	for b.Loop() {
		x = Mul(x, x)
	}
}

func BenchmarkNewKey(b *testing.B) {
	rho := randomElement(rand.NewChaCha8([32]byte{}))
	for b.Loop() {
		NewKey(rho)
	}
}

func BenchmarkSum(b *testing.B) {
	random := rand.NewChaCha8([32]byte{})
	key := NewKey(randomElement(random))
	for _, size := range []int{64, 2272, 2_700_000} {
		data := randomBytes(random, size)
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			b.SetBytes(int64(size))
			for b.Loop() {
				key.Sum(data)
			}
		})
	}
}
