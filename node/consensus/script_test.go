package consensus

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"weft/chain"
	"weft/node/report"
	"weft/node/wire"
)

// script runs seven replicas (K=2, f=1) by hand, and keeps what each has stored.
type script struct {
	t        *testing.T
	rules    *chain.Rules
	keys     []Keys
	replicas []*Replica
	stored   []Config
	now      time.Duration
	mail     []letter
	events   []report.Event
	// intercept may replace a letter's message, or drop it with nil.
	intercept func(letter) wire.Message
	delivered []letter
}

type letter struct {
	from int
	wire.Addressed
}

func newScript(t *testing.T) *script {
	t.Helper()
	owner, _ := chain.PublicAccount("dev0", 2)
	params := chain.Params{Nodes: 7, Shards: 2, Faults: 1, MaxDepth: 2, Preset: chain.Fast()}
	g, secrets, err := chain.NewGenesis(params, []chain.Allocation{{Address: owner.Address(), Coins: 8}}, rand.NewChaCha8([32]byte{}))
	if err != nil {
		t.Fatal(err)
	}
	s := &script{t: t, replicas: make([]*Replica, g.Nodes)}
	if s.rules, err = chain.NewRules(g); err != nil {
		t.Fatal(err)
	}
	for i, secret := range secrets {
		keys, err := NewKeys(s.rules, secret)
		if err != nil {
			t.Fatal(err)
		}
		s.keys = append(s.keys, keys)
		s.stored = append(s.stored, Config{Keys: keys, Ledger: chain.NewLedger(s.rules, i), Timing: Timing{Patience: time.Second}})
		s.restart(i)
	}
	s.run()
	return s
}

func (s *script) restart(i int) {
	var first Effects
	s.replicas[i], first = New(s.stored[i])
	s.apply(i, first)
}

func (s *script) apply(i int, e Effects) {
	stored := &s.stored[i]
	if e.Save.Record != nil {
		stored.Record = *e.Save.Record
	}
	stored.Held = slices.DeleteFunc(slices.Concat(stored.Held, e.Save.Hold), func(h Held) bool { return slices.Contains(e.Save.Release, h.Header.Hash()) })
	s.events = append(s.events, e.Events...)
	for _, a := range e.Send {
		s.mail = append(s.mail, letter{i, a})
	}
}

// run delivers mail until there is none.
func (s *script) run() {
	for len(s.mail) > 0 {
		l := s.mail[0]
		if s.mail = s.mail[1:]; s.intercept != nil {
			l.Message = s.intercept(l)
		}
		if l.Message != nil {
			s.delivered = append(s.delivered, l)
			s.apply(l.To, s.replicas[l.To].Step(l.from, l.Message))
		}
	}
}

func (s *script) wait(d time.Duration) {
	s.now += d
	for i, r := range s.replicas {
		s.apply(i, r.Tick(s.now))
	}
	s.run()
}

func (s *script) view() uint64 { return s.replicas[0].View() }

// block encodes one valid payment of a slot, as the current view's leader would.
func (s *script) block(slot uint32) chain.Dispersal {
	leader := s.rules.Leader(s.view())
	owner, _ := chain.PublicAccount("dev0", 2)
	b := chain.NewBlock(2, 1)
	b.Put(0, owner.Sign(s.rules.ChainID, chain.Envelope{Coin: chain.Coin{Slot: slot}}, owner.Address()))
	return s.rules.Disperse(s.stored[leader].Ledger.Draft(leader, 0), b)
}

func (s *script) propose(slot uint32) *chain.Header {
	leader, d := s.rules.Leader(s.view()), s.block(slot)
	s.apply(leader, s.replicas[leader].Propose(d))
	s.run()
	return d.Header
}

// drop loses every message of a kind.
func (s *script) drop(kind wire.Kind) {
	s.intercept = func(l letter) wire.Message {
		if l.Message.Kind() == kind {
			return nil
		}
		return l.Message
	}
}

// transcript sums up what passed between different nodes since the last call.
func (s *script) transcript() string {
	var counts [wire.Kinds]int
	for _, l := range s.delivered {
		if l.from != l.To {
			counts[l.Message.Kind()]++
		}
	}
	s.delivered = nil
	var parts []string
	for kind, n := range counts {
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, wire.Kind(kind)))
		}
	}
	return strings.Join(parts, ", ")
}

func (s *script) expectHeight(want uint64) {
	s.t.Helper()
	for i, c := range s.stored {
		if c.Ledger.Height() != want || c.Ledger.Tip() != s.stored[0].Ledger.Tip() {
			s.t.Fatalf("node %d is at height %d, and all should be at %d with one tip", i, c.Ledger.Height(), want)
		}
	}
}

// expectBlame checks that one node alone was blamed, once at least for the given cause.
func (s *script) expectBlame(culprit int, cause string) {
	s.t.Helper()
	found := false
	for _, e := range s.events {
		if e.Kind == report.FaultEvent && *e.Peer != culprit {
			s.t.Errorf("the wrong node was blamed: %s", e.Reason)
		}
		found = found || e.Kind == report.FaultEvent && strings.Contains(e.Reason, cause)
	}
	if !found {
		s.t.Errorf("node %d was not blamed for %q", culprit, cause)
	}
}
