package chain

import (
	"errors"
	"fmt"
)

// The types in this file are what a node tells a wallet.

// Status is where a transaction stands at its entry node.
type Status string

// The statuses. All but Pending are final.
const (
	Pending   Status = "pending"
	Confirmed Status = "confirmed"
	// Invalid failed verification: a theft or a forgery.
	Invalid Status = "invalid"
	// Conflict lost its coin to another transaction.
	Conflict Status = "conflict"
)

// Settlement is an entry node's word on a transaction. A [Proof] backs it up.
type Settlement struct {
	ID     Hash   `json:"id"     cbor:"1,keyasint"`
	Status Status `json:"status" cbor:"2,keyasint"`
	Reason string `json:"reason" cbor:"3,keyasint,omitempty"`
	// Attempts counts the decided blocks that listed it.
	Attempts int `json:"attempts" cbor:"4,keyasint"`
	// Height is the block that settled it, and 0 while it is pending.
	Height uint64  `json:"height" cbor:"5,keyasint"`
	Coin   Coin    `json:"coin"   cbor:"6,keyasint"`
	From   Address `json:"from"   cbor:"7,keyasint"`
	To     Address `json:"to"     cbor:"8,keyasint"`
}

// Admission is a node's answer to one submitted transaction.
type Admission struct {
	ID Hash `json:"id"`
	// Refusal is nil if the node has the transaction, now or from before.
	Refusal *Refusal `json:"error,omitempty"`
}

// Refusal is a request that a node turned down, with a code for programs.
type Refusal struct {
	Code    RefusalCode `json:"code"`
	Message string      `json:"message"`
}

// Refuse returns a refusal with a formatted message.
func Refuse(code RefusalCode, format string, args ...any) *Refusal {
	return &Refusal{Code: code, Message: fmt.Sprintf(format, args...)}
}

func (r *Refusal) Error() string { return r.Message }

// RefusalCode classifies a [Refusal].
type RefusalCode string

// The refusal codes.
const (
	BadRequest         RefusalCode = "bad_request"
	NotFound           RefusalCode = "not_found"
	InvalidTransaction RefusalCode = "invalid_transaction"
	CoinNotLive        RefusalCode = "coin_not_live"
	ShardsFull         RefusalCode = "shards_full"
	// MempoolFull and Unavailable may pass: the same request can be made again.
	MempoolFull RefusalCode = "mempool_full"
	Unavailable RefusalCode = "unavailable"
	// Unsupported is a testnet's control, asked of a lone node.
	Unsupported RefusalCode = "unsupported"
)

// Refused reports whether err is a refusal with the given code.
func Refused(err error, code RefusalCode) bool {
	refusal, ok := errors.AsType[*Refusal](err)
	return ok && refusal.Code == code
}

// HeldCoin is a live coin with the block that made it: 0 for the genesis.
type HeldCoin struct {
	Coin
	Height uint64 `json:"height"`
	// Pending is set while the node holds a payment from the owner that spends it.
	Pending bool `json:"pending"`
}

// CoinPage is one page of an address's coins, ordered by community and slot.
type CoinPage struct {
	Address Address    `json:"address"`
	Balance int        `json:"balance"`
	Height  uint64     `json:"height"` // the block after which this holds
	Coins   []HeldCoin `json:"coins"`
	// Next, unless empty, is the "after" that gives the next page.
	Next string `json:"next,omitempty"`
}

// Movement is a confirmed payment with both of its ends.
type Movement struct {
	Height uint64  `json:"height"`
	Time   int64   `json:"time"` // the block's, in Unix milliseconds
	From   Address `json:"from"`
	To     Address `json:"to"`
	Spent  Coin    `json:"spent"`
	Made   Coin    `json:"made"`
}

// HistoryPage holds an address's movements in whole blocks, the latest first.
type HistoryPage struct {
	Movements []Movement `json:"movements"`
	// Next, unless 0, is the "before" that gives the next page.
	Next uint64 `json:"next,omitempty"`
}
