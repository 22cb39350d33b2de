package threshold

import (
	"crypto/sha3"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"sync"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
)

const (
	// signingDomain is the RFC 9380 tag under which messages are hashed to G1.
	signingDomain = "WEFT-V1-BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_"
	batchDomain   = "weft/v1/threshold-batch"
	// batchFactorBytes sets the chance that a bad batch passes: 2⁻¹²⁸ a try.
	batchFactorBytes = 16
)

// Share is one member's part of a signature. Member indexes [Group.Members].
type Share struct {
	Member    int
	Signature Signature
}

// Scheme signs and verifies for one group. It is safe for concurrent use.
type Scheme interface {
	// Sign returns this member's share. It panics if the scheme has no secret.
	Sign(message []byte) Signature
	// VerifyShare reports whether s is its member's share for message.
	VerifyShare(message []byte, s Share) bool
	// Combine interpolates the first Threshold shares. It refuses too few, a
	// repeated or unknown member and a bad point, and does not verify: check
	// the result, and single shares only when that fails.
	Combine(shares []Share) (Signature, error)
	// Verify reports whether s is the group's signature on message.
	Verify(message []byte, s Signature) bool
	// VerifyAll reports whether each signature is the group's on the message
	// with its index, in one pairing check. It is true for none.
	VerifyAll(messages [][]byte, signatures []Signature) bool
}

// lines is the part of a pairing that depends only on its G2 argument: 24 KB.
type lines = [2][len(bls.LoopCounter) - 1]bls.LineEvaluationAff

var generatorLines = sync.OnceValue(func() *lines {
	_, _, _, generator := bls.Generators()
	return precompute(generator)
})

func precompute(point bls.G2Affine) *lines {
	l := bls.PrecomputeLines(point)
	return &l
}

// scratchLines holds copies to pair with, as gnark-crypto overwrites the lines
// that it is given.
var scratchLines = sync.Pool{New: func() any { return new([2]lines) }}

type scheme struct {
	group    Group
	secret   *big.Int
	keyLines func() *lines
	// members holds the keys that VerifyShare has decompressed. Most runs
	// never need one.
	members sync.Map
}

// New returns the scheme of the member that holds secret, or with a nil secret
// one that only combines and verifies. Its methods start no goroutines.
func New(g Group, secret *Secret) (Scheme, error) {
	if err := checkThreshold(g.Threshold, len(g.Members)); err != nil {
		return nil, err
	}
	key, ok := g.Key.point()
	if !ok {
		return nil, errors.New("the group's threshold key is not a valid point")
	}
	g.Members = slices.Clone(g.Members)
	s := &scheme{group: g, keyLines: sync.OnceValue(func() *lines { return precompute(key) })}
	if secret != nil {
		if !slices.Contains(g.Members, secret.Public()) {
			return nil, errors.New("the threshold secret belongs to no member of the group")
		}
		s.secret = secret.scalar()
	}
	return s, nil
}

func (s *scheme) Sign(message []byte) Signature {
	if s.secret == nil {
		panic("threshold: signing without a secret")
	}
	point := hashToCurve(message)
	return point.ScalarMultiplication(&point, s.secret).Bytes()
}

func (s *scheme) VerifyShare(message []byte, share Share) bool {
	signature, ok := share.Signature.point()
	if !ok {
		return false
	}
	key, ok := s.memberKey(share.Member)
	return ok && signs(precompute(key), hashToCurve(message), signature)
}

func (s *scheme) memberKey(member int) (bls.G2Affine, bool) {
	if member < 0 || member >= len(s.group.Members) {
		return bls.G2Affine{}, false
	}
	if key, ok := s.members.Load(member); ok {
		return key.(bls.G2Affine), true
	}
	key, ok := s.group.Members[member].point()
	if ok {
		s.members.Store(member, key)
	}
	return key, ok
}

func (s *scheme) Combine(shares []Share) (Signature, error) {
	if len(shares) < s.group.Threshold {
		return Signature{}, fmt.Errorf("too few shares: %d of the %d needed", len(shares), s.group.Threshold)
	}
	shares = shares[:s.group.Threshold]
	seen := make([]bool, len(s.group.Members))
	points := make([]bls.G1Affine, len(shares))
	for i, share := range shares {
		if share.Member < 0 || share.Member >= len(seen) {
			return Signature{}, fmt.Errorf("a share names member %d in a group of %d", share.Member, len(seen))
		}
		if seen[share.Member] {
			return Signature{}, fmt.Errorf("member %d has two shares", share.Member)
		}
		seen[share.Member] = true
		var ok bool
		if points[i], ok = share.Signature.point(); !ok {
			return Signature{}, fmt.Errorf("the share of member %d is not a valid point", share.Member)
		}
	}
	sum := weightedSum(points, weightsAtZero(shares))
	return sum.Bytes(), nil
}

func (s *scheme) Verify(message []byte, signature Signature) bool {
	point, ok := signature.point()
	return ok && signs(s.keyLines(), hashToCurve(message), point)
}

func (s *scheme) VerifyAll(messages [][]byte, signatures []Signature) bool {
	switch {
	case len(messages) != len(signatures):
		return false
	case len(messages) == 0:
		return true
	case len(messages) == 1:
		return s.Verify(messages[0], signatures[0])
	}
	hashes := make([]bls.G1Affine, len(messages))
	points := make([]bls.G1Affine, len(messages))
	for i, message := range messages {
		var ok bool
		if points[i], ok = signatures[i].point(); !ok {
			return false
		}
		hashes[i] = hashToCurve(message)
	}
	factors := batchFactors(s.group.Key, messages, signatures)
	return signs(s.keyLines(), weightedSum(hashes, factors), weightedSum(points, factors))
}

// batchFactors draws a factor for each signature from a hash of the whole
// batch, so that errors cannot be chosen to cancel.
func batchFactors(key Public, messages [][]byte, signatures []Signature) []fr.Element {
	transcript := append([]byte(batchDomain), key[:]...)
	for i, message := range messages {
		transcript = binary.BigEndian.AppendUint64(transcript, uint64(len(message)))
		transcript = append(append(transcript, message...), signatures[i][:]...)
	}
	random := sha3.SumSHAKE256(transcript, batchFactorBytes*len(messages))
	factors := make([]fr.Element, len(messages))
	for i := range factors {
		factors[i].SetBytes(random[i*batchFactorBytes:][:batchFactorBytes])
	}
	return factors
}

func hashToCurve(message []byte) bls.G1Affine {
	point, err := bls.HashToG1(message, []byte(signingDomain))
	if err != nil {
		panic(err) // only a domain of over 255 bytes fails
	}
	return point
}

// signs reports whether e(hash, key) = e(signature, generator).
func signs(key *lines, hash, signature bls.G1Affine) bool {
	scratch := scratchLines.Get().(*[2]lines)
	defer scratchLines.Put(scratch)
	scratch[0], scratch[1] = *key, *generatorLines()
	signature.Neg(&signature)
	ok, err := bls.PairingCheckFixedQ([]bls.G1Affine{hash, signature}, scratch[:])
	return ok && err == nil
}
