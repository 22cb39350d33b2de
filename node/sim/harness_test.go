package sim

import (
	"testing"
	"time"

	"weft/chain"
	"weft/node/wire"
)

// stage is an audited network with no storm, for a test to direct.
type stage struct {
	*clients
	t testing.TB
}

// newStage returns a network that has not started.
func newStage(t testing.TB, p chain.Params) stage {
	t.Helper()
	w, err := sharedWorld(p)
	if err != nil {
		t.Fatal(err)
	}
	n, err := newNetwork(t.Context(), w, false)
	if err != nil {
		t.Fatal(err)
	}
	return stage{newClients(n.audit(), newDice(1), new(Tally)), t}
}

// watch shows each frame to a function as it leaves.
func (s stage) watch(see func(from *host, m wire.Message)) {
	s.weather = func(from, _ *host, m wire.Message) []time.Duration {
		see(from, m)
		return []time.Duration{calmDelay}
	}
}

func (s stage) sound() {
	s.t.Helper()
	if s.violation != nil {
		s.t.Fatal(s.violation)
	}
}

func (s stage) await(what string, done func() bool) {
	s.t.Helper()
	ok := s.runUntil(time.Minute, done)
	if s.sound(); !ok {
		s.t.Fatalf("waited a minute for %s, at height %d in view %d", what, s.oracle.height(), s.view)
	}
}

func (s stage) advance(blocks uint64) {
	s.t.Helper()
	goal := s.oracle.height() + blocks
	s.await("more blocks", func() bool { return s.oracle.height() >= goal })
}

// stalls checks that nothing is decided for a while, once the view under way is over.
func (s stage) stalls() {
	s.t.Helper()
	s.wait(time.Second)
	height := s.oracle.height()
	s.wait(20 * time.Second)
	if s.sound(); s.oracle.height() != height {
		s.t.Fatalf("the chain went from height %d to %d without a quorum", height, s.oracle.height())
	}
}

// settle waits until the hosts have caught up, and settled their payments.
func (s stage) settle(hosts ...*host) {
	s.t.Helper()
	s.finish(hosts)
	s.sound()
}
