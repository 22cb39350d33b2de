package consensus

import (
	"slices"
	"time"

	"weft/chain"
	"weft/node/report"
	"weft/node/wire"
)

// maxEarlyMessages bounds what one peer may have buffered for later views. Only
// a leader's PRE-COMMIT and COMMIT can overtake the certificate that opens a view.
const maxEarlyMessages = 2

// current reports whether a leader's message is for this view, and keeps it if it is for a later one.
func (r *Replica) current(from int, view uint64, m wire.Message) bool {
	if from != r.rules.Leader(view) {
		r.blame(from, report.Malformed, "sent %s for view %d, which it does not lead", m.Kind(), view)
		return false
	}
	if view > r.round.view {
		if len(r.early[from]) == maxEarlyMessages {
			r.early[from] = slices.Delete(r.early[from], 0, 1)
		}
		r.early[from] = append(r.early[from], m)
	}
	return view == r.round.view
}

// learn catches up with a peer's standing, and reports whether that holds up.
// Afterwards this node's view is no earlier than the peer's.
func (r *Replica) learn(from int, s wire.Standing) bool {
	return r.absorb(from, s.Decided) && r.absorb(from, s.Opened)
}

// absorb takes a commit or timeout certificate. Nothing else moves a view.
func (r *Replica) absorb(from int, c *chain.Certificate) bool {
	if c == nil {
		return true
	}
	if c.Phase != chain.Commit && c.Phase != chain.Timeout {
		r.blame(from, report.Malformed, "tried to end a view with a %s certificate", c.Phase)
		return false
	}
	decides := c.Phase == chain.Commit
	if c.View < r.round.view && (!decides || !r.wantsCommit(c.Height)) {
		return true // nothing new, so not worth a pairing
	}
	if !r.verify(from, c) {
		return false
	}
	if decides {
		r.noteDecided(c)
		r.decideReady()
	}
	if c.View >= r.round.view {
		r.enterView(c)
	}
	return true
}

// enterView moves to the view after a verified certificate's.
func (r *Replica) enterView(c *chain.Certificate) {
	if c.Phase == chain.Timeout {
		r.failures++
	} else if c.View == r.round.view {
		r.round.indicator = c.Detail
		r.reach(chain.Decide)
	}
	if c.View == r.round.view {
		r.rateLeader(c.Phase == chain.Commit)
		r.traceEnd(c.Phase == chain.Commit)
	}
	r.record.Opened = c
	r.beginView()
}

func (r *Replica) beginView() {
	standing := r.record.standing()
	view := standing.View()
	r.round = round{
		view: view, height: r.Decided() + 1, began: r.now, patience: r.patience(),
		timeouts: r.newBallotBox(chain.Ballot{Phase: chain.Timeout, View: view}),
	}
	r.progressed = r.now
	leader := r.leader()
	if !r.follower {
		m := &wire.NewView{Standing: standing}
		if c := r.record.Prepared; c != nil && c.Height > r.Decided() {
			m.Prepared, m.Header = c, r.held[c.Header].Header
		}
		r.send(leader, m)
		if leader == r.keys.Node && r.record.Led < view {
			r.round.lead = &leadership{
				since: r.now, newViews: chain.NewBits(r.rules.Nodes),
				rows: make([]*signedRow, r.rules.Nodes), partials: make([]*partial, r.rules.Nodes),
			}
		}
	}
	early := r.early[leader]
	r.early[leader] = nil
	for _, m := range early {
		r.dispatch(leader, m)
	}
}

// timeOut gives up on the view, or says so again. The node still votes in it:
// that is safe, since NEW-VIEW is sent only once the view is left.
func (r *Replica) timeOut() {
	r.round.timedOut, r.repeated = true, r.now
	if !r.follower {
		r.broadcast(&wire.Timeout{Standing: r.record.standing(), Share: r.keys.Vote(r.round.timeouts.ballot).Share})
	}
}

// onTimeout needs no box for later views: each timeout brings the certificate
// that opened its view, so by now this node is there too.
func (r *Replica) onTimeout(from int, m *wire.Timeout) {
	if !r.learn(from, m.Standing) {
		return
	}
	if m.View() < r.round.view || m.Height() < r.Decided() {
		r.inform(from)
	}
	if m.View() != r.round.view {
		return
	}
	box := &r.round.timeouts
	box.add(from, m.Share)
	if !r.round.timedOut && len(box.shares) > r.rules.Faults {
		r.timeOut() // one of them is correct
	}
	if tc := r.certify(box); tc != nil {
		r.enterView(tc)
	}
}

// informInterval bounds how often one peer is told this node's standing.
const informInterval = 100 * time.Millisecond

// inform answers a peer that is behind. Otherwise one lost certificate would strand it.
func (r *Replica) inform(peer int) {
	if peer != r.keys.Node && r.now >= r.informAfter[peer] {
		r.informAfter[peer] = r.now + informInterval
		r.send(peer, new(r.record.standing()))
	}
}
