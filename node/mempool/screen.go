package mempool

import (
	"bytes"
	"sync"

	"weft/chain"
)

// maxKnownKeys bounds the keys that a [Screen] remembers: 4.6 MB.
const maxKnownKeys = 1024

// Screen runs an entry's checks that need no ledger. It leaves ownership to coded
// verification, so a theft gets in and is caught there. It is safe for concurrent use.
type Screen struct {
	rules *chain.Rules

	mu sync.Mutex
	// known holds credentials that hash to their address. That is most of a check,
	// and every coin that a wallet sends carries the same bytes.
	known map[chain.Address][]byte
}

// NewScreen returns a node's screen.
func NewScreen(r *chain.Rules) *Screen { return &Screen{rules: r, known: map[chain.Address][]byte{}} }

// Check returns nil for a transaction that may enter the pool.
func (s *Screen) Check(tx *chain.Transaction) *chain.Refusal {
	e, shards := tx.Envelope, s.rules.Shards
	if int(e.Coin.Community) >= shards {
		return chain.Refuse(chain.InvalidTransaction, "the coin's community is %d, and this chain has only %d", e.Coin.Community, shards)
	}
	if want := tx.Body.To().Community(shards); int(e.To) != want {
		return chain.Refuse(chain.InvalidTransaction, "the envelope sends to community %d, and the receiver's address is in community %d", e.To, want)
	}
	switch checks := s.verify(tx); {
	case !checks.Address:
		return chain.Refuse(chain.InvalidTransaction, "the public key does not hash to the owner's address")
	case !checks.Signature:
		return chain.Refuse(chain.InvalidTransaction, "the signature does not hold for this coin, this receiver and this chain")
	}
	return nil
}

func (s *Screen) verify(tx *chain.Transaction) chain.Checks {
	owner, credential := tx.Body.Owner(), tx.Body.Credential()
	s.mu.Lock()
	known := s.known[owner]
	s.mu.Unlock()
	if bytes.Equal(known, credential) {
		return chain.Checks{Address: true, Signature: tx.Signed(s.rules.ChainID)}
	}
	checks := tx.Check(s.rules.ChainID, owner)
	if checks.Address {
		s.mu.Lock()
		defer s.mu.Unlock()
		if len(s.known) == maxKnownKeys {
			clear(s.known)
		}
		s.known[owner] = bytes.Clone(credential)
	}
	return checks
}
