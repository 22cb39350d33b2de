// Package feed gathers what nodes report, for people: it numbers events, tells
// each happening once however many nodes saw it, streams them to subscribers,
// and remembers the recent past. Nothing flows from it back into a node.
package feed

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/report"
)

const (
	// MaxSubscribers bounds the event streams. One that falls SubscriberBuffer
	// events behind is dropped, so that it never holds up a node.
	MaxSubscribers   = 64
	SubscriberBuffer = 4096
	// maxRecent bounds the remembered events, and the views.
	maxRecent = 64
	// maxFaultsPerView bounds the faults that are told of one peer in one view.
	maxFaultsPerView = 4
)

// Feed is safe for concurrent use.
type Feed struct {
	log   *slog.Logger
	gauge Gauge

	mu          sync.Mutex
	seq         uint64
	subscribers map[chan report.Event]func() bool
	closed      bool

	// The furthest that any node has told of.
	phase              consensus.Position
	height, failedView uint64
	faults             map[int][]report.Event

	events  []report.Event
	views   []report.ViewRecord
	samples []sample
}

// New returns a feed that also writes its events to a log.
func New(log *slog.Logger, gauge Gauge) *Feed {
	return &Feed{log: log, gauge: gauge, subscribers: map[chan report.Event]func() bool{}, faults: map[int][]report.Event{}}
}

// Skip says that the blocks up to a height are old news.
func (f *Feed) Skip(height uint64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.height = max(f.height, height)
}

// Height is the highest that any node has decided.
func (f *Feed) Height() uint64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.height
}

// Publish never blocks.
func (f *Feed) Publish(e report.Event) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed || !f.isNews(e) {
		return
	}
	f.seq++
	e.Seq, e.Time = f.seq, time.Now()
	if e.Kind == report.BlockEvent {
		f.measure(e.Outcome)
	}
	if e.Kind != report.PhaseEvent && e.Kind != report.VoteEvent {
		f.write(e)
		if e.Kind != report.BlockEvent {
			f.events = remember(f.events, e)
		}
	}
	for subscriber := range f.subscribers {
		select {
		case subscriber <- e:
		default:
			f.drop(subscriber)
		}
	}
}

func (f *Feed) isNews(e report.Event) bool {
	switch e.Kind {
	case report.PhaseEvent:
		at := consensus.Position{View: e.View, Phase: e.Phase}
		if !f.phase.Before(at) {
			return false
		}
		f.phase = at
	case report.BlockEvent:
		return raise(&f.height, e.Height)
	case report.ViewChangeEvent:
		return raise(&f.failedView, e.View)
	case report.VerdictEvent:
		return !slices.ContainsFunc(f.events, func(told report.Event) bool { return told.Kind == e.Kind && told.Height == e.Height })
	case report.FaultEvent:
		// A slow node may still be in the view before, so that one counts too.
		told := slices.DeleteFunc(f.faults[*e.Peer], func(told report.Event) bool { return told.View+1 < e.View })
		f.faults[*e.Peer] = told
		if len(told) >= 2*maxFaultsPerView || slices.ContainsFunc(told, func(told report.Event) bool { return told.View == e.View && told.Fault == e.Fault }) {
			return false
		}
		f.faults[*e.Peer] = append(told, e)
	}
	return true
}

func raise(mark *uint64, to uint64) bool {
	higher := to > *mark
	*mark = max(*mark, to)
	return higher
}

func (f *Feed) write(e report.Event) {
	switch e.Kind {
	case report.BlockEvent:
		f.log.Debug("block decided", "height", e.Height, "view", e.View, "confirmed", e.Confirmed, "invalidated", e.Invalidated)
	case report.FaultEvent, report.ViewChangeEvent, report.NodeEvent:
		f.log.Warn(e.Reason, "event", e.Kind, "node", e.Node, "view", e.View)
	default:
		f.log.Info(e.Reason, "event", e.Kind, "node", e.Node, "height", e.Height)
	}
}

func remember[T any](recent []T, item T) []T {
	if len(recent) == maxRecent {
		recent = slices.Delete(recent, 0, 1)
	}
	return append(recent, item)
}

// ViewEnded keeps the fullest account of a view: its leader's, with the reason
// of a node that refused the proposal.
func (f *Feed) ViewEnded(v report.ViewRecord) {
	f.mu.Lock()
	defer f.mu.Unlock()
	last := len(f.views) - 1
	if last < 0 || f.views[last].View < v.View {
		if last >= 0 {
			f.views[last].Header = nil
		}
		f.views = remember(f.views, v)
		return
	}
	known := f.views[last]
	if known.View != v.View {
		return
	}
	if v.FromLeader && v.Header != nil {
		f.views[last] = v
	}
	for _, account := range []report.ViewRecord{v, known} {
		if account.Refused {
			f.views[last].Failure, f.views[last].Refused = account.Failure, true
		}
	}
}

// Recent fills in a snapshot's events, views and rates. Between a decision and
// the next proposal, it puts the decided view in place of the snapshot's round.
func (f *Feed) Recent(s *report.Snapshot) {
	f.mu.Lock()
	defer f.mu.Unlock()
	s.Events, s.Views = append([]report.Event{}, f.events...), append([]report.ViewRecord{}, f.views...)
	s.Rates = f.rates(s.Status)
	if len(s.Views) == 0 {
		return
	}
	last := &s.Views[len(s.Views)-1]
	if last.Decided && last.View+1 >= s.Round.View && (last.View >= s.Round.View || s.Round.Phase == chain.NewView && len(s.Round.TimedOut) == 0) {
		s.Round = last.Round
	}
	last.Header = nil
}

// Subscribe implements [report.Service.Events].
func (f *Feed) Subscribe(ctx context.Context) (<-chan report.Event, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return nil, &chain.Refusal{Code: chain.Unavailable, Message: "the node has stopped"}
	}
	if len(f.subscribers) == MaxSubscribers {
		return nil, &chain.Refusal{Code: chain.Unavailable, Message: fmt.Sprintf("%d event streams are already open, which is the limit", MaxSubscribers)}
	}
	subscriber := make(chan report.Event, SubscriberBuffer)
	f.subscribers[subscriber] = context.AfterFunc(ctx, func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.drop(subscriber)
	})
	return subscriber, nil
}

func (f *Feed) drop(subscriber chan report.Event) {
	if stop, ok := f.subscribers[subscriber]; ok {
		stop()
		delete(f.subscribers, subscriber)
		close(subscriber)
	}
}

// Close ends every stream.
func (f *Feed) Close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.closed = true
	for subscriber := range f.subscribers {
		f.drop(subscriber)
	}
}
