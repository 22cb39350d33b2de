package mq

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"os"
	"testing"

	"weft/chain/gf256"
)

func noise(n int, seed byte) []byte {
	b := make([]byte, n)
	Shake(b, "test", []byte{seed})
	return b
}

func TestKnownHashes(t *testing.T) {
	data, err := os.ReadFile("../testdata/vectors.json")
	if err != nil {
		t.Fatal(err)
	}
	var known struct{ Maps map[string]string }
	if err := json.Unmarshal(data, &known); err != nil {
		t.Fatal(err)
	}
	input, err := hex.DecodeString(known.Maps["input"])
	if err != nil {
		t.Fatal(err)
	}
	for name, add := range map[string]func(digests, inputs []byte){"h1": AddHash1, "h2": AddHash2} {
		const copies = 11
		digests := make([]byte, copies*DigestSize)
		add(digests, bytes.Repeat(input, copies))
		for i := range copies {
			if got := hex.EncodeToString(digests[i*DigestSize:][:DigestSize]); got != known.Maps[name] {
				t.Errorf("%s of copy %d = %s, want %s", name, i, got, known.Maps[name])
			}
		}
	}
}

// naiveP sums the given rows of P one product at a time.
func naiveP(table, x []byte) (value [DigestSize]byte) {
	for i := range x {
		for j := i; j < len(x); j++ {
			monomial := gf256.Mul(x[i], x[j])
			for e := range value {
				value[e] ^= gf256.Mul(monomial, table[e])
			}
			table = table[DigestSize:]
		}
	}
	return value
}

func fullTable(key *[PublicKeySize]byte) []byte {
	table := make([]byte, 2592*DigestSize)
	Shake(table, "mq")
	return append(table, key[:]...)
}

// naiveEvaluate follows the definition, by Horner's rule from the last term.
func naiveEvaluate(key *[PublicKeySize]byte, signature []byte) (sum [DigestSize]byte) {
	table := fullTable(key)
	add := func(x []byte) {
		for e, b := range naiveP(table, x) {
			sum[e] ^= b
		}
	}
	for i := whips - 1; i >= 0; i-- {
		for j := i; j < whips; j++ {
			top := sum[DigestSize-1]
			copy(sum[1:], sum[:])
			sum[0] = gf256.Mul(top, 22)
			sum[1] ^= gf256.Mul(top, 2)
			sum[3] ^= top

			x, y := signature[i*variables:][:variables], signature[j*variables:][:variables]
			add(x)
			if i != j {
				both := bytes.Clone(x)
				gf256.Add(both, y)
				add(y)
				add(both)
			}
		}
	}
	return sum
}

func TestEvaluateMatchesTheDefinition(t *testing.T) {
	key, signature := (*[PublicKeySize]byte)(noise(PublicKeySize, 1)), noise(SignatureSize, 2)
	if got, want := Evaluate(key, (*[SignatureSize]byte)(signature)), naiveEvaluate(key, signature); got != want {
		t.Errorf("Evaluate = %x, want %x", got, want)
	}
}

func TestPublicKeyVanishesOnTheOil(t *testing.T) {
	key := NewSecretKey([32]byte{1})
	table, x := fullTable(key.Public()), make([]byte, variables)
	for a, c := range noise(oils, 3) {
		gf256.MulAdd(x, key.oilVector(a), c)
		if got := naiveP(table, x); got != [DigestSize]byte{} {
			t.Fatalf("P = %x on a mix of %d oil vectors", got, a+1)
		}
	}
	x[0] ^= 1
	if naiveP(table, x) == [DigestSize]byte{} {
		t.Error("P vanishes off the oil too")
	}
}

func TestSignaturesHold(t *testing.T) {
	if *ZeroKey().Public() != [PublicKeySize]byte{} {
		t.Error("the zero key has a public key that is not zero")
	}
	for i, key := range []*SecretKey{ZeroKey(), NewSecretKey([32]byte{}), NewSecretKey([32]byte{1})} {
		for seed := range byte(20) {
			digest := [DigestSize]byte(noise(DigestSize, seed))
			if signature := key.Sign(&digest); Evaluate(key.Public(), &signature) != digest {
				t.Fatalf("key %d: the signature of digest %d does not hold", i, seed)
			}
		}
	}
}

// Two signatures on one vinegar differ by oil, on which P vanishes.
func TestVinegarIsNotReused(t *testing.T) {
	key := NewSecretKey([32]byte{1})
	table := fullTable(key.Public())
	difference, other := key.Sign(&[DigestSize]byte{}), key.Sign(&[DigestSize]byte{63: 1})
	gf256.Add(difference[:], other[:])
	for i := range whips {
		if naiveP(table, difference[i*variables:][:variables]) == [DigestSize]byte{} {
			t.Errorf("vector %d of two signatures gives away an oil vector", i)
		}
	}
}

func TestVinegarOfLowRankIsRefused(t *testing.T) {
	key := NewSecretKey([32]byte{1})
	key.buildPolar()
	// Zero vinegar solves for the zero digest, with a signature of pure oil.
	var vectors [SignatureSize]byte
	if key.addOil(&vectors, noise(unknowns, 4), &[DigestSize]byte{}) || vectors != [SignatureSize]byte{} {
		t.Error("a system of rank zero was used")
	}
}
