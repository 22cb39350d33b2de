package tui

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/feed"
	"weft/tui/internal/inspect"
)

const (
	// spotlightTime is how long a block that the user brought about stays up, to be read.
	spotlightTime = 10 * time.Second
	// noticeTime is how long a notice stays up on a network that is running.
	noticeTime = 6 * time.Second
)

// state is what the screens share.
type state struct {
	rules *chain.Rules
	names addressBook
	// live is the latest snapshot, and snap the one to draw: the same, unless frozen.
	live, snap *report.Snapshot
	frozen     bool
	// lost is why the network cannot be seen just now.
	lost error
	// updates counts the snapshots received.
	updates uint64

	// grid is the block to draw, or nil before the first. It is the pinned one
	// if there is one: while frozen, or else until pinnedUntil.
	grid        *inspect.Grid
	pinned      *report.Block
	pinnedUntil time.Time
	// cursor is the chosen place. Its row and column are lit.
	cursor chain.Place
	// followed is the node whose work is shown.
	followed int

	notice      span
	noticeUntil time.Time
}

func (c *console) connected() bool { return c.live != nil }

func (c *console) receive(u feed.Update) tea.Cmd {
	if c.lost = u.Err; u.Err != nil {
		return nil
	}
	if c.rules == nil || c.rules.ChainID != u.Rules.ChainID {
		c.adopt(u)
	}
	c.updates++
	c.live = &u.Snapshot
	if !c.frozen && (c.class == nil || !c.class.holdsView()) {
		c.snap = c.live
		if c.class == nil && !c.live.Status.Paused && c.now().After(c.pinnedUntil) {
			c.pinned = nil
		}
		c.chooseGrid()
	}
	if c.now().After(c.noticeUntil) {
		c.notice = span{}
	}
	if first := c.options.Lesson; first != nil {
		c.options.Lesson = nil
		return c.startLesson(first)
	}
	return nil
}

// adopt takes on a chain: the first, or another that now answers at the same address.
func (c *console) adopt(u feed.Update) {
	another := c.rules != nil
	c.reset()
	c.rules, c.names = u.Rules, addressBook{}
	c.cursor = chain.Place{From: min(1, c.rules.Shards-1), To: min(2, c.rules.Shards-1)}
	for _, a := range c.rules.Genesis.Allocations {
		if a.Name != "" {
			c.names[a.Address] = a.Name
		}
	}
	c.follow(u.Snapshot.Status.Node)
	if another {
		c.tell(warn.Text("Another chain now answers at this address."))
	}
}

func (c *console) chooseGrid() {
	if c.grid = inspect.Shown(c.rules.Params, c.snap, c.pinned); c.grid != nil {
		c.cursor.Layer = clamp(c.cursor.Layer, 0, c.grid.Depth-1)
	}
}

// decidedHeight is the decided block nearest to the one that is drawn, or 0.
func (c *console) decidedHeight() uint64 {
	switch {
	case c.pinned != nil:
		return c.pinned.Height
	case c.snap.Latest != nil:
		return c.snap.Latest.Height
	}
	return 0
}

// freeze holds the view still. The network goes on.
func (c *console) freeze() { c.frozen = true }

func (c *console) thaw() {
	if c.frozen {
		c.frozen, c.snap, c.pinned = false, c.live, nil
		c.chooseGrid()
	}
}

// pin draws a decided block in place of the latest, with the cursor on its first culprit.
func (c *console) pin(b *report.Block) {
	c.pinned, c.pinnedUntil = b, c.now().Add(spotlightTime)
	c.chooseGrid()
	if b != nil && len(c.grid.Culprits()) > 0 {
		c.cursor = c.grid.Culprits()[0].Place
	}
}

func (c *console) follow(node int) {
	c.followed = (node + c.rules.Nodes) % c.rules.Nodes
	c.feed.Follow(c.followed)
}

// tell shows a notice for a while, or until the next key.
func (c *console) tell(notice span) { c.notice, c.noticeUntil = notice, c.now().Add(noticeTime) }

func (c *console) complain(err error) { c.tell(bad.Text("✗ " + sentence(err.Error()))) }

// addressBook has the names of the genesis's accounts, and of the wallet's once it is open.
type addressBook map[chain.Address]string

// name is an address as people know it.
func (b addressBook) name(a chain.Address) string {
	if name, ok := b[a]; ok {
		return name
	}
	return shortAddress(a)
}
