package consensus

import (
	"time"

	"weft/chain"
	"weft/node/report"
	"weft/node/wire"
)

// leadership is what a node gathers in a view that it leads.
type leadership struct {
	// phase is the last that it opened, at the time since.
	phase chain.Phase
	since time.Duration

	newViews chain.Bits
	// best is the highest undecided prepare QC in those, for bestHeader.
	best       *chain.Certificate
	bestHeader *chain.Header

	header *chain.Header
	// boxes is indexed by phase. certified is the current phase's QC, once made.
	boxes     [chain.Decide]ballotBox
	certified *chain.Certificate
	rows      []*signedRow
	partials  []*partial
}

type signedRow struct {
	entries   [][]byte
	tree      tree
	signature []byte
}

func (r *Replica) onNewView(from int, m *wire.NewView) {
	if !r.learn(from, m.Standing) {
		return
	}
	if m.View() < r.round.view {
		r.inform(from)
	}
	l := r.round.lead
	if l == nil || l.phase != chain.NewView || m.View() != r.round.view || l.newViews.Bit(from) {
		return
	}
	if c := m.Prepared; c != nil && c.View < r.round.view && c.Height > r.Decided() && higher(c, l.best) {
		if c.Phase != chain.Prepare || r.rules.CheckShape(m.Header) != nil || m.Header.Hash() != c.Header {
			r.blame(from, report.Malformed, "sent a prepare QC without its header")
			return
		}
		if !r.verify(from, c) {
			return
		}
		l.best, l.bestHeader = c, m.Header
	}
	l.newViews.Set(from)
}

// Call is a leader's wish for a new block.
type Call struct {
	// Reported counts the nodes that have entered the view, and so have made their offers.
	Reported int
	// Hurry is set while stepping: an empty block need not wait.
	Hurry bool
	// IdleAt is when to propose an empty block if there is nothing to send.
	IdleAt time.Duration
	// Patience is about how long the other nodes will wait for the proposal.
	Patience time.Duration
}

// WantsBlock reports whether the replica now waits for [Replica.Propose].
func (r *Replica) WantsBlock() (Call, bool) {
	if !r.readyToPropose() || r.mustProposeAgain() {
		return Call{}, false
	}
	return Call{
		Reported: r.round.lead.newViews.Count(), Hurry: r.limit != nil,
		IdleAt: r.round.began + r.timing.Idle, Patience: r.round.patience,
	}, true
}

// readyToPropose holds once the leader knows of every header that may have been
// decided: from the last view's commit QC, or else from a quorum's NEW-VIEW.
func (r *Replica) readyToPropose() bool {
	l, opened := r.round.lead, r.record.Opened
	if l == nil || l.phase != chain.NewView || r.ledger.Height() < r.Decided() || !r.mayOpen(chain.Prepare) {
		return false
	}
	return opened == nil || opened.Phase == chain.Commit || l.newViews.Count() >= r.rules.Quorum()
}

func (r *Replica) mustProposeAgain() bool {
	best := r.round.lead.best
	return best != nil && best.Height > r.ledger.Height()
}

// Propose opens the view with a block, if [Replica.WantsBlock] still holds.
func (r *Replica) Propose(d chain.Dispersal) Effects {
	if _, ok := r.WantsBlock(); ok {
		r.openPrepare(d.Header)
		for to, strips := range d.Strips {
			r.send(to, &wire.Prepare{Standing: r.record.standing(), Header: d.Header, Strips: strips})
		}
	}
	return r.advance()
}

func (r *Replica) openPrepare(h *chain.Header) {
	r.record.Led, r.round.lead.header = r.round.view, h
	r.round.lead.boxes[chain.NewView].ballot = chain.Ballot{View: r.round.view, Height: h.Height, Header: h.Hash()}
	r.open(chain.Prepare, nil)
}

// open starts a phase, and the box for its votes.
func (r *Replica) open(phase chain.Phase, detail chain.Bits) {
	l := r.round.lead
	l.phase, l.since, l.certified = phase, r.now, nil
	if phase < chain.Decide {
		ballot := l.boxes[phase-1].ballot
		ballot.Phase, ballot.Detail = phase, detail
		l.boxes[phase] = r.newBallotBox(ballot)
	}
	r.reach(phase)
}

// awaits reports whether a vote is a node's first on the ballot of a phase. It
// goes on counting after the quorum, for the record.
func (r *Replica) awaits(from int, v *wire.Vote, phase chain.Phase) bool {
	l := r.round.lead
	if l == nil || v.Ballot.View != r.round.view || l.phase < phase {
		return false
	}
	if !sameBallot(v.Ballot, l.boxes[phase].ballot) {
		r.blame(from, report.Equivocation, "cast a %s vote for something that was not proposed", phase)
		return false
	}
	return !l.boxes[phase].heard.Bit(from)
}

func (r *Replica) count(from int, v *wire.Vote) {
	r.round.lead.boxes[v.Ballot.Phase].add(from, v.Share)
	r.emit(report.Event{Kind: report.VoteEvent, Phase: v.Ballot.Phase, Peer: &from})
}

func (r *Replica) onPrepareVote(from int, m *wire.PrepareVote) {
	l := r.round.lead
	if !r.awaits(from, &m.Vote, chain.Prepare) {
		return
	}
	if l.phase == chain.Prepare {
		wellFormed := len(m.Row) == r.rules.Nodes
		for _, entry := range m.Row {
			wellFormed = wellFormed && len(entry) == chain.EntrySize(l.header.Depth)
		}
		if !wellFormed {
			r.blame(from, report.Malformed, "sent results of the wrong size")
			return
		}
		row := &signedRow{m.Row, newTree(m.Row), m.Signature}
		if !r.keys.verifyRow(from, m.Ballot.Header, row.tree.root(), m.Signature) {
			r.blame(from, report.BadSignature, "sent results that it did not sign")
			return
		}
		l.rows[from] = row
	}
	r.count(from, &m.Vote)
}

// leadOn opens the next phase, if the pace allows it and the votes are in.
func (r *Replica) leadOn() {
	l := r.round.lead
	if l == nil || l.phase == chain.Decide {
		return
	}
	if l.phase == chain.NewView {
		if r.readyToPropose() && r.mustProposeAgain() {
			r.openPrepare(l.bestHeader)
			r.broadcast(&wire.Prepare{Standing: r.record.standing(), Header: l.bestHeader, Justify: l.best})
		}
		return
	}
	if !r.mayOpen(l.phase + 1) {
		return
	}
	if l.certified == nil {
		if l.certified = r.certify(&l.boxes[l.phase]); l.certified == nil {
			return
		}
	}
	qc := *l.certified
	switch l.phase {
	case chain.Prepare:
		r.sendColumns(qc)
	case chain.PreCommit:
		if g, signatures, ok := r.mergeIndicators(); ok {
			r.open(chain.Commit, g)
			r.broadcast(&wire.Commit{Certificate: qc, Indicator: g, Signatures: signatures})
		}
	default:
		r.open(chain.Decide, nil)
		r.broadcast(&wire.Decide{Certificate: qc})
	}
}

// sendColumns transposes the rows. I takes in every vote that has arrived, not
// just N−f: each further row is one more that gets checked.
func (r *Replica) sendColumns(qc chain.Certificate) {
	l := r.round.lead
	voters := l.boxes[chain.Prepare].voters()
	quorum := chain.NewBits(r.rules.Nodes)
	for _, i := range voters {
		quorum.Set(i)
	}
	r.open(chain.PreCommit, quorum)
	for j := range r.rules.Nodes {
		column := make([]wire.SignedEntry, len(voters))
		for at, i := range voters {
			row := l.rows[i]
			column[at] = wire.SignedEntry{Entry: row.entries[j], Path: row.tree.path(j), Signature: row.signature}
		}
		r.send(j, &wire.PreCommit{Certificate: qc, Quorum: quorum, Column: column})
	}
	clear(l.rows)
}
