package consensus

import (
	"crypto/ed25519"
	"fmt"

	"weft/chain"
	"weft/chain/threshold"
	"weft/node/wire"
)

// Keys signs for one node, and verifies for all.
type Keys struct {
	Rules           *chain.Rules
	Node            int
	Identity        ed25519.PrivateKey
	Pi, Lambda, Tau threshold.Scheme
}

// NewKeys loads a node's secrets.
func NewKeys(r *chain.Rules, s chain.Secrets) (Keys, error) {
	if s.Node < 0 || s.Node >= r.Nodes || len(s.Identity) != ed25519.SeedSize {
		return Keys{}, fmt.Errorf("these are not the keys of one of the genesis's %d nodes", r.Nodes)
	}
	k := Keys{Rules: r, Node: s.Node, Identity: ed25519.NewKeyFromSeed(s.Identity)}
	if !ed25519.PublicKey(r.Genesis.Validators[s.Node]).Equal(k.Identity.Public()) {
		return Keys{}, fmt.Errorf("the keys of node %d belong to another genesis", s.Node)
	}
	var err error
	if k.Pi, err = threshold.New(r.Genesis.Pi, &s.Pi); err != nil {
		return Keys{}, fmt.Errorf("the pi key: %w", err)
	}
	if k.Lambda, err = threshold.New(r.Genesis.Lambda, &s.Lambda); err != nil {
		return Keys{}, fmt.Errorf("the lambda key: %w", err)
	}
	if k.Tau, err = threshold.New(r.Genesis.Tau, &s.Tau); err != nil {
		return Keys{}, fmt.Errorf("the tau key: %w", err)
	}
	return k, nil
}

// Vote signs a ballot.
func (k Keys) Vote(b chain.Ballot) wire.Vote {
	return wire.Vote{Ballot: b, Share: k.Pi.Sign(k.Rules.VoteMessage(b))}
}

// SignRow signs all the entries of a row at once.
func (k Keys) SignRow(header chain.Hash, row [][]byte) []byte {
	return ed25519.Sign(k.Identity, k.rowMessage(header, newTree(row).root()))
}

// SignVector is the paper's partialIndicator.
func (k Keys) SignVector(header chain.Hash, vector chain.Indicator, entries int) []threshold.Signature {
	var shares []threshold.Signature
	for _, claim := range k.Rules.Claims(header, vector, entries) {
		scheme, _ := k.schemeFor(claim)
		shares = append(shares, scheme.Sign(claim.Message))
	}
	return shares
}

// schemeFor returns the key that backs a claim, and its threshold.
func (k Keys) schemeFor(c chain.Claim) (threshold.Scheme, int) {
	if c.AllOnes {
		return k.Tau, k.Rules.Genesis.Tau.Threshold
	}
	return k.Lambda, k.Rules.Genesis.Lambda.Threshold
}

// verifyClaims checks one threshold signature for each claim.
func (k Keys) verifyClaims(claims []chain.Claim, signatures []threshold.Signature) bool {
	if len(signatures) != len(claims) {
		return false
	}
	for _, allOnes := range []bool{false, true} {
		var messages [][]byte
		var signed []threshold.Signature
		for i, claim := range claims {
			if claim.AllOnes == allOnes {
				messages, signed = append(messages, claim.Message), append(signed, signatures[i])
			}
		}
		if scheme, _ := k.schemeFor(chain.Claim{AllOnes: allOnes}); !scheme.VerifyAll(messages, signed) {
			return false
		}
	}
	return true
}

func (k Keys) verifyRow(signer int, header, root chain.Hash, signature []byte) bool {
	return ed25519.Verify(ed25519.PublicKey(k.Rules.Genesis.Validators[signer]), k.rowMessage(header, root), signature)
}

func (k Keys) rowMessage(header, root chain.Hash) []byte {
	message := append([]byte("weft/v1/row\x00"), k.Rules.ChainID[:]...)
	return append(append(message, header[:]...), root[:]...)
}
