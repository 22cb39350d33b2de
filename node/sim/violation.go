package sim

import "fmt"

// Check names a promise of the protocol.
type Check string

// The checks. Each speaks of correct nodes only.
const (
	// Agreement: each height has one header and one indicator.
	Agreement Check = "agreement"
	// Shard: a node's strips, coded shard and live coins are the encoding of the oracle's.
	Shard Check = "shard"
	// Validity: no invalid transaction makes a coin, and no valid group of a correct leader fails.
	Validity Check = "validity"
	// Supply: the number of live coins never changes.
	Supply Check = "supply"
	// SignsOnce: a node proposes once in a view, votes once in a phase, and never in an earlier one.
	SignsOnce Check = "signs-once"
	// Blame: no correct node is called a liar.
	Blame Check = "blame"
	// Settlement: an entry keeps what it accepted, and what it says of it is true.
	Settlement Check = "settlement"
	// Liveness: once the network heals, all catch up and every valid payment is confirmed.
	Liveness Check = "liveness"
	// NoHalt: no node panics, spins, halts, or sends what a peer could not read.
	NoHalt Check = "no-halt"
)

// Violation is a broken promise.
type Violation struct {
	Check  Check  `json:"check"`
	Detail string `json:"detail"`
	// Seconds is the virtual time at which it showed.
	Seconds float64 `json:"seconds"`
}

func (v *Violation) Error() string {
	return fmt.Sprintf("%s is violated at %.3f s: %s", v.Check, v.Seconds, v.Detail)
}
