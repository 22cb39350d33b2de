package explorer

import (
	"encoding/binary"
	"fmt"

	"github.com/hashicorp/go-memdb"

	"weft/chain"
)

const (
	coinTable    = "coins"
	balanceTable = "balances"
	tipTable     = "tip"
	byID         = "id"
	byOwner      = "owner"
)

type coinRow struct {
	chain.Coin
	owner  chain.Address
	height uint64
}

// balanceRow spares a balance look-up from counting coins.
type balanceRow struct {
	owner chain.Address
	coins int
}

type tipRow struct{ height uint64 }

var tipKey = []byte{0}

func coinKey(c chain.Coin) []byte {
	return binary.BigEndian.AppendUint32(append(make([]byte, 0, 5), c.Community), c.Slot)
}

func ownerKey(owner chain.Address, c chain.Coin) []byte {
	key := append(make([]byte, 0, chain.AddressSize+5), owner[:]...)
	return binary.BigEndian.AppendUint32(append(key, c.Community), c.Slot)
}

// keyedBy indexes rows of one type without reflection. A query passes the key itself.
type keyedBy[Row any] func(*Row) []byte

func (key keyedBy[Row]) FromObject(row any) (bool, []byte, error) { return true, key(row.(*Row)), nil }

func (keyedBy[Row]) FromArgs(args ...any) ([]byte, error) { return args[0].([]byte), nil }

func schema() *memdb.DBSchema {
	s := &memdb.DBSchema{Tables: map[string]*memdb.TableSchema{}}
	add := func(table, index string, key memdb.Indexer) {
		if s.Tables[table] == nil {
			s.Tables[table] = &memdb.TableSchema{Name: table, Indexes: map[string]*memdb.IndexSchema{}}
		}
		s.Tables[table].Indexes[index] = &memdb.IndexSchema{Name: index, Unique: true, Indexer: key}
	}
	add(coinTable, byID, keyedBy[coinRow](func(c *coinRow) []byte { return coinKey(c.Coin) }))
	add(coinTable, byOwner, keyedBy[coinRow](func(c *coinRow) []byte { return ownerKey(c.owner, c.Coin) }))
	add(balanceTable, byID, keyedBy[balanceRow](func(b *balanceRow) []byte { return b.owner[:] }))
	add(tipTable, byID, keyedBy[tipRow](func(*tipRow) []byte { return tipKey }))
	return s
}

// check and must are for go-memdb, which fails only if it is used against its schema.
func check(err error) {
	if err != nil {
		panic(fmt.Sprintf("explorer: %v", err))
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func coinIn(txn *memdb.Txn, coin chain.Coin) *coinRow {
	row, _ := must(txn.First(coinTable, byID, coinKey(coin))).(*coinRow)
	return row
}

func balanceIn(txn *memdb.Txn, owner chain.Address) int {
	if row, ok := must(txn.First(balanceTable, byID, owner[:])).(*balanceRow); ok {
		return row.coins
	}
	return 0
}

func heightIn(txn *memdb.Txn) uint64 { return must(txn.First(tipTable, byID, tipKey)).(*tipRow).height }

// Update applies blocks, which readers see only once it is committed.
type Update struct {
	txn    *memdb.Txn
	gained map[chain.Address]int
}

// Begin starts an update. The last one must have been committed.
func (x *Index) Begin() Update { return Update{x.db.Txn(true), map[chain.Address]int{}} }

func (u Update) mint(coin chain.Coin, owner chain.Address, height uint64) {
	check(u.txn.Insert(coinTable, &coinRow{coin, owner, height}))
	u.gained[owner]++
}

func (u Update) spend(row *coinRow) {
	check(u.txn.Delete(coinTable, row))
	u.gained[row.owner]--
}

// Commit ends the update, at the height of its last block.
func (u Update) Commit(height uint64) {
	for owner, gained := range u.gained {
		row := &balanceRow{owner, balanceIn(u.txn, owner) + gained}
		if row.coins > 0 {
			check(u.txn.Insert(balanceTable, row))
		} else if gained != 0 {
			check(u.txn.Delete(balanceTable, row))
		}
	}
	check(u.txn.Insert(tipTable, &tipRow{height}))
	u.txn.Commit()
}
