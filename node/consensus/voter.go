package consensus

import (
	"crypto/sha256"
	"errors"
	"fmt"

	"weft/chain"
	"weft/node/report"
	"weft/node/wire"
)

func (r *Replica) onPrepare(from int, m *wire.Prepare) {
	view := m.View()
	if from != r.rules.Leader(view) {
		r.blame(from, report.Malformed, "proposed in view %d, which it does not lead", view)
		return
	}
	if !r.learn(from, m.Standing) {
		return
	}
	if err := r.rules.CheckShape(m.Header); err != nil {
		r.blame(from, report.BadHeader, "proposed a block that was refused: %v", err)
		return
	}
	hash := m.Header.Hash()
	r.sight(hash, Held{m.Header, m.Strips})
	switch {
	case view != r.round.view:
	case r.round.header == nil:
		r.round.prepare, r.round.header, r.round.hash, r.round.again = m, m.Header, hash, m.Justify != nil
		r.round.height = m.Header.Height
		r.reach(chain.Prepare)
	case hash != r.round.hash:
		r.blame(from, report.Equivocation, "proposed two headers in view %d", view)
	}
}

// votePrepare acts on the view's proposal once the ledger has reached its parent.
func (r *Replica) votePrepare() {
	m, hash := r.round.prepare, r.round.hash
	if m == nil || m.Header.Height > max(r.ledger.Height(), r.Decided())+1 {
		return
	}
	h := m.Header
	ballot := chain.Ballot{Phase: chain.Prepare, View: r.round.view, Height: h.Height, Header: hash}
	if !r.mayVote(ballot) {
		r.round.prepare, r.round.lacking = nil, false
		if h.Height <= r.Decided() {
			r.inform(r.leader())
		}
		return
	}
	if h.Height > r.ledger.Height()+1 || r.round.lacking && r.held[hash] == nil {
		return
	}
	r.round.prepare, r.round.lacking = nil, false
	if m.Justify != nil && !r.verify(r.leader(), m.Justify) {
		return
	}
	if err := r.checkProposal(m, hash); err != nil {
		r.blame(r.leader(), report.BadHeader, "proposed a block that was refused: %v", err)
		return
	}
	if r.held[hash] == nil {
		if m.Justify != nil {
			r.round.prepare, r.round.lacking = m, true
			return
		}
		checker := r.rules.Checker(h)
		if err := checker.Agree(r.keys.Node, m.Strips); err != nil {
			r.blame(r.leader(), report.BadStrip, "sent strips that were refused: %v", err)
			return
		}
		r.hold(hash, Held{h, m.Strips}, checker)
	}

	held := r.held[hash]
	row := held.checker.Row(held.Strips.Outgoing, r.results(held))
	r.send(r.leader(), &wire.PrepareVote{Vote: r.cast(ballot), Row: row, Signature: r.keys.SignRow(hash, row)})
}

func (r *Replica) checkProposal(m *wire.Prepare, hash chain.Hash) error {
	h, justify := m.Header, m.Justify
	if justify == nil && h.Proposer != r.leader() {
		return fmt.Errorf("its new header names node %d as the proposer", h.Proposer)
	}
	if justify != nil && (justify.Phase != chain.Prepare || justify.Header != hash || justify.View >= r.round.view) {
		return errors.New("its certificate is not an earlier prepare QC for the header")
	}
	if err := r.record.safeNode(h.Height, hash, justify); err != nil {
		return err
	}
	return r.ledger.Admit(h)
}

// Lacking returns a header that is proposed again and whose strips this node
// never had, or nil. The caller rebuilds them for [Replica.Supply].
func (r *Replica) Lacking() *chain.Header {
	if !r.round.lacking {
		return nil
	}
	return r.round.header
}

// Supply gives the replica strips interpolated from K that agree with the
// header. They count as agreeing even if the header's hashes for them are false.
func (r *Replica) Supply(h Held) Effects {
	if hash := h.Header.Hash(); r.round.lacking && hash == r.round.hash {
		r.hold(hash, h, r.rules.Checker(h.Header))
	}
	return r.advance()
}

// Holding returns the strips of an undecided header that this node voted for,
// and its result strip unless a restart has lost that.
func (r *Replica) Holding(hash chain.Hash) (held Held, results []byte, ok bool) {
	if h := r.held[hash]; h != nil {
		return h.Held, h.results, true
	}
	return Held{}, nil, false
}

func (r *Replica) hold(hash chain.Hash, h Held, checker chain.Checker) {
	r.held[hash] = &holding{Held: h, checker: checker}
	r.out.Save.Hold = append(r.out.Save.Hold, h)
}

// results runs coded verification, once for a header.
func (r *Replica) results(h *holding) []byte {
	if h.results == nil {
		h.results = r.ledger.Verify(h.Header, h.Strips.Outgoing)
	}
	return h.results
}

func (r *Replica) votePreCommit() {
	m := r.round.preCommit
	if m == nil || r.held[m.Certificate.Header] == nil || r.round.prepare != nil {
		return
	}
	r.round.preCommit = nil
	held, ballot, ok := r.follow(&m.Certificate, chain.PreCommit, m.Quorum)
	if !ok {
		return
	}
	senders, column, err := r.openColumn(m, held.Header)
	if err != nil {
		r.blame(r.leader(), report.Malformed, "sent a column that was refused: %v", err)
		return
	}
	r.record.Prepared, r.round.quorum = &m.Certificate, m.Quorum

	judgement, err := held.checker.Judge(held.Strips.Incoming, senders, column)
	if err != nil {
		r.emit(report.Event{Kind: report.NodeEvent, Reason: fmt.Sprintf("node %d does not vote: %v, so more than %d nodes lie", r.keys.Node, err, r.rules.Faults)})
		return
	}
	if !judgement.Homologous {
		r.blame(held.Header.Proposer, report.NonHomologous, "cut its outgoing and incoming strips from different blocks, so every group fails")
	}
	for _, liar := range judgement.Corrected {
		r.blame(liar, report.WrongResults, "sent wrong results; decoding corrected them")
	}
	r.traceCoding(held, senders, column, judgement)
	r.send(r.leader(), &wire.PreCommitVote{
		Vote: r.cast(ballot), Vector: judgement.Vector,
		Shares: r.keys.SignVector(ballot.Header, judgement.Vector, held.Header.Groups()),
	})
}

// openColumn checks that a quorum signed the entries, for this node and this header.
func (r *Replica) openColumn(m *wire.PreCommit, h *chain.Header) (senders []int, column [][]byte, err error) {
	if err := m.Quorum.Check(r.rules.Nodes); err != nil {
		return nil, nil, fmt.Errorf("the quorum is malformed: %w", err)
	}
	senders = m.Quorum.Members()
	if len(senders) < r.rules.Quorum() || len(m.Column) != len(senders) {
		return nil, nil, fmt.Errorf("it has %d entries from %d nodes, and a quorum is %d", len(m.Column), len(senders), r.rules.Quorum())
	}
	for i, e := range m.Column {
		if len(e.Entry) != chain.EntrySize(h.Depth) || len(e.Path) != treeHeight(r.rules.Nodes)*sha256.Size ||
			!r.keys.verifyRow(senders[i], m.Certificate.Header, climb(r.keys.Node, e.Entry, e.Path), e.Signature) {
			return nil, nil, fmt.Errorf("node %d did not sign its entry", senders[i])
		}
		column = append(column, e.Entry)
	}
	return senders, column, nil
}

func (r *Replica) voteCommit() {
	m := r.round.commit
	if m == nil || r.held[m.Certificate.Header] == nil || r.round.prepare != nil {
		return
	}
	r.round.commit = nil
	held, ballot, ok := r.follow(&m.Certificate, chain.Commit, m.Indicator)
	if !ok {
		return
	}
	entries := held.Header.Groups()
	if m.Indicator.Check(entries) != nil || !r.keys.verifyClaims(r.rules.Claims(ballot.Header, m.Indicator, entries), m.Signatures) {
		r.blame(r.leader(), report.BadSignature, "sent an indicator that lacks its threshold signatures")
		return
	}
	r.record.Locked, r.round.indicator = &m.Certificate, m.Indicator
	r.traceMerged(held.Header, m.Indicator)
	r.send(r.leader(), new(r.cast(ballot)))
}

// follow checks the certificate that opens a phase, for a held header, and
// returns the ballot of that phase if this node may cast it.
func (r *Replica) follow(c *chain.Certificate, phase chain.Phase, detail chain.Bits) (*holding, chain.Ballot, bool) {
	held := r.held[c.Header]
	ballot := chain.Ballot{Phase: phase, View: c.View, Height: held.Header.Height, Header: c.Header, Detail: detail}
	if c.Phase != phase-1 {
		r.blame(r.leader(), report.Malformed, "opened %s with a %s certificate", phase, c.Phase)
		return nil, ballot, false
	}
	if !r.mayVote(ballot) || !r.verify(r.leader(), c) {
		return nil, ballot, false
	}
	r.reach(phase)
	return held, ballot, true
}

func (r *Replica) mayVote(b chain.Ballot) bool { return !r.follower && r.record.mayVote(b) }

// cast signs a ballot that mayVote allowed, and records that it did.
func (r *Replica) cast(b chain.Ballot) wire.Vote {
	r.record.Voted = Position{b.View, b.Phase}
	return r.keys.Vote(b)
}
