package consensus

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"weft/chain"
	"weft/chain/fingerprint"
	"weft/node/report"
)

// Nothing in this file affects the protocol: it tells people what happened.

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// Status fills in the fields that consensus knows.
func (r *Replica) Status() report.NodeStatus {
	s := report.NodeStatus{
		Node: r.keys.Node, State: report.Running, Voting: !r.follower,
		Height: r.ledger.Height(), View: r.round.view, Phase: r.round.phase,
		TimerMS: milliseconds(r.allowance() + r.round.patience),
	}
	if s.Height < r.Decided() {
		s.State = report.Repairing
	}
	if !r.round.timedOut {
		s.TimerLeftMS = milliseconds(r.alarm() - r.now)
	}
	if c := r.record.Prepared; c != nil {
		s.Prepared = &c.Ballot
	}
	if c := r.record.Locked; c != nil {
		s.Locked = &c.Ballot
	}
	return s
}

// Round describes the current view.
func (r *Replica) Round() report.Round {
	out := report.Round{
		View: r.round.view, Height: r.round.height, Leader: r.leader(), Phase: r.round.phase,
		Header: r.round.header, Again: r.round.again, Indicator: r.round.indicator,
		TimedOut: r.round.timeouts.voters(), FromLeader: r.round.lead != nil,
	}
	for i := range out.Tallies {
		phase := chain.Prepare + chain.Phase(i)
		out.Tallies[i] = report.Tally{Voters: []int{}, Certified: r.round.phase > phase}
		if l := r.round.lead; l != nil {
			out.Tallies[i].Voters = l.boxes[phase].voters()
		} else if phase == chain.Prepare {
			out.Tallies[i].Voters = r.round.quorum.Members()
		}
	}
	return out
}

func (r *Replica) traceEnd(decided bool) {
	ended := report.ViewRecord{Round: r.Round(), Decided: decided, DurationMS: milliseconds(r.now - r.round.began)}
	if ended.Header != nil {
		ended.Depth = ended.Header.Depth
	}
	if !decided {
		ended.Failure, ended.Refused = r.failure(ended.Round), r.round.refusal != ""
		r.emit(report.Event{
			Kind: report.ViewChangeEvent, Phase: chain.Timeout, Peer: &ended.Leader,
			Reason: fmt.Sprintf("view %d timed out: %s", ended.View, ended.Failure),
		})
	}
	r.out.Ended = append(r.out.Ended, ended)
}

func (r *Replica) failure(round report.Round) string {
	switch {
	case r.round.refusal != "":
		return r.round.refusal
	case round.Phase == chain.NewView:
		return fmt.Sprintf("no proposal came from its leader, node %d", round.Leader)
	case round.FromLeader && round.Phase < chain.Decide:
		votes := len(round.Tallies[round.Phase-chain.Prepare].Voters)
		return fmt.Sprintf("%s got %d of the %d votes that it needs", round.Phase, votes, r.rules.Quorum())
	}
	return fmt.Sprintf("its leader, node %d, sent no certificate for %s", round.Leader, round.Phase)
}

// Coding returns this node's work on the last block worth showing, or nil. It never changes afterwards.
func (r *Replica) Coding() *report.Coding { return r.coding }

// partials returns the binary results that this node, as the view's leader, has received.
func (r *Replica) partials() []chain.Indicator {
	vectors := make([]chain.Indicator, r.rules.Nodes)
	if l := r.round.lead; l != nil {
		for i, p := range l.partials {
			if p != nil {
				vectors[i] = p.vector
			}
		}
	}
	return vectors
}

func (r *Replica) traceCoding(held *holding, senders []int, column [][]byte, j chain.Judgement) {
	h := held.Header
	if h.Depth == 0 && r.coding != nil && r.coding.Header.Depth > 0 {
		return
	}
	c := &report.Coding{
		Node: r.keys.Node, View: r.round.view, Header: h, Coefficients: r.rules.Code.Row(r.keys.Node),
		OutgoingBytes: len(held.Strips.Outgoing), IncomingBytes: len(held.Strips.Incoming),
		Homologous: j.Homologous, Vector: j.Vector, Partials: make([]chain.Indicator, r.rules.Nodes),
	}
	c.Partials[c.Node] = j.Vector
	for place := range h.Listed() {
		c.Sample = place
		break
	}
	sample := func(data []byte, offset, size int) chain.Hex {
		return bytes.Clone(data[min(offset, len(data)):min(offset+size, len(data))])
	}
	c.Outgoing = sample(held.Strips.Outgoing, (c.Sample.To*h.Depth+c.Sample.Layer)*chain.BodySize, report.SampleSize)
	c.Incoming = sample(held.Strips.Incoming, c.Sample.Group(h.Depth)*r.rules.Width(), report.SampleSize)
	for i, sender := range senders {
		c.Column = append(c.Column, report.ColumnEntry{
			Node:        sender,
			Fingerprint: sample(column[i], 0, fingerprint.Size),
			Matches:     !slices.Contains(j.Mismatched, sender),
			Result:      sample(column[i], chain.EntrySize(c.Sample.Layer), chain.ResultSize),
			Corrected:   slices.Contains(j.Corrected, sender),
		})
	}
	r.coding = c
}

func (r *Replica) traceMerged(h *chain.Header, g chain.Indicator) {
	if r.coding == nil || r.coding.Header != h {
		return
	}
	c := *r.coding
	c.Merged = g
	if r.round.lead != nil {
		c.Partials = r.partials()
	}
	r.coding = &c
}
