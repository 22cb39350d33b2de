package wallet

import (
	"slices"
	"time"

	"weft/chain"
)

// State is what the wallet knows of one coin's payment.
type State string

// The states. Only a proof makes a payment Confirmed or Conflict. In the three
// states before those it is signed, and whoever holds it can still put it through.
const (
	held State = "held" // chosen by a running send, and not yet signed
	// Pending was handed to the node, which has not settled it.
	Pending State = "pending"
	// Unknown is not at the node: it never arrived, or the node lost it.
	Unknown State = "unknown"
	// Unproved was refused or settled, on the node's word alone.
	Unproved  State = "unproved"
	Confirmed State = "confirmed"
	// Conflict can never go through, because another payment spent its coin.
	Conflict State = "conflict"
	// Carried was still open when a later send to the same address took it over.
	Carried State = "carried"
)

func (s State) open() bool { return s == Pending || s == Unknown || s == Unproved }

// Payment is one transaction: one coin of a [Send].
type Payment struct {
	ID     chain.Hash `json:"id,omitzero"`
	Coin   chain.Coin `json:"coin"`
	State  State      `json:"status"`
	Reason string     `json:"reason,omitempty"`
	// Origin is the block that made the coin, or 0 for the genesis.
	Origin uint64 `json:"origin,omitempty"`
	// After is a block that was proved before the payment was signed. A spend at
	// or below it is an older payment, even if it went to the same address.
	After uint64 `json:"after,omitempty"`
	// Height is the block that is proved to have spent the coin.
	Height uint64 `json:"height,omitempty"`
	// Attempts is the node's count of the blocks that listed it.
	Attempts int `json:"attempts,omitempty"`
}

// Send is an order and what has come of it.
type Send struct {
	// Number counts an account's sends on one chain from one keystore, from 1.
	Number   int           `json:"send"`
	Time     time.Time     `json:"time"`
	From     chain.Address `json:"from"`
	To       chain.Address `json:"to"`
	Coins    int           `json:"coins"`
	Payments []*Payment    `json:"payments"`

	running bool // some process holds its lock
}

// Tally says where the coins of a send stand. Its counts add up to those asked for.
type Tally struct {
	Confirmed int `json:"confirmed"`
	Pending   int `json:"pending"`
	// Unsettled payments are [Unknown] or [Unproved]: they may yet go through.
	Unsettled int `json:"unsettled"`
	Carried   int `json:"carried"`
	// Unsent coins have certainly not been paid.
	Unsent int `json:"unsent"`
}

// Tally counts the send's payments.
func (s *Send) Tally() Tally {
	var t Tally
	for _, p := range s.Payments {
		switch p.State {
		case Confirmed:
			t.Confirmed++
		case Pending:
			t.Pending++
		case Unknown, Unproved:
			t.Unsettled++
		case Carried:
			t.Carried++
		}
	}
	t.Unsent = s.Coins - t.Confirmed - t.Pending - t.Unsettled - t.Carried
	return t
}

// Height returns the last block that confirmed one of the send's payments, or 0.
func (s *Send) Height() (height uint64) {
	for _, p := range s.in(Confirmed) {
		height = max(height, p.Height)
	}
	return height
}

// provedHeight is the highest block whose proof was checked for this send.
func (s *Send) provedHeight() (height uint64) {
	for _, p := range s.Payments {
		height = max(height, p.After, p.Height)
	}
	return height
}

func (s *Send) in(states ...State) []*Payment {
	var found []*Payment
	for _, p := range s.Payments {
		if slices.Contains(states, p.State) {
			found = append(found, p)
		}
	}
	return found
}

func (s *Send) open() []*Payment { return s.in(Pending, Unknown, Unproved) }

// dropHeld gives back the coins that were never signed away, and reports whether there were any.
func (s *Send) dropHeld() bool {
	before := len(s.Payments)
	s.Payments = slices.DeleteFunc(s.Payments, func(p *Payment) bool { return p.State == held })
	return len(s.Payments) < before
}

// Progress is a report on a send that is under way.
type Progress struct {
	Coins int // asked for
	Tally
	// Retried counts the payments that a failed group held back at least once.
	Retried int
	// Height is the latest that the node has reached.
	Height uint64
	// Waiting says what holds the send up, if anything does.
	Waiting string
	// Notice is something that the user should be told. It comes once.
	Notice string
}
