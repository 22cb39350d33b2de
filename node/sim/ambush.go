package sim

import (
	"time"

	"weft/node/wire"
)

// tactic is a way to wreck one view at one phase. Noise alone seldom leaves some
// nodes locked and others not, or strikes between a vote and its record.
type tactic int

const (
	spare tactic = iota
	// drop loses the phase's messages, and stall delays them past the timeout, but for a few nodes.
	drop
	stall
	// maroon lets the leader reach only a few nodes from the phase on, and cuts them all off.
	maroon
	// behead crashes the leader part of the way through the phase's messages.
	behead
	// amnesia crashes nodes just as they speak in the phase, and repeats to them what they had been told.
	amnesia
	// split divides the hosts for the whole view, as in Twins. Timeouts pass, so the view ends.
	split
)

// ambush is the plan for one view.
type ambush struct {
	tactic tactic
	kind   wire.Kind
	few    side
	// sprung marks the hosts that have set it off.
	sprung side
}

// ambushAt draws a view's plan when the first of its messages leaves.
func (s *storm) ambushAt(view uint64) *ambush {
	if a := s.ambushes[view]; a != nil {
		return a
	}
	d, a := s.dice, &ambush{}
	s.ambushes[view] = a
	leader, next := s.hosts[s.Leader(view)], s.hosts[s.Leader(view+1)]
	handover := !leader.faulty && next.faulty && s.malice > 0 && d.chance(0.4)
	if !handover && !d.chance(s.malice) {
		return a
	}
	a.few, a.sprung = s.drawSide(pick(d, 0, 0.2, 0.5)), make(side, len(s.hosts))
	a.tactic, a.kind = pick(d, drop, stall, maroon, behead, amnesia, split), wire.Kind(d.IntN(int(wire.KindDecide)+1))
	switch {
	case handover:
		// A faulty leader gets a height that was decided in secret, and a quorum that does not know.
		a.tactic, a.kind, a.few = maroon, wire.KindDecide, make(side, len(s.hosts))
		s.ambushes[view+1] = new(ambush)
	case leader.faulty && d.chance(0.5):
		a.tactic, a.kind = pick(d, amnesia, split), wire.KindPrepareVote
	case a.tactic == maroon || a.tactic == behead:
		a.kind = pick(d, wire.KindPrepare, wire.KindPreCommit, wire.KindCommit, wire.KindDecide)
	}
	s.tally.Ambushes++
	switch a.tactic {
	case drop:
		s.logf("view %d: %s is lost, but for nodes %s", view, a.kind, s.name(a.few))
	case stall:
		s.logf("view %d: %s is late, but for nodes %s", view, a.kind, s.name(a.few))
	case split:
		a.few = s.drawSide(pick(d, 0.25, 0.5))
		s.logf("view %d: nodes %s are apart from the rest", view, s.name(a.few))
	}
	return a
}

// waylay changes the delays that the climate gave a frame.
func (s *storm) waylay(a *ambush, from, to *host, m wire.Message, delays []time.Duration) []time.Duration {
	if a.tactic == split && a.few[from.index] != a.few[to.index] && m.Kind() <= wire.KindDecide {
		return nil
	}
	if a.tactic == spare {
		return delays
	}
	if a.tactic == amnesia && m.Kind() < a.kind && len(delays) > 0 {
		return append(delays, delays[0]+s.dice.between(0, 2*s.climate.delay))
	}
	if m.Kind() != a.kind {
		return delays
	}
	first := !a.sprung[from.index]
	a.sprung[from.index] = true
	switch lucky := a.few[from.index] || a.few[to.index]; {
	case a.tactic == drop && !lucky:
		return nil
	case a.tactic == stall && !lucky:
		return []time.Duration{s.dice.between(s.timing.Patience/2, 2*s.timing.Patience)}
	case a.tactic == maroon && first:
		a.few[from.index] = true
		// Long enough for the rest to time out, and to hear the next leader.
		s.partition(a.few, s.dice.chance(0.3), 2*s.timing.Idle+s.dice.between(s.timing.Patience, 2*s.timing.Patience))
	case a.tactic == behead && first:
		s.crash(from, s.dice.IntN(s.Nodes), s.drawDowntime())
	case a.tactic == amnesia && first && !a.few[from.index]:
		s.crash(from, 0, 0)
	}
	return delays
}
