package tui

import (
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"weft/chain"
	"weft/node/report"
)

// This file draws what surrounds every screen.

func (c *console) drawCramped(r region) {
	placeholder(r, fmt.Sprintf("Weft needs more room: %d×%d at least, and this is %d×%d.", minWidth, minHeight, c.width, c.height))
}

func (c *console) drawConnecting(r region) {
	box := r.Middle(minWidth-10, 9)
	box.Centre(0, accent.Strong().Text("weft"))
	box.Centre(2, plain.Textf("Connecting to %s…", c.options.Source))
	if c.lost != nil {
		placeholder(box.From(0, 4), sentence(c.lost.Error())+" Trying again every second.")
	}
	r.Print(1, r.H-1, keyHint(bind("q", "quit", quit))...)
}

func (c *console) drawTabs(r region) {
	x, pad, chosen := 0, "", " %d %s "
	if c.theme.Colourless() {
		chosen = "[%d %s]"
	}
	if r.W >= 100 {
		x, pad = r.Print(1, 0, accent.Strong().Text("weft ")), " "
	}
	for i, s := range c.screens {
		tab := line{faint.Textf(" %d ", i+1), muted.Text(s.title() + pad)}
		if i == c.tab {
			tab = line{accent.Strong().Inverse().Textf(chosen, i+1, s.title())}
			x += 1 - len(pad)
		}
		start := x
		x = r.Print(x, 0, tab...)
		c.onClick(r.Sub(start, 0, x-start, 1), do(func() { c.show(i) }))
	}
	if source := muted.Text(c.options.Source + " "); x+2+r.Width(source) <= r.W {
		r.Right(0, source)
	}
}

// fact is a part of the status line. Those of a high rank go first when room is short.
type fact struct {
	rank int
	text line
}

func (c *console) drawStatus(r region) {
	room := r.Sub(0, 0, r.W-1, 1).Right(0, c.badge()...) - 1
	facts := c.statusFacts()
	for {
		var all line
		for _, f := range facts {
			all = append(append(all, f.text...), plain.Text("   "))
		}
		if r.Width(all...)-1 <= room || len(facts) == 1 {
			r.Sub(0, 0, room, 1).Print(1, 0, all...)
			return
		}
		worst := slices.MaxFunc(facts, func(a, b fact) int { return a.rank - b.rank }).rank
		facts = slices.DeleteFunc(facts, func(f fact) bool { return f.rank == worst })
	}
}

func (c *console) statusFacts() []fact {
	s := c.live.Status
	up, health := nodesUp(c.live), good
	if up < c.rules.Quorum() {
		health = bad
	} else if up < s.Nodes {
		health = warn
	}
	facts := []fact{
		{0, line{muted.Text("height "), strong.Textf("%d", s.Height)}},
		{6, line{muted.Text("view "), plain.Textf("%d", c.live.Round.View)}},
		{7, line{muted.Text("leader "), plain.Textf("%d", c.live.Round.Leader)}},
		{1, line{plain.Textf("N=%d K=%d f=%d d=%d", s.Nodes, s.Shards, s.Faults, s.Degree)}},
		{3, line{health.Textf("%d up", up), muted.Textf(", quorum %d", c.rules.Quorum())}},
		{4, line{plain.Textf("%.0f", c.live.Rates.TxPerSecond), muted.Text(" tx/s")}},
	}
	if c.rules.Lookup == chain.LookupBinary {
		facts = append(facts, fact{2, line{warn.Text(grouped(int(s.Capacity - min(s.Slots, s.Capacity)))), muted.Text(" slots left")}})
	}
	if !s.Testnet {
		return append(facts, fact{5, line{muted.Textf("as node %d sees it", s.Node)}})
	}
	facts = append(facts, fact{8, line{muted.Text(paceText(c.live.PaceMS))}})
	if s.Throwaway {
		facts = append(facts, fact{9, line{muted.Text("thrown away on exit")}})
	}
	return facts
}

func paceText(ms float64) string {
	if ms == 0 {
		return "full speed"
	}
	return durationText(ms) + " a phase"
}

func nodesUp(s *report.Snapshot) int {
	up := 0
	for _, n := range s.Nodes {
		if n.State.Up() {
			up++
		}
	}
	return up
}

// badge says whether the network is running, and whether the view follows it.
func (c *console) badge() line {
	var badge line
	if c.frozen || c.class != nil && c.class.holdsView() {
		badge = line{accent.Inverse().Text(" view frozen "), plain.Text(" ")}
	}
	switch {
	case c.lost != nil:
		return append(badge, bad.Inverse().Text(" ✗ offline "))
	case c.live.Status.Paused:
		return append(badge, warn.Inverse().Text(" ‖ paused "))
	case c.live.Status.Stall != "":
		return append(badge, bad.Inverse().Text(" ! stalled "))
	case c.frozen:
		return append(badge, good.Text("▶ running"))
	}
	return line{good.Text("▶ live")}
}

// drawBanner explains a lost connection or a stall, and returns the rows that it took.
func (c *console) drawBanner(r region) int {
	text := sentence(c.live.Status.Stall)
	if c.lost != nil {
		text = "Connection lost; trying again every second. " + sentence(c.lost.Error())
	}
	if text == "" {
		return 0
	}
	r.Print(1, 0, bad.Strong().Text("!"))
	return min(2, r.Sub(3, 0, r.W-4, 2).Paragraph(0, bad.Text(text)))
}

func keyHint(b binding) line {
	return line{accent.Text(b.Help().Key), muted.Text(" " + b.Help().Desc)}
}

// drawFooter lists as many of the keys in force as fit. Each can be clicked.
func (c *console) drawFooter(r region) {
	gap := 2
	if r.W >= 120 {
		gap = 3
	}
	offer := func(x int, b binding) int {
		end := r.Print(x, 0, keyHint(b)...)
		c.onClick(r.Sub(x, 0, end-x, 1), func() tea.Cmd { return b.run(b.Keys()[0]) })
		return end + gap
	}
	limit := r.W - 1
	if c.dialog == nil {
		for _, b := range slices.Backward(c.exitKeys()) {
			limit -= r.Width(keyHint(b)...)
			offer(limit, b)
			limit -= gap
		}
	}
	x, taken := 1, map[string]bool{}
	for _, b := range c.activeKeys() {
		shadowed := taken[b.Keys()[0]]
		for _, k := range b.Keys() {
			taken[k] = true
		}
		if b.quiet || shadowed {
			continue
		}
		if x+r.Width(keyHint(b)...) > limit {
			return
		}
		x = offer(x, b)
	}
}
