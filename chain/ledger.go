package chain

import (
	"fmt"
	"maps"
	"math/bits"
	"slices"
)

// Ledger is one node's state after some height: which coins are live, which
// every node knows, and its own coded shard, which hides who owns them.
type Ledger struct {
	rules  *Rules
	node   int
	height uint64
	tip    Hash
	slots  uint32
	supply int
	// live is the live-coin bitmap: bit k of live[s] stands for slot s of shard
	// k, and the bounds on a shape keep K within 64. Slots that are dead in every
	// shard are left out, so its size follows the coins and not the chain.
	live map[uint32]uint64
	// shard holds the coded addresses that a lookup can still reach.
	shard map[uint32]Address
}

// NewLedger returns a node's ledger at genesis.
func NewLedger(r *Rules, node int) *Ledger {
	l := emptyLedger(r, node)
	l.slots = r.Genesis.Slots()
	plain := cut(make([]byte, r.Shards*int(l.slots)*AddressSize), r.Shards)
	for coin, owner := range r.Genesis.Coins {
		copy(plain[coin.Community][int(coin.Slot)*AddressSize:], owner[:])
		l.mint(coin)
	}
	coded := make([]byte, int(l.slots)*AddressSize)
	r.Code.EncodeAt(coded, node, plain)
	for slot := range l.slots {
		l.shard[slot] = Address(coded[int(slot)*AddressSize:])
	}
	return l
}

func emptyLedger(r *Rules, node int) *Ledger {
	return &Ledger{rules: r, node: node, tip: r.ChainID, live: map[uint32]uint64{}, shard: map[uint32]Address{}}
}

// Height is the number of blocks applied.
func (l *Ledger) Height() uint64 { return l.height }

// Tip is the last header's hash, or the chain id.
func (l *Ledger) Tip() Hash { return l.tip }

// Slots is the length of every shard.
func (l *Ledger) Slots() uint32 { return l.slots }

// Supply is the number of live coins.
func (l *Ledger) Supply() int { return l.supply }

// Live reports whether a coin exists and is unspent.
func (l *Ledger) Live(c Coin) bool { return l.live[c.Slot]>>c.Community&1 == 1 }

// Coded returns this node's mix of the K addresses in a slot. It is kept only
// while a lookup can need it, and is zero otherwise.
func (l *Ledger) Coded(slot uint32) Address { return l.shard[slot] }

// Draft starts the header of the next block.
func (l *Ledger) Draft(proposer int, unixMilli int64) Header {
	return Header{Height: l.height + 1, Parent: l.tip, Proposer: proposer, Time: unixMilli, FirstSlot: l.slots}
}

// Admit checks that a header of the right shape can be the next block: it
// extends the tip, fits the shards, and lists only live coins, each once.
func (l *Ledger) Admit(h *Header) error {
	if h.Height != l.height+1 || h.Parent != l.tip || h.FirstSlot != l.slots {
		return fmt.Errorf("the header of height %d does not extend the block decided at height %d", h.Height, l.height)
	}
	if limit := l.rules.DepthLimit(l.slots); h.Depth > limit {
		return fmt.Errorf("the header has Q=%d, and the shards have room for Q=%d", h.Depth, limit)
	}
	listed := make(map[Coin]bool, len(h.Spends))
	for _, coin := range h.Listed() {
		if !l.Live(coin) {
			return fmt.Errorf("the spend list has coin %s, which is not live", coin)
		}
		if listed[coin] {
			return fmt.Errorf("the spend list has coin %s twice", coin)
		}
		listed[coin] = true
	}
	return nil
}

// Append applies the next decided block, given this node's incoming strip.
// A place makes a coin only if it is listed and its group passed: bytes that a
// leader hid in an empty place enter the shard, and nothing can spend them.
func (l *Ledger) Append(d Decision, incoming []byte) {
	h, g := d.Header, d.Indicator()
	if h.Parent != l.tip {
		panic(fmt.Sprintf("chain: block %d does not extend the ledger at height %d", h.Height, l.height))
	}
	// A row lookup reads only live slots. A binary one reads them all.
	sparse := l.rules.Lookup == LookupRow
	for place, coin := range h.Listed() {
		if g.Bit(place.Group(h.Depth)) {
			continue
		}
		l.mint(h.Made(place))
		l.supply--
		if l.live[coin.Slot] &^= 1 << coin.Community; l.live[coin.Slot] == 0 {
			delete(l.live, coin.Slot)
			if sparse {
				delete(l.shard, coin.Slot)
			}
		}
	}
	for group := range h.Groups() {
		slot := h.FirstSlot + uint32(group)
		if !g.Bit(group) && (!sparse || l.live[slot] != 0) {
			l.shard[slot] = Address(incoming[group*l.rules.Width():])
		}
	}
	l.height, l.tip, l.slots = h.Height, d.Hash(), l.slots+uint32(h.Groups())
}

func (l *Ledger) mint(c Coin) {
	l.live[c.Slot] |= 1 << c.Community
	l.supply++
}

// Checkpoint is a ledger at rest, so that a restart need not replay the chain.
type Checkpoint struct {
	Height uint64 `cbor:"1,keyasint"`
	Tip    Hash   `cbor:"2,keyasint"`
	Slots  uint32 `cbor:"3,keyasint"`
	// Kept lists slots in order. Live and Coded hold a bitmap and an address for each.
	Kept  []uint32 `cbor:"4,keyasint"`
	Live  []uint64 `cbor:"5,keyasint"`
	Coded []byte   `cbor:"6,keyasint"`
}

// Checkpoint copies the ledger.
func (l *Ledger) Checkpoint() Checkpoint {
	c := Checkpoint{Height: l.height, Tip: l.tip, Slots: l.slots, Kept: slices.Sorted(maps.Keys(l.shard))}
	c.Live, c.Coded = make([]uint64, 0, len(c.Kept)), make([]byte, 0, len(c.Kept)*AddressSize)
	for _, slot := range c.Kept {
		coded := l.shard[slot]
		c.Live, c.Coded = append(c.Live, l.live[slot]), append(c.Coded, coded[:]...)
	}
	return c
}

// RestoreLedger reverses [Ledger.Checkpoint].
func RestoreLedger(r *Rules, node int, c Checkpoint) (*Ledger, error) {
	if len(c.Live) != len(c.Kept) || len(c.Coded) != len(c.Kept)*AddressSize || c.Slots > r.Capacity() {
		return nil, fmt.Errorf("the checkpoint of height %d contradicts itself", c.Height)
	}
	l := emptyLedger(r, node)
	l.height, l.tip, l.slots = c.Height, c.Tip, c.Slots
	for i, slot := range c.Kept {
		l.shard[slot] = Address(c.Coded[i*AddressSize:])
		if c.Live[i] != 0 {
			l.live[slot] = c.Live[i]
			l.supply += bits.OnesCount64(c.Live[i])
		}
	}
	return l, nil
}
