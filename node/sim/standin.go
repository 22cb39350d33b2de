package sim

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"weft/chain/threshold"
)

// standIn is a [threshold.Scheme] at a thousandth of the cost of BLS. A signature
// is a digest of the group's key and the message, and a tag that names its signer.
// It keeps no secret, and needs none: a conduct can only sign through its own.
type standIn struct {
	group  *threshold.Group
	member int
}

// wholeGroup is the signer of a combined signature.
const wholeGroup = -1

func (s standIn) digest(message []byte) [sha256.Size]byte {
	return sha256.Sum256(slices.Concat(s.group.Key[:16], message))
}

func tagged(digest [sha256.Size]byte, signer int) (signature threshold.Signature) {
	copy(signature[:], digest[:])
	signature[sha256.Size] = byte(signer) // N is under 256, so no member is mistaken for wholeGroup
	tag := sha256.Sum256(signature[:])
	copy(signature[sha256.Size:], tag[:])
	return signature
}

func (s standIn) Sign(message []byte) threshold.Signature { return tagged(s.digest(message), s.member) }

func (s standIn) knows(member int) bool { return member >= 0 && member < len(s.group.Members) }

func (s standIn) VerifyShare(message []byte, share threshold.Share) bool {
	return s.knows(share.Member) && share.Signature == tagged(s.digest(message), share.Member)
}

// Combine, like the real one, turns a false share into a false signature and not an error.
func (s standIn) Combine(shares []threshold.Share) (threshold.Signature, error) {
	if len(shares) < s.group.Threshold {
		return threshold.Signature{}, fmt.Errorf("too few shares: %d of the %d needed", len(shares), s.group.Threshold)
	}
	digest, sound := [sha256.Size]byte(shares[0].Signature[:]), true
	seen := make([]bool, len(s.group.Members))
	for _, share := range shares[:s.group.Threshold] {
		if !s.knows(share.Member) || seen[share.Member] {
			return threshold.Signature{}, fmt.Errorf("member %d is unknown, or has two shares", share.Member)
		}
		seen[share.Member] = true
		sound = sound && share.Signature == tagged(digest, share.Member)
	}
	if !sound {
		return threshold.Signature{}, nil
	}
	return tagged(digest, wholeGroup), nil
}

func (s standIn) Verify(message []byte, signature threshold.Signature) bool {
	return signature == tagged(s.digest(message), wholeGroup)
}

func (s standIn) VerifyAll(messages [][]byte, signatures []threshold.Signature) bool {
	return slices.EqualFunc(messages, signatures, s.Verify)
}
