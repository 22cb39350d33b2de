// Package threshold implements threshold BLS signatures on BLS12-381, with
// signatures in G1 and keys in G2.
//
// A trusted dealer calls [Deal], publishes the [Group] and gives each member
// one [Secret]. Members sign through a [Scheme]. Any Threshold of their shares
// combine into the same 48 bytes, which verify under the group's key alone.
//
// The curve arithmetic is gnark-crypto's, and does not run in constant time.
package threshold

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math/big"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
)

// Signature is a share or a combined signature: a compressed point of G1.
type Signature [48]byte

// Secret is one member's signing key: a big-endian scalar.
type Secret [32]byte

// Public is a member's or a group's key: a compressed point of G2.
type Public [96]byte

// Group is the public half of a deal.
type Group struct {
	Threshold int      `json:"threshold"`
	Key       Public   `json:"key"`
	Members   []Public `json:"members"`
}

// Deal shares a fresh key among members, any threshold of whom can sign with
// it. The result depends only on the bytes read from random.
func Deal(random io.Reader, threshold, members int) (Group, []Secret, error) {
	if err := checkThreshold(threshold, members); err != nil {
		return Group{}, nil, err
	}
	polynomial := make([]fr.Element, threshold)
	for i := range polynomial {
		var wide [64]byte // twice a scalar's size, so that reducing it leaves no bias
		if _, err := io.ReadFull(random, wide[:]); err != nil {
			return Group{}, nil, fmt.Errorf("reading randomness for a threshold key: %w", err)
		}
		polynomial[i].SetBytes(wide[:])
	}

	// The group's secret is the value at 0, and member i's the value at i+1.
	values := make([]fr.Element, 1+members)
	for i := range values {
		x, value := fr.NewElement(uint64(i)), &values[i]
		for j := threshold - 1; j >= 0; j-- {
			value.Mul(value, &x).Add(value, &polynomial[j])
		}
		if value.IsZero() {
			return Group{}, nil, errors.New("the source of randomness is broken: it gave a key of zero")
		}
	}
	_, _, _, generator := bls.Generators()
	keys := bls.BatchScalarMultiplicationG2(&generator, values)

	group := Group{Threshold: threshold, Key: keys[0].Bytes(), Members: make([]Public, members)}
	secrets := make([]Secret, members)
	for i := range members {
		group.Members[i], secrets[i] = keys[i+1].Bytes(), values[i+1].Bytes()
	}
	return group, secrets, nil
}

func checkThreshold(threshold, members int) error {
	if threshold < 1 || threshold > members {
		return fmt.Errorf("threshold %d is not between 1 and the number of members, %d", threshold, members)
	}
	return nil
}

// Public returns the key that verifies this member's shares.
func (s Secret) Public() Public {
	var key bls.G2Affine
	return key.ScalarMultiplicationBase(s.scalar()).Bytes()
}

func (s Secret) scalar() *big.Int {
	return new(fr.Element).SetBytes(s[:]).BigInt(new(big.Int))
}

// point refuses anything outside the prime-order subgroup, and the identity,
// which as a key would accept one signature for every message.
func (p Public) point() (point bls.G2Affine, ok bool) {
	_, err := point.SetBytes(p[:])
	return point, err == nil && !point.IsInfinity()
}

// point refuses anything outside the prime-order subgroup, so that a message
// has exactly one valid signature.
func (s Signature) point() (point bls.G1Affine, ok bool) {
	_, err := point.SetBytes(s[:])
	return point, err == nil && !point.IsInfinity()
}

// MarshalText returns the signature in hex.
func (s Signature) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, s[:]), nil }

// MarshalText returns the secret in hex.
func (s Secret) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, s[:]), nil }

// MarshalText returns the key in hex.
func (p Public) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, p[:]), nil }

// UnmarshalText reads hex. It does not check that the bytes are a point.
func (s *Signature) UnmarshalText(text []byte) error { return fromHex(s[:], text, "signature") }

// UnmarshalText reads hex.
func (s *Secret) UnmarshalText(text []byte) error { return fromHex(s[:], text, "secret") }

// UnmarshalText reads hex. It does not check that the bytes are a point.
func (p *Public) UnmarshalText(text []byte) error { return fromHex(p[:], text, "key") }

// fromHex never quotes the text in an error, as it may be a secret.
func fromHex(dst, text []byte, what string) error {
	if len(text) != 2*len(dst) {
		return fmt.Errorf("a threshold %s has %d hex digits, not %d", what, 2*len(dst), len(text))
	}
	decoded, err := hex.AppendDecode(nil, text)
	if err != nil {
		return fmt.Errorf("a threshold %s has a character that is not a hex digit", what)
	}
	copy(dst, decoded)
	return nil
}
