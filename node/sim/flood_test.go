package sim

import (
	"bytes"
	"fmt"
	"runtime"
	"testing"
	"time"

	"weft/chain"
	"weft/node/internal/engine"
	"weft/node/wire"
)

// This test weighs the whole heap, so it is not parallel.
func TestAFloodLeavesMemoryLevel(t *testing.T) {
	s := newStage(t, fast(7, 2, 1))
	victim, flooder := s.hosts[2], s.hosts[s.Leader(wire.FirstView)]
	flooder.faulty = true
	victim.start() // alone, so that the chain does not grow meanwhile

	const warmUp, rounds = 200, 2000
	bulk, sent := bytes.Repeat([]byte{1}, 4096), 0
	flood := func(from, to int) {
		for i := from; i < to; i++ {
			// The flooder leads the one view, and the victim the other.
			led, offered := uint64(flooder.node+(i+1)*s.Nodes), uint64(victim.node+i/8*s.Nodes)
			header := s.Disperse(chain.Header{Height: uint64(1 + i), Proposer: flooder.node}, chain.NewBlock(s.Shards, 0)).Header
			future := chain.Certificate{Ballot: chain.Ballot{Phase: chain.Prepare, View: led, Height: header.Height, Detail: bulk}}
			standing := wire.Standing{Opened: &chain.Certificate{Ballot: chain.Ballot{Phase: chain.Timeout, View: led - 1}}}
			for _, m := range []wire.Message{
				&wire.Prepare{Header: header, Strips: chain.Strips{Outgoing: bulk}},
				&wire.Prepare{Standing: standing, Header: header, Strips: chain.Strips{Outgoing: bulk}},
				&wire.PreCommit{Certificate: future},
				&wire.Commit{Certificate: future},
				&wire.Decide{Certificate: future},
				&wire.NewView{Standing: standing, Prepared: &future, Header: header},
				&wire.Timeout{Standing: standing},
				&wire.Vote{Ballot: future.Ballot},
				&wire.PrepareVote{Vote: wire.Vote{Ballot: future.Ballot}, Row: [][]byte{bulk}},
				&wire.Offer{View: offered, Fresh: bulk, Retries: bulk},
				&wire.Pull{View: led, Envelopes: bulk},
				&wire.Bodies{View: offered, Transactions: [][]byte{bulk}},
				&wire.Request{Purpose: wire.Purpose(i % 5), From: uint64(i), Count: wire.MaxBatchBlocks},
				&wire.Answer{Request: wire.Request{Purpose: wire.Purpose(i % 5), From: uint64(i)}, Strips: [][]byte{bulk}},
			} {
				frame := wire.Encode(m)
				sent += len(frame)
				s.deliver(flooder.node, victim, frame, 0)
			}
			s.wait(5 * time.Millisecond)
		}
		s.sound()
	}
	weigh := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pools
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc) + int(victim.store.Size())
	}
	flood(0, warmUp)
	before := weigh()
	flood(warmUp, warmUp+rounds)
	// Keeping as little as 64 bytes of each round would show.
	if grown := weigh() - before; grown > 64*rounds {
		t.Errorf("%d bytes of flood left %d more in memory", sent, grown)
	}

	s.start()
	s.shop(honestPayment, []*host{victim})
	s.settle(victim)
}

func TestFalseRetriesStarveNobody(t *testing.T) {
	t.Parallel()
	for _, depth := range []int{1, 2, 3} {
		for _, junk := range []bool{false, true} {
			t.Run(fmt.Sprint("Q=", depth, " junk=", junk), func(t *testing.T) {
				s := newStage(t, withDepth(fast(4, 1, 1), depth))
				squatter, entry := s.hosts[1], s.hosts[0]
				squatter.faulty = true
				squatter.conduct = &squat{plot: plot{Honest: engine.Honest{Rules: s.Rules}, coins: s.oracle.coins}, junk: junk}
				s.start()
				s.advance(uint64(s.Nodes))
				for range s.oracle.supply {
					s.shop(honestPayment, []*host{entry})
				}
				if s.settle(entry); s.tally.Confirmed != s.oracle.supply {
					t.Errorf("%d of %d payments are confirmed", s.tally.Confirmed, s.oracle.supply)
				}
			})
		}
	}
}
