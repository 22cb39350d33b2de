package byzantine

import (
	"crypto/sha256"
	"slices"

	"weft/chain"
	"weft/node/wire"
)

// padded returns the block, or if it is empty and the shards have room, one layer of padding to cheat with.
func (n faulty) padded(draft chain.Header, b *chain.Block) *chain.Block {
	if b.Depth == 0 {
		return chain.NewBlock(n.Shards, min(1, n.DepthLimit(draft.FirstSlot)))
	}
	return b
}

// loot is an address of this node's.
func (n faulty) loot() chain.Address {
	return chain.NewKey(sha256.Sum256(n.keys.Identity.Seed())).Address()
}

// redirected returns a copy of the block in which every place pays this node.
func (n faulty) redirected(b *chain.Block) *chain.Block {
	other, loot := *b, n.loot()
	other.Bodies = make([]*chain.Body, len(b.Bodies))
	for i, body := range b.Bodies {
		other.Bodies[i] = new(chain.Body)
		if body != nil {
			*other.Bodies[i] = *body
		}
		copy(other.Bodies[i][:], loot[:])
	}
	return &other
}

// inconsistentStrips is the discrepancy attack. The hashes in the header are
// true, so only the fingerprints show that half the strips come from another block.
type inconsistentStrips struct{ faulty }

func (n inconsistentStrips) Disperse(draft chain.Header, b *chain.Block) chain.Dispersal {
	b = n.padded(draft, b)
	d, other := n.Encode(draft, b), n.Encode(draft, n.redirected(b))
	for i := range d.Strips {
		if n.otherHalf(i) {
			d.Strips[i] = other.Strips[i]
		}
	}
	d.HashStrips()
	n.Seal(d)
	return d
}

// nonHomologous has the true block verified, and one that pays itself stored.
type nonHomologous struct{ faulty }

func (n nonHomologous) Disperse(draft chain.Header, b *chain.Block) chain.Dispersal {
	b = n.padded(draft, b)
	d, other := n.Encode(draft, b), n.Encode(draft, n.redirected(b))
	for i := range d.Strips {
		d.Strips[i].Incoming = other.Strips[i].Incoming
	}
	d.HashStrips()
	n.Seal(d)
	return d
}

type withholdStrips struct{ faulty }

func (n withholdStrips) Send(to int, m wire.Message) []wire.Message {
	if _, ok := m.(*wire.Prepare); ok && n.victim(to) {
		return nil
	}
	return []wire.Message{m}
}

type falseHashes struct{ faulty }

func (n falseHashes) Disperse(draft chain.Header, b *chain.Block) chain.Dispersal {
	d := n.Encode(draft, n.padded(draft, b))
	d.HashStrips()
	for i := range d.Strips {
		if n.victim(i) {
			d.Header.Outgoing.Hashes[i][0] ^= 1
			d.Header.Incoming.Hashes[i][0] ^= 1
		}
	}
	n.Seal(d)
	return d
}

// doubleSpend lists the block's first transaction twice, or else a coin of the genesis.
type doubleSpend struct{ faulty }

func (n doubleSpend) Disperse(draft chain.Header, b *chain.Block) chain.Dispersal {
	tx := new(chain.Transaction)
	if i := slices.IndexFunc(b.Spends, func(slot uint32) bool { return slot != chain.Empty }); i >= 0 {
		tiny := i / b.Depth
		tx.Envelope = chain.Envelope{Coin: chain.Coin{Community: uint8(tiny / n.Shards), Slot: b.Spends[i]}, To: uint8(tiny % n.Shards)}
		tx.Body = *b.Bodies[i]
	}
	twice := chain.NewBlock(n.Shards, 2)
	twice.Put(0, tx)
	twice.Put(1, tx)
	return n.Rules.Disperse(draft, twice)
}

// mint puts bytes that verify, and pay this node, in an empty place.
type mint struct{ faulty }

func (n mint) Disperse(draft chain.Header, b *chain.Block) chain.Dispersal {
	if b = n.padded(draft, b); b.Depth > 0 {
		i := max(0, slices.Index(b.Spends, chain.Empty)) // in a full block, a payment makes way
		b.Spends[i], b.Bodies[i] = chain.Empty, chain.Counterfeit(n.loot())
	}
	return n.Rules.Disperse(draft, b)
}
