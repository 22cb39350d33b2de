package feed

import (
	"context"
	"log/slog"
	"testing"
	"time"

	"weft/chain"
	"weft/node/report"
)

func newFeed(gauge Gauge) *Feed { return New(slog.New(slog.DiscardHandler), gauge) }

func stillGauge() (time.Duration, uint64) { return 0, 0 }

func block(height uint64, confirmed int) report.Event {
	return report.Event{Kind: report.BlockEvent, Height: height, Outcome: &report.Outcome{Depth: 1, Confirmed: confirmed}}
}

func TestEachHappeningIsToldOnce(t *testing.T) {
	f := newFeed(stillGauge)
	events, _ := f.Subscribe(t.Context())
	for node := range 3 {
		for _, e := range []report.Event{
			{Kind: report.PhaseEvent, View: 1, Phase: chain.Prepare},
			{Kind: report.FaultEvent, View: 1, Peer: new(2), Fault: report.WrongResults},
			{Kind: report.ViewChangeEvent, View: 1},
			block(1, 0),
			{Kind: report.VerdictEvent, Height: 1},
		} {
			e.Node = node
			f.Publish(e)
		}
	}
	f.Close()
	var told uint64
	for e := range events {
		if told++; e.Seq != told || e.Node != 0 {
			t.Errorf("event %d is %+v", told, e)
		}
	}
	if told != 5 {
		t.Errorf("%d events were told", told)
	}
}

func TestSlowSubscriberIsDropped(t *testing.T) {
	f := newFeed(stillGauge)
	slow, _ := f.Subscribe(t.Context())
	quick, _ := f.Subscribe(t.Context())
	for height := range uint64(SubscriberBuffer + 10) {
		f.Publish(block(height+1, 0))
		if e := <-quick; e.Height != height+1 {
			t.Fatalf("the quick subscriber got height %d, not %d", e.Height, height+1)
		}
	}
	got := 0
	for range slow {
		got++
	}
	if got != SubscriberBuffer {
		t.Errorf("the slow subscriber got %d events before it was dropped", got)
	}
}

func TestSubscribersAreLimited(t *testing.T) {
	f := newFeed(stillGauge)
	ctx, cancel := context.WithCancel(t.Context())
	var first <-chan report.Event
	for range MaxSubscribers {
		first, _ = f.Subscribe(ctx)
	}
	if _, err := f.Subscribe(ctx); !chain.Refused(err, chain.Unavailable) {
		t.Errorf("one too many got %v", err)
	}
	cancel()
	<-first
	if _, err := f.Subscribe(t.Context()); err != nil {
		t.Errorf("after one left: %v", err)
	}
}

func TestRates(t *testing.T) {
	var now time.Duration
	f := newFeed(func() (time.Duration, uint64) { return now, uint64(now.Seconds()) * 9000 })
	for height := range uint64(20) {
		now += 2 * time.Second
		f.Publish(block(height+1, 3))
	}
	s := report.Snapshot{Status: report.Status{Nodes: 7, Shards: 2, Testnet: true}}
	f.Recent(&s)
	if want := (report.Rates{TxPerSecond: 1.5, BytesPerTx: 6000, FloorBytesPerTx: 6 * chain.TransactionSize, Fill: 0.75}); s.Rates != want {
		t.Errorf("got %+v, want %+v", s.Rates, want)
	}
}
