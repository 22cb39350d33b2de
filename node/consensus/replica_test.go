package consensus

import (
	"slices"
	"testing"
	"time"

	"weft/chain"
	"weft/chain/threshold"
	"weft/node/wire"
)

func TestViewWithoutFaults(t *testing.T) {
	s := newScript(t)
	s.transcript()
	h := s.propose(0)
	want := "6 new-view, 6 prepare, 6 prepare-vote, 6 pre-commit, 6 pre-commit-vote, 6 commit, 6 commit-vote, 6 decide"
	if got := s.transcript(); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	s.expectHeight(1)
	if l := s.stored[3].Ledger; l.Live(chain.Coin{}) || !l.Live(h.Made(chain.Place{})) || len(s.stored[3].Held) != 0 {
		t.Error("the coin did not move, or the strips were not released")
	}
}

func TestPreparedHeaderIsProposedAgainWithoutStrips(t *testing.T) {
	s := newScript(t)
	s.drop(wire.KindCommit)
	h := s.propose(0)
	for i := range s.replicas {
		s.restart(i) // all that matters is on disk
	}
	s.intercept = func(l letter) wire.Message {
		if m, ok := l.Message.(*wire.Prepare); ok && (m.Justify == nil || len(m.Strips.Outgoing) > 0) {
			t.Errorf("the second proposal is %+v", m)
		}
		return l.Message
	}
	s.run()
	s.expectHeight(1)
	if s.stored[0].Ledger.Tip() != h.Hash() {
		t.Error("another header was decided")
	}
}

func TestLockedNodeRefusesAnotherHeader(t *testing.T) {
	s := newScript(t)
	s.drop(wire.KindDecide)
	s.propose(0)
	s.intercept = func(l letter) wire.Message {
		if m, ok := l.Message.(*wire.NewView); ok {
			return &wire.NewView{Standing: m.Standing} // the next leader pretends not to know
		}
		return l.Message
	}
	s.wait(time.Second)
	s.transcript()
	s.propose(1)
	if got := s.transcript(); got != "6 prepare" {
		t.Errorf("the proposal led to %s", got)
	}
	s.expectBlame(2, "has been locked since view 1")
}

func TestRestartedNodeDoesNotVoteOrLeadTwice(t *testing.T) {
	s := newScript(t)
	s.drop(wire.KindPrepareVote)
	s.propose(0)
	s.restart(1)
	s.restart(3)
	if _, wants := s.replicas[1].WantsBlock(); wants {
		t.Error("the leader would propose again in the same view")
	}
	other := s.block(1)
	for _, a := range s.replicas[3].Step(1, &wire.Prepare{Header: other.Header, Strips: other.Strips[3]}).Send {
		t.Errorf("a second proposal drew a %s", a.Message.Kind())
	}
}

func TestWipedNodeDoesNotVoteAtADecidedHeight(t *testing.T) {
	s := newScript(t)
	rival := s.block(1)
	s.propose(0)
	s.stored[3].Ledger = chain.NewLedger(s.rules, 3)
	s.restart(3)
	rival.Header.Proposer = 2
	s.rules.Seal(rival)
	for _, a := range s.replicas[3].Step(2, &wire.Prepare{Standing: s.replicas[2].record.standing(), Header: rival.Header, Strips: rival.Strips[3]}).Send {
		if a.Message.Kind() != wire.KindStanding {
			t.Errorf("a rival for height 1 drew a %s", a.Message.Kind())
		}
	}
}

func TestFalseMessagesAreRefusedWithTheirCause(t *testing.T) {
	const leader, voter = 1, 0
	garbage := threshold.Signature{1}
	for cause, c := range map[string]struct {
		culprit int
		tamper  func(s *script, m wire.Message) wire.Message // nil leaves the message alone
	}{
		"prepare vote with a false signature": {voter, func(s *script, m wire.Message) wire.Message {
			return edit(m, func(v *wire.PrepareVote) { v.Share = s.keys[voter].Pi.Sign(nil) })
		}},
		"results that it did not sign": {voter, func(_ *script, m wire.Message) wire.Message {
			return edit(m, func(v *wire.PrepareVote) { v.Signature = nil })
		}},
		"results of the wrong size": {voter, func(_ *script, m wire.Message) wire.Message {
			return edit(m, func(v *wire.PrepareVote) { v.Row = v.Row[1:] })
		}},
		"partial indicator with a false signature": {voter, func(_ *script, m wire.Message) wire.Message {
			return edit(m, func(v *wire.PreCommitVote) { v.Shares = []threshold.Signature{garbage} })
		}},
		"commit vote with a false signature": {voter, func(_ *script, m wire.Message) wire.Message {
			return edit(m, func(v *wire.Vote) { v.Share = garbage })
		}},
		"did not sign its entry": {leader, func(_ *script, m wire.Message) wire.Message {
			return edit(m, func(p *wire.PreCommit) {
				p.Column = slices.Clone(p.Column)
				p.Column[0].Entry = slices.Clone(p.Column[0].Entry)
				p.Column[0].Entry[20] ^= 1
			})
		}},
		"a quorum is 6": {leader, func(_ *script, m wire.Message) wire.Message {
			return edit(m, func(p *wire.PreCommit) { p.Quorum, p.Column = chain.Bits{1}, p.Column[:1] })
		}},
		"lacks its threshold signatures": {leader, func(_ *script, m wire.Message) wire.Message {
			return edit(m, func(c *wire.Commit) { c.Indicator = chain.Indicator{1} })
		}},
		"commit certificate that no quorum signed": {leader, func(_ *script, m wire.Message) wire.Message {
			return edit(m, func(d *wire.Decide) { d.Certificate.Detail = chain.Bits{1} })
		}},
		"the header is missing": {leader, func(_ *script, m wire.Message) wire.Message {
			return edit(m, func(p *wire.Prepare) { p.Header = nil })
		}},
	} {
		t.Run(cause, func(t *testing.T) {
			s := newScript(t)
			s.intercept = func(l letter) wire.Message {
				if l.from == c.culprit {
					return c.tamper(s, l.Message)
				}
				return l.Message
			}
			s.propose(0)
			s.expectBlame(c.culprit, cause)
			if c.culprit == leader {
				s.expectHeight(0)
			} else {
				s.expectHeight(1)
			}
		})
	}
}

// edit returns a changed copy of a message of one type, and any other as it is.
func edit[T any, M interface {
	*T
	wire.Message
}](m wire.Message, change func(M)) wire.Message {
	original, ok := m.(M)
	if !ok {
		return m
	}
	changed := M(new(*original))
	change(changed)
	return changed
}

func TestOneTimeoutMovesNobodyAndFPlusOneMoveAll(t *testing.T) {
	s := newScript(t)
	s.apply(3, s.replicas[3].Tick(time.Second))
	s.run()
	if s.view() != 1 {
		t.Fatal("one node's timeout ended the view")
	}
	s.apply(4, s.replicas[4].Tick(time.Second))
	s.run()
	for i, r := range s.replicas {
		if r.View() != 2 {
			t.Errorf("node %d is in view %d", i, r.View())
		}
	}
}

func TestPatienceBacksOffAndOnlyFPlusOneLeadersRaiseIt(t *testing.T) {
	s := newScript(t)
	patience := func() time.Duration { return s.replicas[0].Deadline() - s.now }
	s.wait(time.Second)
	if patience() != 1500*time.Millisecond {
		t.Errorf("after a failed view the patience is %s", patience())
	}
	dawdle := func(slot uint32) {
		s.wait(900 * time.Millisecond)
		s.propose(slot)
	}
	if dawdle(0); patience() != time.Second {
		t.Errorf("after a decision, and one slow leader, the patience is %s", patience())
	}
	if dawdle(1); patience() != 2700*time.Millisecond {
		t.Errorf("after two slow leaders the patience is %s", patience())
	}
}

func TestLimitHoldsTheLeaderAtAPhase(t *testing.T) {
	s := newScript(t)
	s.replicas[1].SetLimit(&Position{1, chain.PreCommit})
	s.propose(0)
	if phase := s.replicas[5].Phase(); phase != chain.PreCommit {
		t.Fatalf("the view got as far as %s", phase)
	}
	s.replicas[1].SetLimit(nil)
	s.wait(0)
	s.expectHeight(1)
}

func TestOnlyALaterPrepareQCOpensALock(t *testing.T) {
	locked, other := chain.Hash{1}, chain.Hash{2}
	record := Record{Locked: &chain.Certificate{Ballot: chain.Ballot{View: 5, Height: 3, Header: locked}}}
	qc := func(view uint64) *chain.Certificate { return &chain.Certificate{Ballot: chain.Ballot{View: view}} }
	for _, c := range []struct {
		height  uint64
		header  chain.Hash
		justify *chain.Certificate
		safe    bool
	}{{3, locked, nil, true}, {4, other, nil, true}, {3, other, qc(6), true}, {3, other, qc(5), false}, {3, other, qc(4), false}, {3, other, nil, false}} {
		if err := record.safeNode(c.height, c.header, c.justify); (err == nil) != c.safe {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
