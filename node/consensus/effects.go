package consensus

import (
	"fmt"

	"weft/chain"
	"weft/node/report"
	"weft/node/wire"
)

// Effects is what must happen after an input. The caller stores Save before it
// sends Send: a vote that is forgotten in a crash could be cast twice.
type Effects struct {
	Save Save
	// Send includes messages to the replica itself, which go back into Step.
	Send   []wire.Addressed
	Events []report.Event
	// Ended holds the views that were left.
	Ended []report.ViewRecord
	// Fork, if set, means that the node must stop.
	Fork *ForkError
}

// ForkError is proof that the network has more faulty nodes than it tolerates.
type ForkError struct{ Height uint64 }

func (e *ForkError) Error() string {
	return fmt.Sprintf("a quorum decided a block at height %d that differs from this node's: more nodes are faulty than the genesis tolerates", e.Height)
}

// Save is what to store: first Blocks, and then the rest in one atomic write.
type Save struct {
	Blocks []Block
	Record *Record // nil if unchanged
	Hold   []Held
	// Release names held headers whose height is now decided. It applies after Hold.
	Release []chain.Hash
}

// Held is an undecided header that the node voted for, with its strips. If the
// header is proposed again, others may depend on them.
type Held struct {
	Header *chain.Header
	Strips chain.Strips
}

// Block is a decided block as one node keeps it.
type Block struct {
	chain.Decision
	// Strip is the incoming strip as it was dispersed, so that it still matches
	// the header. The indicator is applied when it is read.
	Strip []byte `cbor:"3,keyasint,omitempty"`
	// Results is the coded result strip, kept if a group failed, for verdicts.
	Results []byte `cbor:"4,keyasint,omitempty"`
}

// flush hands over the effects gathered since the last input.
func (r *Replica) flush() Effects {
	out := r.out
	r.out = Effects{}
	if r.record != r.saved {
		r.saved = r.record
		out.Save.Record = new(r.record)
	}
	return out
}

func (r *Replica) send(to int, m wire.Message) {
	r.out.Send = append(r.out.Send, wire.Addressed{To: to, Message: m})
}

func (r *Replica) broadcast(m wire.Message) {
	for to := range r.rules.Nodes {
		r.send(to, m)
	}
}

func (r *Replica) emit(e report.Event) {
	e.Node, e.View = r.keys.Node, r.round.view
	if e.Height == 0 {
		e.Height = r.round.height
	}
	if e.Phase == chain.NewView {
		e.Phase = r.round.phase
	}
	r.out.Events = append(r.out.Events, e)
}

// blame reports something that no correct node does. The format continues "node N ".
func (r *Replica) blame(peer int, fault report.Fault, format string, args ...any) {
	reason := fmt.Sprintf("node %d ", peer) + fmt.Sprintf(format, args...)
	if peer == r.leader() && r.round.refusal == "" {
		r.round.refusal = reason
	}
	r.emit(report.Event{Kind: report.FaultEvent, Peer: &peer, Fault: fault, Reason: reason})
}
