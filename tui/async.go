package tui

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// loadTimeout bounds a look-up, so that one that hangs does not block the next.
const loadTimeout = 20 * time.Second

// resultMsg is the rest of some work that ran in a command. Update runs it.
type resultMsg func() tea.Cmd

// async runs work off the drawing loop, where it must not touch the model, and
// then runs done on it. The console waits for work before it returns.
func async[T any](c *console, work func(context.Context) (T, error), done func(T, error) tea.Cmd) tea.Cmd {
	return func() tea.Msg {
		c.working.RLock()
		defer c.working.RUnlock()
		if c.ctx.Err() != nil {
			return nil
		}
		value, err := work(c.ctx)
		return resultMsg(func() tea.Cmd { return done(value, err) })
	}
}

// attempt is async for work that gives no value.
func attempt(c *console, work func(context.Context) error, done func(error)) tea.Cmd {
	return async(c, func(ctx context.Context) (none struct{}, _ error) { return none, work(ctx) }, func(_ struct{}, err error) tea.Cmd {
		done(err)
		return nil
	})
}

// loader holds the answer to the latest look-up of one kind. It makes one
// look-up at a time, so a fast network cannot pile them up.
type loader[K comparable, V any] struct {
	// value and err answer key, if loaded is set.
	key    K
	value  V
	err    error
	loaded bool

	busy bool
	// asked is the console's count of updates at the last look-up.
	asked uint64
}

// need starts a look-up, unless the answer for key is here. One that failed is
// tried again once the network has changed.
func (l *loader[K, V]) need(c *console, key K, load func(context.Context) (V, error)) tea.Cmd {
	if l.busy || l.loaded && l.key == key && (l.err == nil || l.asked == c.updates) {
		return nil
	}
	l.busy, l.asked = true, c.updates
	return async(c, func(ctx context.Context) (V, error) {
		ctx, cancel := context.WithTimeout(ctx, loadTimeout)
		defer cancel()
		return load(ctx)
	}, func(value V, err error) tea.Cmd {
		l.key, l.value, l.err, l.loaded, l.busy = key, value, err, true, false
		return nil
	})
}

// ready reports whether there is a value, though maybe for an earlier key.
func (l *loader[K, V]) ready() bool { return l.loaded && l.err == nil }

// excuse is what to show in place of a value that is not ready.
func (l *loader[K, V]) excuse() string {
	if l.err != nil {
		return sentence(l.err.Error())
	}
	return "Looking…"
}
