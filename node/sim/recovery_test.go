package sim

import (
	"errors"
	"fmt"
	"syscall"
	"testing"
	"time"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/internal/engine"
	"weft/node/report"
	"weft/node/wire"
)

// trueHeaders lets a liar's headers through, so that it gets asked for strips too.
type trueHeaders struct{ engine.Conduct }

func (c trueHeaders) Send(to int, m wire.Message) []wire.Message {
	if a, ok := m.(*wire.Answer); ok && a.Request.Purpose == wire.ForHeaders {
		return []wire.Message{m}
	}
	return c.Conduct.Send(to, m)
}

// The auditor compares every strip and slot with the oracle's, byte for byte, as they are stored.
func TestANodeRebuildsItsShardAmongLiarsAndVotes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name   string
		params chain.Params
		blocks int
		wiped  bool
	}{
		{"away", fast(7, 2, 1), 1000, false},
		{"wiped", fast(10, 2, 2), 60, true},
		{"wiped under paper", paper(12, 2, 1), 20, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newStage(t, c.params)
			// A node asks its successors first.
			patient, liars, entry := s.hosts[0], s.hosts[1:1+s.Faults], s.hosts[s.Nodes-1]
			for _, h := range liars {
				if h.faulty, h.conduct = true, behaviour(report.GarbleRepair, s.keys[h.node]); c.wiped {
					h.conduct = trueHeaders{h.conduct}
				}
			}
			s.start()
			if s.advance(2); !c.wiped {
				patient.stop()
			}
			for i := range c.blocks {
				if i%3 == 0 {
					s.shop(pick(s.dice, honestPayment, honestPayment, theft), []*host{entry})
				}
				s.advance(1)
			}
			s.settle(entry)
			height, before := s.oracle.height(), s.blamed[report.BadStrip]
			if c.wiped {
				s.wipe(patient)
			}
			patient.start()
			s.settle(patient)
			if repaired := patient.engine.Report().Status().Counters.Repaired; repaired < uint64(c.blocks) || s.dossiers[0].stored < height {
				t.Fatalf("it repaired %d blocks, and %d of %d are audited", repaired, s.dossiers[0].stored, height)
			}
			if lies := s.blamed[report.BadStrip] - before; lies < s.Faults {
				t.Errorf("it caught %d lies from %d liars", lies, s.Faults)
			}

			// With f nodes down, every quorum needs it, and wrong results would be blamed on it.
			for _, h := range liars {
				h.stop()
			}
			confirmed := s.tally.Confirmed
			s.shop(honestPayment, []*host{patient})
			if s.settle(patient, entry); s.tally.Confirmed != confirmed+1 {
				t.Error("the payment through the repaired node was not confirmed")
			}
		})
	}
}

func TestALeaderDiesAfterEachPhase(t *testing.T) {
	t.Parallel()
	p := fast(7, 2, 1)
	for _, kind := range []wire.Kind{wire.KindPrepare, wire.KindPreCommit, wire.KindCommit, wire.KindDecide} {
		for _, reached := range []int{1, p.Nodes / 2, p.Nodes - 1} {
			t.Run(fmt.Sprintf("%s reaches %d", kind, reached), func(t *testing.T) {
				s := newStage(t, p)
				leader, sent := s.hosts[s.Leader(wire.FirstView)], 0
				s.watch(func(from *host, m wire.Message) {
					if from == leader && m.Kind() == kind {
						if sent++; sent == reached {
							leader.crashIn(0, never)
						}
					}
				})
				s.start()
				s.shop(honestPayment, s.hosts[3:4])
				s.settle(s.hosts[2:]...)
				if leader.up || s.tally.Confirmed != 1 {
					t.Fatalf("the leader is up: %t; %d payments are confirmed", leader.up, s.tally.Confirmed)
				}
				// Once anyone has its prepare QC, the dead leader's block is the one to decide.
				first := s.oracle.blocks[0]
				if kept := first.Header.Proposer == leader.node; kept != (kind != wire.KindPrepare) {
					t.Errorf("block 1 is node %d's", first.Header.Proposer)
				}
				if inTime := first.Certificate.View == wire.FirstView; inTime != (kind == wire.KindDecide) {
					t.Errorf("block 1 was decided in view %d", first.Certificate.View)
				}
			})
		}
	}
}

func TestTheChainStallsWithoutAQuorumAndResumes(t *testing.T) {
	t.Parallel()
	s := newStage(t, fast(7, 1, 2))
	s.start()
	s.hosts[1].stop()
	s.hosts[2].stop()
	s.advance(8)
	s.hosts[3].stop()
	s.stalls()
	s.hosts[1].start()
	s.advance(8)
}

func TestAFullDiskStopsTheNodeAndNothingUnsavedLeaves(t *testing.T) {
	t.Parallel()
	// The node is an entry, and leads the second view. The disk fills at each of its writes in turn.
	for writes := range 20 {
		s := newStage(t, fast(4, 1, 1))
		victim, left := s.hosts[2], writes
		s.watch(func(from *host, m wire.Message) {
			if from != victim {
				return
			}
			if victim.diskError != nil {
				t.Errorf("write %d failed, and then a %s left", writes, m.Kind())
			}
			record, _, err := victim.store.Safety()
			if v := voteIn(m); err != nil || v != nil && record.Voted.Before(consensus.Position{View: v.Ballot.View, Phase: v.Ballot.Phase}) {
				t.Errorf("a %s left before its record: %v", m.Kind(), err)
			}
			if p, ok := m.(*wire.Prepare); ok && record.Led < p.View() {
				t.Error("a proposal left before its record")
			}
		})
		s.start()
		for _, f := range []*file{victim.safety, victim.chain, victim.payments} {
			f.admit = func() error {
				if left--; left == -1 {
					victim.diskError = syscall.ENOSPC
				}
				return victim.admit()
			}
		}
		s.shop(honestPayment, []*host{victim})
		s.await("the node to stop", func() bool { return !victim.up })
		if !errors.Is(victim.halted, syscall.ENOSPC) {
			t.Fatalf("at write %d it halted with: %v", writes, victim.halted)
		}
		s.advance(3)

		victim.diskError = nil
		victim.start()
		if s.settle(s.hosts...); s.tally.Confirmed != 1 {
			t.Errorf("the payment was lost at write %d", writes)
		}
	}
}

func TestANodeWithoutItsRecordFollowsUntilOverridden(t *testing.T) {
	t.Parallel()
	s := newStage(t, fast(7, 2, 1))
	follower, other, signed := s.hosts[3], s.hosts[5], 0
	s.start()
	s.advance(5)
	follower.stop()
	follower.safety.erase()
	s.watch(func(from *host, m wire.Message) {
		if from == follower && m.Kind().Consensus() && m.Kind() != wire.KindStanding {
			signed++
		}
	})
	for range 2 { // a restart does not make it forget the loss
		follower.stop()
		follower.start()
		s.shop(honestPayment, []*host{follower})
		s.advance(uint64(s.Nodes))
		s.settle(s.hosts...)
	}
	other.stop()
	s.stalls()
	if signed > 0 || s.tally.Confirmed != 2 {
		t.Fatalf("it sent %d consensus messages, and %d of its 2 payments are confirmed", signed, s.tally.Confirmed)
	}

	if err := follower.store.Forgive(); err != nil {
		t.Fatal(err)
	}
	follower.stop()
	follower.start()
	s.advance(5)
}

func TestAWipedNodeKeepsItsSafetyRecord(t *testing.T) {
	t.Parallel()
	s := newStage(t, fast(4, 1, 1))
	wiped := s.hosts[0]
	var old *wire.Prepare
	s.watch(func(from *host, m wire.Message) {
		if p, ok := m.(*wire.Prepare); ok && old == nil {
			old = p
		}
		if v := voteIn(m); v != nil && from == wiped && s.oracle.height() > 1 && v.Ballot.Height == 1 {
			t.Error("it voted at a height that it knew to be decided")
		}
	})
	s.start()
	s.await("node 1's second view", func() bool { return wiped.engine.Report().Round.View == 5 })
	record, _, err := wiped.store.Safety()
	if err != nil {
		t.Fatal(err)
	}

	// Its ledger is back at the genesis, which the first header extends, and no peer helps.
	for _, h := range s.hosts {
		h.stop()
	}
	s.hosts[1].faulty = true
	s.wipe(wiped)
	wiped.start()
	again := &wire.Prepare{Standing: wire.Standing{Opened: record.Opened}, Header: old.Header, Strips: old.Strips}
	s.deliver(1, wiped, wire.Encode(again), calmDelay)
	s.wait(time.Second)
	if s.sound(); old.Header.Parent != s.ChainID || wiped.engine.Report().Round.Header == nil {
		t.Error("the proposal never reached the vote rule")
	}
}
