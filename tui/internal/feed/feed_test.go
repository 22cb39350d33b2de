package feed

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"weft/chain"
	"weft/node/report"
)

// source is a network that counts how often it is looked at.
type source struct {
	genesis      *chain.Genesis
	paused, down atomic.Bool
	events       chan report.Event
	hangUp       chan struct{}
	updates      atomic.Int64
	failing      atomic.Bool
}

var errDown = errors.New("down")

func (s *source) Genesis(context.Context) (*chain.Genesis, error) { return s.genesis, nil }

func (s *source) Snapshot(context.Context, int) (report.Snapshot, error) {
	if s.down.Load() {
		return report.Snapshot{}, errDown
	}
	status := report.Status{ChainID: s.genesis.ID(), Nodes: 1, Shards: 1, Paused: s.paused.Load()}
	return report.Snapshot{Status: status, PaceMS: 400, Nodes: make([]report.NodeStatus, 1)}, nil
}

func (s *source) Events(ctx context.Context) (<-chan report.Event, error) {
	if s.down.Load() {
		return nil, errDown
	}
	stream := make(chan report.Event)
	go func() {
		defer close(stream)
		for {
			select {
			case e := <-s.events:
				stream <- e
			case <-s.hangUp:
				return
			case <-ctx.Done():
				return
			}
		}
	}()
	return stream, nil
}

// watching reads a feed as the console does, on a virtual clock.
func watching(t *testing.T, paused bool, test func(t *testing.T, s *source)) {
	p := chain.Params{Nodes: 1, Shards: 1, MaxDepth: 1, Preset: chain.Fast()}
	genesis, _, err := chain.NewGenesis(p, nil, rand.NewChaCha8([32]byte{}))
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		s := &source{genesis: genesis, events: make(chan report.Event), hangUp: make(chan struct{})}
		s.paused.Store(paused)
		f, ctx := New(s), t.Context()
		go f.Listen(ctx)
		go func() {
			for ctx.Err() == nil {
				s.failing.Store(f.Next(ctx).Err != nil)
				s.updates.Add(1)
			}
		}()
		s.updatesIn(time.Minute)
		test(t, s)
	})
}

func (s *source) updatesIn(d time.Duration) int64 {
	before := s.updates.Load()
	time.Sleep(d)
	synctest.Wait()
	return s.updates.Load() - before
}

func TestPausedNetworkIsLeftAloneUntilAnEvent(t *testing.T) {
	watching(t, true, func(t *testing.T, s *source) {
		if n := s.updatesIn(time.Hour); n != 0 {
			t.Fatalf("%d updates while paused", n)
		}
		s.paused.Store(false)
		s.events <- report.Event{Kind: report.ControlEvent}
		if n := s.updatesIn(10 * time.Second); n < int64(10*time.Second/tick) {
			t.Fatalf("%d updates in 10 s after resuming", n)
		}
	})
}

func TestEventsAreCoalesced(t *testing.T) {
	watching(t, false, func(t *testing.T, s *source) {
		before := s.updates.Load()
		for range 1000 {
			s.events <- report.Event{}
			time.Sleep(time.Millisecond)
		}
		if n := s.updates.Load() - before; n < 9 || n > 11 {
			t.Fatalf("%d updates for 1,000 events in a second", n)
		}
	})
}

func TestLostConnectionIsNoticedAndMended(t *testing.T) {
	watching(t, true, func(t *testing.T, s *source) {
		s.down.Store(true)
		s.hangUp <- struct{}{}
		if n := s.updatesIn(time.Minute); !s.failing.Load() || n > 150 {
			t.Fatalf("failing is %v, after %d tries in a minute", s.failing.Load(), n)
		}
		s.down.Store(false)
		if s.updatesIn(5 * time.Second); s.failing.Load() {
			t.Fatal("it did not come back")
		}
		s.events <- report.Event{} // blocks unless the stream is open again
	})
}

func TestSnapshotOfAnotherShapeIsRefused(t *testing.T) {
	rules := &chain.Rules{Params: chain.Params{Nodes: 2, Shards: 1}}
	for name, spoil := range map[string]func(*report.Snapshot){
		"":             func(*report.Snapshot) {},
		"too few":      func(s *report.Snapshot) { s.Nodes = s.Nodes[:1] },
		"unknown node": func(s *report.Snapshot) { s.Status.Node = 2 },
		"no header":    func(s *report.Snapshot) { s.Coding = new(report.Coding) },
		"bad header":   func(s *report.Snapshot) { s.Round.Header = &chain.Header{Depth: 3} },
	} {
		s := report.Snapshot{Status: report.Status{Nodes: 2, Shards: 1}, Nodes: make([]report.NodeStatus, 2)}
		spoil(&s)
		if err := Check(rules, &s); (err == nil) != (name == "") {
			t.Errorf("%q gave %v", name, err)
		}
	}
}
