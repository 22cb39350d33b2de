// Package explorer knows who owns what. Consensus never does: a node holds only
// a mix of the addresses. A node that serves people decodes each block from K
// strips, which costs it 48 bytes a place, and keeps the live coins in an [Index].
// The past stays on disk, and an [Archive] reads it.
package explorer

import (
	"fmt"

	"github.com/hashicorp/go-memdb"

	"weft/chain"
)

// Index holds the live coins by number and by owner. One goroutine applies
// blocks, and any may read: each read sees the state after one whole block.
type Index struct {
	db *memdb.MemDB
}

// Checkpoint is an index at rest.
type Checkpoint struct {
	Height   uint64    `cbor:"1,keyasint"`
	Holdings []Holding `cbor:"2,keyasint"`
}

// Holding is one address's coins.
type Holding struct {
	Owner chain.Address `cbor:"1,keyasint"`
	Coins []Minted      `cbor:"2,keyasint"`
}

// Minted is a coin with the height that made it.
type Minted struct {
	_         struct{} `cbor:",toarray"`
	Community uint8
	Slot      uint32
	Height    uint64
}

// NewIndex starts from a checkpoint, or from the genesis if that is nil.
func NewIndex(r *chain.Rules, c *Checkpoint) *Index {
	x := &Index{db: must(memdb.NewMemDB(schema()))}
	u := x.Begin()
	if c == nil {
		for coin, owner := range r.Genesis.Coins {
			u.mint(coin, owner, 0)
		}
		u.Commit(0)
		return x
	}
	for _, holding := range c.Holdings {
		for _, m := range holding.Coins {
			u.mint(chain.Coin{Community: m.Community, Slot: m.Slot}, holding.Owner, m.Height)
		}
	}
	u.Commit(c.Height)
	return x
}

// Checkpoint copies the index.
func (x *Index) Checkpoint() Checkpoint {
	txn := x.db.Txn(false)
	c := Checkpoint{Height: heightIn(txn)}
	rows := must(txn.Get(coinTable, byOwner))
	for row := rows.Next(); row != nil; row = rows.Next() {
		coin := row.(*coinRow)
		if len(c.Holdings) == 0 || c.Holdings[len(c.Holdings)-1].Owner != coin.owner {
			c.Holdings = append(c.Holdings, Holding{Owner: coin.owner})
		}
		last := &c.Holdings[len(c.Holdings)-1]
		last.Coins = append(last.Coins, Minted{Community: coin.Community, Slot: coin.Slot, Height: coin.height})
	}
	return c
}

// Apply moves the coins of the next block. It returns who held each listed
// coin, in the order of the spend list, as receivers is.
func (u Update) Apply(d chain.Decision, receivers []chain.Address) ([]chain.Address, error) {
	h := d.Header
	owners := make([]chain.Address, len(h.Spends))
	for place, coin := range h.Listed() {
		row := coinIn(u.txn, coin)
		if row == nil {
			return nil, fmt.Errorf("block %d spends coin %s, which the index does not have", h.Height, coin)
		}
		i := place.Index(h.Shards(), h.Depth)
		owners[i] = row.owner
		if !d.Indicator().Bit(place.Group(h.Depth)) {
			u.spend(row)
			u.mint(h.Made(place), receivers[i], h.Height)
		}
	}
	return owners, nil
}

// Height is the last block applied.
func (x *Index) Height() uint64 { return heightIn(x.db.Txn(false)) }

// Owner returns who holds a live coin.
func (x *Index) Owner(coin chain.Coin) (chain.Address, bool) {
	if row := coinIn(x.db.Txn(false), coin); row != nil {
		return row.owner, true
	}
	return chain.Address{}, false
}

// Coins returns an address's balance, and up to limit of its coins past after, which may be nil.
func (x *Index) Coins(owner chain.Address, after *chain.Coin, limit int) chain.CoinPage {
	txn := x.db.Txn(false)
	page := chain.CoinPage{Address: owner, Balance: balanceIn(txn, owner), Height: heightIn(txn), Coins: []chain.HeldCoin{}}
	if limit == 0 {
		return page
	}
	var start chain.Coin
	if after != nil {
		start = *after
	}
	rows := must(txn.LowerBound(coinTable, byOwner, ownerKey(owner, start)))
	for row := rows.Next(); row != nil && row.(*coinRow).owner == owner; row = rows.Next() {
		coin := row.(*coinRow)
		if len(page.Coins) == limit {
			page.Next = page.Coins[limit-1].String()
			break
		}
		if after == nil || coin.Coin != start {
			page.Coins = append(page.Coins, chain.HeldCoin{Coin: coin.Coin, Height: coin.height})
		}
	}
	return page
}
