package sim

import (
	"bytes"
	"fmt"
	"slices"

	"weft/chain"
	"weft/chain/gf256"
)

// oracle is the ledger that a chain with no coding would keep. It shares no code
// with [chain.Ledger] or the verification polynomial: a transaction is valid if
// the coin's owner really signed those bytes.
type oracle struct {
	*chain.Rules
	// slots holds each community's shard, with the history of every coin.
	slots  [][]slot
	blocks []plainBlock
	supply int
	signed map[chain.Envelope][]signing
}

// slot holds a live coin after every height from born, and before spent.
type slot struct {
	address     chain.Address
	born, spent uint64
	// payee is who received the coin when it was spent.
	payee chain.Address
}

const unspent = ^uint64(0)

func (s slot) liveAt(height uint64) bool { return s.born <= height && height < s.spent }

type signing struct {
	signer chain.Address
	body   *chain.Body
}

// content is a block in the plain: K rows as they were verified, and K columns as they are stored.
type content struct{ rows, columns [][]byte }

type plainBlock struct {
	chain.Decision
	columns [][]byte
}

func newOracle(r *chain.Rules) *oracle {
	o := &oracle{Rules: r, slots: make([][]slot, r.Shards), signed: map[chain.Envelope][]signing{}}
	for k := range o.slots {
		o.slots[k] = make([]slot, r.Genesis.Slots())
	}
	for coin, owner := range r.Genesis.Coins {
		*o.at(coin) = slot{address: owner, spent: unspent}
		o.supply++
	}
	return o
}

func (o *oracle) height() uint64 { return uint64(len(o.blocks)) }

func (o *oracle) at(c chain.Coin) *slot { return &o.slots[c.Community][c.Slot] }

func (o *oracle) live(c chain.Coin) bool {
	return int(c.Slot) < len(o.slots[0]) && o.at(c).spent == unspent
}

// coins lists the live coins.
func (o *oracle) coins() (live []chain.Coin) {
	for k, shard := range o.slots {
		for number, s := range shard {
			if s.spent == unspent {
				live = append(live, chain.Coin{Community: uint8(k), Slot: uint32(number)})
			}
		}
	}
	return live
}

// full reports whether the shards take no more transactions.
func (o *oracle) full() bool { return o.DepthLimit(uint32(len(o.slots[0]))) == 0 }

// witness notes that a key signed a transaction.
func (o *oracle) witness(signer *chain.Key, tx *chain.Transaction) {
	o.signed[tx.Envelope] = append(o.signed[tx.Envelope], signing{signer.Address(), &tx.Body})
}

func (o *oracle) valid(e chain.Envelope, body []byte) bool {
	return o.live(e.Coin) && slices.ContainsFunc(o.signed[e], func(s signing) bool {
		return s.signer == o.at(e.Coin).address && bytes.Equal(s.body[:], body)
	})
}

// apply takes the next block. If its leader is correct, only a group that holds an invalid transaction may fail.
func (o *oracle) apply(d chain.Decision, c content, correctLeader bool) error {
	h, g, width := d.Header, d.Indicator(), o.Width()
	for k := range o.slots {
		for group := range h.Groups() {
			var s slot
			if !g.Bit(group) {
				s.address = chain.Address(c.columns[k][group*width:])
			}
			o.slots[k] = append(o.slots[k], s)
		}
	}
	spoilt := chain.NewBits(h.Groups())
	var made []chain.Coin
	for i, number := range h.Spends {
		if number == chain.Empty {
			continue
		}
		from, to, layer := i/h.Depth/o.Shards, i/h.Depth%o.Shards, i%h.Depth
		group, coin := from*h.Depth+layer, chain.Coin{Community: uint8(from), Slot: number}
		body := c.rows[from][(to*h.Depth+layer)*chain.BodySize:][:chain.BodySize]
		problem := ""
		switch {
		case !o.valid(chain.Envelope{Coin: coin, To: uint8(to)}, body):
			problem = "is not live, or its owner did not sign"
		case !bytes.Equal(c.columns[to][group*width:][:width], body[:width]):
			problem = "goes to another address than its owner signed for"
		}
		switch {
		case problem != "" && !g.Bit(group):
			return fmt.Errorf("block %d makes a coin from coin %s, which %s", h.Height, coin, problem)
		case problem != "":
			spoilt.Set(group)
		case !g.Bit(group):
			o.at(coin).spent, o.at(coin).payee = h.Height, chain.Address(body)
			made = append(made, chain.Coin{Community: uint8(to), Slot: h.FirstSlot + uint32(group)})
		}
	}
	if correctLeader && !bytes.Equal(spoilt, g) {
		return fmt.Errorf("block %d of a correct leader fails the groups %v, and only %v hold an invalid transaction", h.Height, g.Members(), spoilt.Members())
	}
	for _, coin := range made {
		o.at(coin).born, o.at(coin).spent = h.Height, unspent
	}
	o.blocks = append(o.blocks, plainBlock{d, c.columns})
	return nil
}

// layOut cuts a plain block into its rows and columns.
func (o *oracle) layOut(b *chain.Block) content {
	c, groups, width := content{}, b.Shards*b.Depth, o.Width()
	for range b.Shards {
		c.rows, c.columns = append(c.rows, make([]byte, groups*chain.BodySize)), append(c.columns, make([]byte, groups*width))
	}
	for i, body := range b.Bodies {
		if body != nil {
			from, to, layer := i/b.Depth/b.Shards, i/b.Depth%b.Shards, i%b.Depth
			copy(c.rows[from][(to*b.Depth+layer)*chain.BodySize:], body[:])
			copy(c.columns[to][(from*b.Depth+layer)*width:], body[:width])
		}
	}
	return c
}

// encode returns a node's mix of K plain strips.
func (o *oracle) encode(node int, plain [][]byte) []byte {
	communities := make([]byte, o.Shards)
	for k := range communities {
		communities[k] = byte(k)
	}
	return interpolate(communities, plain, byte(o.Shards+node))
}

// interpolate is Lagrange's formula, as in a textbook.
func interpolate(points []byte, values [][]byte, at byte) []byte {
	sum := make([]byte, len(values[0]))
	for i, value := range values {
		weight := byte(1)
		for j, point := range points {
			if j != i {
				weight = gf256.Mul(weight, gf256.Div(at^point, points[i]^point))
			}
		}
		gf256.MulAdd(sum, value, weight)
	}
	return sum
}
