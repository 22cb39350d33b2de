package node

import (
	"sync"
	"time"
)

// Clock is a stopwatch, safe for concurrent use. The zero value is stopped at 0.
// Every timer of a node reads one, so a pause of any length times nothing out.
type Clock struct {
	mu      sync.Mutex
	elapsed time.Duration
	since   time.Time // zero while it is stopped
}

// Run starts or stops the clock.
func (c *Clock) Run(running bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.elapsed, c.since = c.read(), time.Time{}
	if running {
		c.since = time.Now()
	}
}

// Now is how long the clock has run.
func (c *Clock) Now() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.read()
}

func (c *Clock) read() time.Duration {
	if c.since.IsZero() {
		return c.elapsed
	}
	return c.elapsed + time.Since(c.since)
}

// Running reports whether the clock runs.
func (c *Clock) Running() bool {
	_, running := c.until(0)
	return running
}

// until is the real time left before the clock reads a deadline, if it is running.
func (c *Clock) until(deadline time.Duration) (time.Duration, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return deadline - c.read(), !c.since.IsZero()
}
