package tui

import (
	"context"
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/inspect"
)

type blockScreen struct {
	c *console
	// zoomed puts the cursor's row in place of the matrix, where both do not fit.
	zoomed bool
	// detailed is whether the last frame showed single places.
	detailed bool
	detail   loader[placeKey, report.PlaceDetail]
}

type placeKey struct {
	height uint64
	place  chain.Place
	// finding is here so that a verdict that comes late is fetched.
	finding report.Finding
}

func (*blockScreen) title() string { return "Block" }

func (*blockScreen) about() string {
	return `A block is K×K tiny blocks of Q places. A payment goes in the row of its sender's community, and the column of its receiver's. A row is an outgoing strip, and is verified. A column is an incoming strip, and is stored.

A node stores the K columns mixed into one, so the K places of a row at one layer share the same bytes. They form a group, and pass or fail together. The indicator g has a bit for each group.

A culprit ✗ so takes the valid payments ◇ of its group with it: collateral invalidation. They keep their coins, and go again. One culprit costs 1/(KQ) of a block here, and 1/K in PolyShard, which drops a whole strip.

A large block is shaded by how full it is. Zoom in to see a row's places.`
}

func (s *blockScreen) keys() []binding {
	c := s.c
	return []binding{
		bindSteps("↑↓", "move between rows", verticalSteps, doBy(s.moveDown)).quietly(),
		bindSteps("←→", "move between places", horizontalSteps, doBy(s.moveAcross)).quietly(),
		bindSteps("shift ←→", "move between tiny blocks", map[string]int{"shift+left": -1, "shift+right": 1}, doBy(s.moveColumn)).quietly(),
		bind("enter", "open", do(s.openTransaction)).means("open the transaction under the cursor"),
		bind("z", "zoom", do(func() { s.zoomed = !s.zoomed })).means("zoom in on the cursor's row, or out"),
		bind("c", "culprit", s.nextCulprit).means("go to the next culprit, or the latest block with one"),
		bindSteps("[/]", "other blocks", map[string]int{"[": -1, "]": 1}, func(by int) tea.Cmd {
			if c.grid == nil {
				return nil
			}
			return c.openBlock(uint64(max(1, int64(c.grid.Height)+int64(by))))
		}),
	}
}

// openBlock shows a decided block on the Block screen.
func (c *console) openBlock(height uint64) tea.Cmd {
	if height > c.live.Status.Height {
		c.tell(muted.Textf("Block %d is not decided yet. Press esc for the live view.", height))
		return nil
	}
	fetch := func(ctx context.Context) (report.Block, error) { return c.service.Block(ctx, height) }
	return async(c, fetch, func(b report.Block, err error) tea.Cmd {
		if err != nil {
			c.complain(err)
			return nil
		}
		c.tab = blockTab
		c.freeze()
		c.pin(&b)
		return nil
	})
}

// moveTo freezes the view, or the block would change under the cursor.
func (s *blockScreen) moveTo(p chain.Place) {
	if g := s.c.grid; g != nil {
		s.c.cursor = chain.Place{From: clamp(p.From, 0, g.Shards-1), To: clamp(p.To, 0, g.Shards-1), Layer: clamp(p.Layer, 0, g.Depth-1)}
		s.c.freeze()
	}
}

func (s *blockScreen) moveDown(by int) {
	p := s.c.cursor
	if s.zoomed {
		p.To += by
	} else {
		p.From += by
	}
	s.moveTo(p)
}

func (s *blockScreen) moveColumn(by int) {
	p := s.c.cursor
	p.To += by
	s.moveTo(p)
}

func (s *blockScreen) moveAcross(by int) {
	p, g := s.c.cursor, s.c.grid
	switch {
	case s.zoomed:
		p.Layer += by
	case g == nil || g.Depth == 0 || !s.detailed:
		p.To += by
	default:
		along := clamp(p.To*g.Depth+p.Layer+by, 0, g.Shards*g.Depth-1)
		p.To, p.Layer = along/g.Depth, along%g.Depth
	}
	s.moveTo(p)
}

// nextCulprit goes to the next one in this block, or else to the latest recent block with a failed group.
func (s *blockScreen) nextCulprit() tea.Cmd {
	c := s.c
	if c.grid != nil && len(c.grid.Culprits()) > 0 {
		culprits := c.grid.Culprits()
		at := slices.IndexFunc(culprits, func(v report.Verdict) bool { return v.Place == c.cursor })
		s.moveTo(culprits[(at+1)%len(culprits)].Place)
		return nil
	}
	for _, b := range slices.Backward(c.live.Blocks) {
		if b.Invalidated > 0 {
			return c.openBlock(b.Height)
		}
	}
	c.tell(muted.Text("No recent block has a culprit. Press t to try a theft."))
	return nil
}

func (s *blockScreen) key() placeKey {
	return placeKey{s.c.grid.Height, s.c.cursor, s.c.grid.At(s.c.cursor)}
}

func (s *blockScreen) sync() tea.Cmd {
	if g := s.c.grid; g == nil || !g.Decided || !g.Has(s.c.cursor) {
		return nil
	}
	key := s.key()
	return s.detail.need(s.c, key, func(ctx context.Context) (report.PlaceDetail, error) {
		return s.c.service.Place(ctx, key.height, key.place)
	})
}

// details returns what the node knows of the cursor's place, once that is here.
func (s *blockScreen) details() report.PlaceDetail {
	if !s.detail.ready() || s.detail.key != s.key() {
		return report.PlaceDetail{}
	}
	return s.detail.value
}

func (s *blockScreen) panels() map[string]func(region) {
	return map[string]func(region){
		"matrix": func(r region) { s.detailed = s.c.drawMatrix(r, true, s.moveTo) },
		"zoom":   s.drawZoom, "place": s.drawPlace, "group": s.drawGroup, "collateral": s.drawCollateral,
	}
}

func (s *blockScreen) layout(r region) map[string]region {
	at, main := map[string]region{}, "matrix"
	if s.zoomed {
		main = "zoom"
	}
	if !roomy(r) {
		top, bottom := r.SplitY(r.H - 6)
		at[main], at["place"] = top.SplitX(r.W * 13 / 20)
		at["group"], at["collateral"] = bottom.SplitX(r.W * 13 / 20)
		return at
	}
	left, right := r.SplitX(r.W * 5 / 8)
	if at[main] = left; !s.zoomed {
		at["matrix"], at["zoom"] = left.SplitY(clamp(left.H-s.c.rules.Shards-6, 21, max(21, left.H*3/5)))
	}
	right, at["collateral"] = right.SplitY(right.H - 9)
	at["place"], at["group"] = right.SplitY(clamp(right.H/2+1, 13, 18))
	return at
}

// drawZoom spreads out the cursor's row, so that each group is a column above its bit of g.
func (s *blockScreen) drawZoom(r region) {
	c, g, at := s.c, s.c.grid, s.c.cursor
	in := frame(r, "Outgoing strip "+subscript("h", at.From), "each column is a group")
	if g == nil || g.Depth == 0 {
		placeholder(in, "This block has no places.")
		return
	}
	const labels = 8
	pitch := clamp((in.W-labels)/g.Depth, 2, 6)
	layers, rows := clamp((in.W-labels)/pitch, 1, g.Depth), clamp(in.H-3, 1, g.Shards)
	firstLayer, firstRow := clamp(at.Layer-layers/2, 0, g.Depth-layers), clamp(at.To-rows/2, 0, g.Shards-rows)
	step := clamp((in.H-3)/rows, 1, 2)
	rule := rows*step + 1
	in = in.Middle(labels+layers*pitch, rule+2)
	in.Print(0, 0, muted.Text("layer"))
	in.Print(0, rule+1, muted.Text("g"))
	for y := range rows {
		in.Print(0, (y+1)*step, muted.Textf("to %d", firstRow+y))
	}
	in.Row(rule).Repeat(faint.Text("─"))
	for i := range layers {
		layer, x := firstLayer+i, labels+i*pitch
		if layer == at.Layer {
			in.Sub(x-1, 1, 3, rule+1).Tint(selectionFill)
		}
		if pitch >= 4 || layer%2 == 0 && (pitch == 3 || layer < 100 || layer%4 == 0) {
			in.Print(x, 0, muted.Textf("%d", layer))
		}
		for y := range rows {
			place, spot := chain.Place{From: at.From, To: firstRow + y, Layer: layer}, in.Sub(x, (y+1)*step, 1, 1)
			c.drawPlace(spot, g.At(place), place == at)
			c.onClick(spot, do(func() { s.moveTo(place) }))
		}
		if g.Judged {
			in.Print(x, rule+1, bitGlyph(g.Failed(at.From, layer)))
		}
	}
	footnote(r, matrixLegend(g, true)...)
}

func (s *blockScreen) drawGroup(r region) {
	g, at := s.c.grid, s.c.cursor
	in := frame(r, "Its group", fmt.Sprintf("row %d · layer %d", at.From, at.Layer))
	if g == nil || g.Depth == 0 {
		placeholder(in, "This block has no places.")
		return
	}
	var members line
	counts := map[report.Finding]int{}
	for to := range g.Shards {
		finding := g.At(chain.Place{From: at.From, To: to, Layer: at.Layer})
		members, counts[finding] = append(members, placeGlyph(finding), plain.Text(" ")), counts[finding]+1
	}
	var text string
	failed := g.Failed(at.From, at.Layer)
	switch {
	case !g.Judged:
		text = "They are stored as one mix, and pass or fail together."
	case !failed:
		text = "Every result decoded to zero, so each payment here is valid, and makes a coin."
	case counts[report.Culprit] > 0 && counts[report.Collateral] == 0:
		text = "The group is dropped. No valid payment shared it with the culprit."
	case counts[report.Culprit] > 0:
		text = fmt.Sprintf("These places are stored as one mix, so all of it is dropped: the culprit, and %s.", count(counts[report.Collateral], "valid payment"))
	default:
		text = "The group failed, so it makes no coin. Its senders keep theirs."
	}
	if g.Judged {
		members = append(members, muted.Text("→ g = "), bitGlyph(failed))
	}
	y := in.Paragraph(in.Paragraph(0, members...)+min(1, in.H/5), muted.Text(text)) + 1
	for to := 0; to < g.Shards && y+g.Shards <= in.H; to++ {
		place := chain.Place{From: at.From, To: to, Layer: at.Layer}
		in.Print(0, y+to, plain.Text(inspect.TinyName(place)))
		if coin, listed := g.Spent(place); listed {
			in.Print(9, y+to, muted.Textf("coin %s", coin))
		}
		in.Print(23, y+to, findingText(g.At(place))...)
	}
}

// drawCollateral compares the share of a block that one invalid transaction costs.
func (s *blockScreen) drawCollateral(r region) {
	g, in := s.c.grid, frame(r, "Collateral rate", "what one culprit costs")
	if g == nil || g.Depth == 0 {
		placeholder(in, "This block has no places.")
		return
	}
	ours, theirs := ratio(1, g.Shards*g.Depth), ratio(1, g.Shards)
	rows := []measure{{"1/(KQ)", percentText(ours), ours, accent}, {"PolyShard", percentText(theirs), theirs, muted}}
	if in.W >= 40 {
		rows[0].label, rows[1].label = "Weft, 1/(KQ)", "PolyShard, 1/K"
	}
	lost := g.Listed() - g.Count(report.Valid) - g.Count(inspect.Waiting)
	measured := measure{label: "this block", text: "–"}
	if g.FailedGroups() > 0 {
		measured.value = ratio(lost, g.FailedGroups()*g.Places())
		measured.text, measured.style = percentText(measured.value), warn
	}
	y := drawBars(in, 0, append([]measure{measured}, rows...)...)
	aside(in, y+1, fmt.Sprintf("A culprit takes its group: at most %d of %s places. PolyShard drops a whole strip, which is Q times as much.", g.Shards, grouped(g.Places())))
}
