// Package feed decides when the console looks at the network.
//
// One goroutine drains the event stream and only notes that something happened,
// so a slow terminal never holds up a node. [Feed.Next] turns any number of
// those notes into one snapshot. A paused network is not asked at all.
package feed

import (
	"context"
	"sync/atomic"
	"time"

	"weft/chain"
	"weft/node/report"
)

const (
	// gap is the least time between snapshots, and busyGap the same for a
	// network at full speed, which nobody can follow and which needs the CPU.
	gap     = 100 * time.Millisecond
	busyGap = 400 * time.Millisecond
	// tick moves the timers of a running network while nothing happens.
	tick = 500 * time.Millisecond
	// retry is the wait after a lost connection.
	retry = time.Second
	// patience is how long a service may take over a snapshot before it counts as lost.
	patience = 10 * time.Second
)

// Source is the part of a [report.Service] that a feed reads.
type Source interface {
	Genesis(ctx context.Context) (*chain.Genesis, error)
	Snapshot(ctx context.Context, follow int) (report.Snapshot, error)
	Events(ctx context.Context) (<-chan report.Event, error)
}

// Update is the network at one moment, or why it could not be seen.
type Update struct {
	Snapshot report.Snapshot
	Rules    *chain.Rules
	Err      error
}

// Feed is a series of updates. Only Poke and Follow are safe to call during Next.
type Feed struct {
	source Source
	wake   chan struct{}
	follow atomic.Int64

	last  Update
	taken time.Time
	// settled is set once a paused network has been looked at a second time. A
	// command's effects, such as a node's links, can trail its event.
	settled bool
}

// New returns a feed that follows the answering node.
func New(source Source) *Feed {
	f := &Feed{source: source, wake: make(chan struct{}, 1)}
	f.Follow(-1)
	return f
}

// Follow picks the node whose coding the next snapshots hold.
func (f *Feed) Follow(node int) {
	f.follow.Store(int64(node))
	f.Poke()
}

// Poke asks for an update soon.
func (f *Feed) Poke() {
	select {
	case f.wake <- struct{}{}:
	default:
	}
}

// Listen pokes the feed for each event until ctx ends, and mends a broken stream.
func (f *Feed) Listen(ctx context.Context) {
	for {
		if events, err := f.source.Events(ctx); err == nil {
			f.Poke() // for what happened before the stream opened
			for range events {
				f.Poke()
			}
		}
		f.Poke()
		if !sleep(ctx, retry) {
			return
		}
	}
}

// Next waits until there is a reason to look, and looks.
func (f *Feed) Next(ctx context.Context) Update {
	var timer <-chan time.Time
	if f.last.Err != nil {
		timer = time.After(retry)
	} else if !f.last.Snapshot.Status.Paused || !f.settled {
		timer = time.After(tick)
	}
	select {
	case <-f.wake:
		f.settled = false
	case <-timer:
		f.settled = true
	case <-ctx.Done():
	}
	if !sleep(ctx, f.gap()-time.Since(f.taken)) {
		return Update{Err: ctx.Err()}
	}
	select {
	case <-f.wake: // this snapshot covers it
		f.settled = false
	default:
	}
	f.last = f.look(ctx)
	f.taken = time.Now()
	return f.last
}

func (f *Feed) gap() time.Duration {
	s := f.last.Snapshot
	if !s.Status.Paused && s.PaceMS == 0 {
		return busyGap
	}
	return gap
}

func (f *Feed) look(ctx context.Context) Update {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	u := Update{Rules: f.last.Rules}
	if u.Snapshot, u.Err = f.source.Snapshot(ctx, int(f.follow.Load())); u.Err != nil {
		return u
	}
	if u.Rules == nil || u.Rules.ChainID != u.Snapshot.Status.ChainID {
		var genesis *chain.Genesis
		if genesis, u.Err = f.source.Genesis(ctx); u.Err != nil {
			return u
		}
		if u.Rules, u.Err = chain.NewRules(genesis); u.Err != nil {
			return u
		}
	}
	u.Err = Check(u.Rules, &u.Snapshot)
	return u
}

// sleep reports whether ctx is still live after d.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
