package report

import (
	"time"

	"weft/chain"
)

// EventKind names what happened.
type EventKind string

// The kinds of event.
const (
	// PhaseEvent: a phase began. On a testnet its leader reports it; a lone node reports what it sees.
	PhaseEvent EventKind = "phase"
	// VoteEvent: the leader counted Peer's vote in Phase.
	VoteEvent EventKind = "vote"
	// BlockEvent: a block was decided.
	BlockEvent EventKind = "block"
	// VerdictEvent: the culprits of a block with failed groups became known.
	VerdictEvent EventKind = "verdict"
	// ViewChangeEvent: a timeout certificate ended View, which Peer led.
	ViewChangeEvent EventKind = "view-change"
	// FaultEvent: Node refused or corrected something that Peer did.
	FaultEvent EventKind = "fault"
	// RepairEvent: Node rebuilt its strips up to Height.
	RepairEvent EventKind = "repair"
	// NodeEvent: Node halted, or has something else to tell its operator.
	NodeEvent EventKind = "node"
	// ControlEvent: a testnet carried out a command.
	ControlEvent EventKind = "control"
)

// Fault classifies a [FaultEvent]. No correct node is ever blamed for one.
type Fault string

// The faults.
const (
	Malformed      Fault = "malformed"       // a message that no correct node sends
	BadHeader      Fault = "bad-header"      // a header that cannot be the next block, such as a double spend
	BadStrip       Fault = "bad-strip"       // a strip that does not agree with its header
	BadSignature   Fault = "bad-signature"   // a vote or certificate that does not verify
	WrongResults   Fault = "wrong-results"   // results that decoding had to correct
	WrongIndicator Fault = "wrong-indicator" // a partial indicator that differs from the merged one
	NonHomologous  Fault = "non-homologous"  // strips cut from two different blocks
	Equivocation   Fault = "equivocation"    // two different proposals or votes in one view
)

// Event is one thing that a node saw.
type Event struct {
	Kind EventKind `json:"event"`
	// Seq counts a service's events, from 1.
	Seq    uint64      `json:"seq"`
	Time   time.Time   `json:"time"`
	Node   int         `json:"node"`
	View   uint64      `json:"view"`
	Height uint64      `json:"height"`
	Phase  chain.Phase `json:"phase"`
	// Peer is the other node concerned: for a fault, the one at fault.
	Peer  *int  `json:"peer,omitempty"`
	Fault Fault `json:"fault,omitempty"`
	// Reason is a plain sentence. It can quote a peer, so clean it before it reaches a terminal.
	Reason string `json:"reason,omitempty"`
	// Outcome is set for a block.
	*Outcome
}

// Outcome is what a decided block did.
type Outcome struct {
	Hash        chain.Hash `json:"hash"`
	Depth       int        `json:"depth"`
	Confirmed   int        `json:"confirmed"`
	Invalidated int        `json:"invalidated"`
}
