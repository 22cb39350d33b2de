package tui

import (
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/canvas"
	"weft/tui/internal/inspect"
)

type overviewScreen struct{ c *console }

func (*overviewScreen) title() string { return "Overview" }

func (*overviewScreen) about() string {
	return `The nodes agree on one block after another, in four phases. Each dot is a node, and fills when the leader has its vote.

A block is a table of payments: from the community of its row, to that of its column. No node but the leader sees it. Each gets one weighted sum of the rows to verify, and one of the columns to store.

Verification is a polynomial, so it works on such a sum. One node's result means nothing, but together the results decode to the truth about every group of payments, even if f nodes lie. The indicator g has a 1 for each group that failed.

Press t to try a theft, and watch it get caught. Press 8 for the lessons.`
}

func (s *overviewScreen) keys() []binding {
	c := s.c
	light := func(k *int) func(int) tea.Cmd {
		return doBy(func(by int) { *k = clamp(*k+by, 0, c.rules.Shards-1) })
	}
	return []binding{
		bindSteps("↑↓", "light another outgoing strip", verticalSteps, light(&c.cursor.From)).quietly(),
		bindSteps("←→", "light another incoming strip", horizontalSteps, light(&c.cursor.To)).quietly(),
		bind("enter", "look into this block", do(func() { s.open(c.cursor) })).quietly(),
	}
}

func (s *overviewScreen) open(place chain.Place) {
	s.c.cursor, s.c.tab = place, blockTab
	s.c.freeze()
}

func (*overviewScreen) sync() tea.Cmd { return nil }

func (s *overviewScreen) panels() map[string]func(region) {
	return map[string]func(region){
		"phases": s.c.drawPhases,
		"matrix": func(r region) { s.c.drawMatrix(r, false, s.open) },
		"share":  s.drawShare,
		"cost":   s.c.drawCost,
		"blocks": s.drawBlocks,
		"events": s.c.drawEvents,
	}
}

func (*overviewScreen) layout(r region) map[string]region {
	at := map[string]region{}
	var side region
	if !roomy(r) {
		at["phases"], r = r.SplitY(clamp(r.H-13, 5, 10))
		at["matrix"], side = r.SplitX(r.W * 13 / 20)
		at["share"], at["cost"] = side.SplitY(max(8, side.H*3/5))
		return at
	}
	at["phases"], r = r.SplitY(10)
	middle, bottom := r.SplitY(clamp(r.H-7, 13, 23))
	at["matrix"], side = middle.SplitX(r.W * 5 / 8)
	at["share"], at["cost"] = side.SplitY(side.H * 3 / 5)
	at["events"], at["blocks"] = bottom.SplitX(r.W * 5 / 8)
	return at
}

// drawShare shows what one node gets of the block.
func (s *overviewScreen) drawShare(r region) {
	c := s.c
	in := frame(r, fmt.Sprintf("Node %d receives", c.followed), "")
	weights, spacious := c.rules.Code.Row(c.followed), in.H >= 10
	y, gap := 0, 0
	if spacious {
		gap = 1
	}
	verify, store := "a mix of rows, to verify", "and of columns, to store"
	if c.rules.Shards == 1 {
		verify, store = "the only row, to verify", "its column, to store"
	}
	in.Print(0, y, muted.Text(verify))
	in.Print(0, y+1, mixFormula(in, weights, "h", outgoing, c.cursor.From)...)
	y += 2 + gap
	in.Print(0, y, muted.Text(store))
	in.Print(0, y+1, mixFormula(in, weights, "v", incoming, c.cursor.To)...)
	y += 2 + gap
	if c.grid != nil && c.grid.Depth > 0 {
		strips, block := inspect.StripBytes(c.rules.Params, c.grid.Depth), inspect.BlockBytes(c.rules.Params, c.grid.Depth)
		in.Print(0, y, bar(in.W, ratio(strips, block), accent)...)
		if x := in.Print(0, y+1, strong.Text(bytesText(strips))); ratio(strips, block) > 0.99 {
			in.Print(x, y+1, muted.Text(", a block's worth"))
		} else {
			x = in.Print(x, y+1, muted.Text(" out of "+bytesText(block)))
			aside(in.Row(y+1).From(x+1, 0), 0, "in the block")
		}
		y += 3
	}
	switch {
	case c.rules.Shards == 1:
		aside(in, y, "With K=1 every node gets the whole block.")
	case c.rules.Incoming == chain.IncomingBody:
		aside(in, y, "Both mixes are of whole payments here, so a node gets 2/K of the block.")
	default:
		aside(in, y, fmt.Sprintf("Any %d nodes' mixes give the block back.", c.rules.Shards))
	}
}

// mixFormula writes a weighted sum of strips in a region's width, with one term stressed.
func mixFormula(r region, weights []byte, symbol string, style canvas.Style, stressed int) line {
	write := func(terms int, plus string) line {
		var sum line
		for k, weight := range weights {
			name := style
			name.Bold = k == stressed
			if k < terms || k == len(weights)-1 {
				sum = append(sum, muted.Text(plus), plain.Textf("%02x·", weight), name.Text(subscript(symbol, k)))
			} else if k == terms {
				sum = append(sum, muted.Text(plus+"…"))
			}
		}
		return sum[1:]
	}
	sum := write(len(weights), " + ")
	for terms := len(weights); terms > 0 && r.Width(sum...) > r.W; terms-- {
		sum = write(terms, "+")
	}
	return sum
}

// drawCost sets the measured traffic against the least that replication needs.
func (c *console) drawCost(r region) {
	rates, whose := c.snap.Rates, "all nodes"
	if !c.snap.Status.Testnet {
		whose = "this node"
	}
	in := frame(r, "Bytes a transaction", whose)
	if rates.BytesPerTx == 0 {
		placeholder(in, "Too few payments to measure yet.")
		return
	}
	y := drawBars(in, 0,
		measure{"Weft", bytesText(rates.BytesPerTx), rates.BytesPerTx, accent},
		measure{"replicated", bytesText(rates.FloorBytesPerTx), rates.FloorBytesPerTx, muted})
	gain := ratio(rates.FloorBytesPerTx, rates.BytesPerTx)
	verdict := good.Textf("%.1f× less", gain)
	if gain < 1 {
		verdict = warn.Textf("%.1f× more", ratio(1, gain))
	}
	in.Print(0, y, verdict, muted.Textf(" at %s fill", percentText(rates.Fill)))
	aside(in, y+2, "Replication sends each payment to every node. Coding sends empty places too, so it gains as blocks fill.")
}

func (s *overviewScreen) drawBlocks(r region) {
	blocks := s.c.snap.Blocks
	if len(blocks) == 0 {
		placeholder(frame(r, "Payments a block", ""), "No blocks yet.")
		return
	}
	var payments []int
	for _, b := range blocks {
		payments = append(payments, b.Confirmed)
	}
	in := frame(r, "Payments a block", fmt.Sprintf("up to %s", grouped(slices.Max(payments))))
	drawColumns(in, payments, func(i int) canvas.Style {
		if blocks[i].Invalidated > 0 {
			return warn
		}
		return accent
	})
}

// drawEvents lists what was out of the ordinary, the latest first and each thing once.
func (c *console) drawEvents(r region) {
	in, y, repeats := frame(r, "Events", ""), 0, map[span]int{}
	for _, e := range c.snap.Events {
		repeats[eventText(e)]++
	}
	for _, e := range slices.Backward(c.snap.Events) {
		text := line{eventText(e)}
		n := repeats[text[0]]
		if n == 0 || y >= in.H || e.Kind == report.ControlEvent && routineStep(e.Reason) {
			continue
		}
		if delete(repeats, text[0]); n > 1 {
			text = append(text, muted.Textf(" ×%d", n))
		}
		y = in.From(in.Print(0, y, muted.Text(clockText(e.Time)+"  ")), 0).Paragraph(y, text...)
	}
	if y == 0 {
		placeholder(in, "All is well. Thefts, faults, view changes and repairs appear here.")
	}
}
