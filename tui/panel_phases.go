package tui

import (
	"fmt"
	"slices"
	"strings"

	"weft/chain"
	"weft/node/report"
)

// phaseWork says what happens in each of the four phases.
var phaseWork = [4]string{
	"Each node gets its own mix of the block, and verifies that.",
	"Nodes decode each other's results, and find the groups that failed.",
	"Their findings merge into the indicator g, and nodes lock on it.",
	"Each node adds its coded strip to its shard. The block is final.",
}

// phaseIndex is a round's place among the four phases, or -1 before them.
func phaseIndex(round report.Round) int {
	if round.Phase != chain.Timeout {
		return clamp(int(round.Phase)-int(chain.Prepare), -1, 3)
	}
	if round.Header == nil {
		return -1
	}
	return slices.IndexFunc(round.Tallies[:], func(t report.Tally) bool { return !t.Certified })
}

func roundDetail(round report.Round) string {
	detail := fmt.Sprintf("block %d · view %d · leader %d", round.Height, round.View, round.Leader)
	if round.Again {
		detail += " · proposed again"
	}
	return detail
}

// drawPhases shows how far the view has come, and who has voted.
func (c *console) drawPhases(r region) {
	round := c.snap.Round
	in := frame(r, "Consensus", roundDetail(round))
	if in.H >= 10 {
		in = in.From(0, 1)
	}
	current, width := phaseIndex(round), (in.W+2)/4
	explained := in.H >= 7
	y := 2
	for i := range phaseWork {
		col := in.Sub(i*width, 0, width-2, in.H)
		c.drawPhase(col, round, i)
		if i < 3 {
			name := in.Width(plain.Text(phaseName(i))) + 3
			in.Sub(i*width+name, 0, width-name-1, 1).Repeat(faint.Text("─"))
		}
		if style := muted; explained {
			if i == current {
				style = plain
			}
			y = max(y, col.Sub(0, 0, col.W, in.H-3).Paragraph(2, style.Text(phaseWork[i])))
		}
	}
	if explained {
		y = min(y+1, in.H-2)
	}
	nodes := newRoster(in.From(0, y), c.rules.Nodes, 0, 0)
	if nodes.H >= 2+nodes.rowHeight() || explained {
		nodes.numbers("", c.followed)
	}
	c.onNodeClick(nodes, c.follow)
	nodes.add(span{}, func(node int) span { return c.nodeGlyph(round, node) })
	note := c.roundNote(round, explained)
	if beside := nodes.From(nodes.end()+3, 0); explained && beside.W >= 40 {
		beside.Paragraph(0, note)
	} else {
		nodes.Paragraph(nodes.y, note)
	}
	footnote(r, c.nodeLegend()...)
}

func phaseName(i int) string { return strings.ToUpper((chain.Prepare + chain.Phase(i)).String()) }

// drawPhase draws one phase's name, and its votes against the quorum.
func (c *console) drawPhase(r region, round report.Round, i int) {
	current := phaseIndex(round)
	done := i < current || current == 3 || i < 3 && round.Tallies[i].Certified
	mark, style := "○", muted
	switch {
	case done:
		mark, style = "✓", good
	case i == current && round.Phase == chain.Timeout:
		mark, style = "✗", bad
	case i == current:
		mark, style = "▶", accent
	}
	name := style
	name.Bold = i == current
	r.Print(0, 0, name.Text(mark+" "+phaseName(i)))
	if i == 3 {
		if done {
			r.Print(0, 1, plain.Textf("block %d", round.Height))
		}
		return
	}
	votes, quorum := len(round.Tallies[i].Voters), c.rules.Quorum()
	share, tally := ratio(votes, quorum), fmt.Sprintf("%d/%d", votes, quorum)
	if !round.FromLeader && votes == 0 {
		// Only the leader sees votes. The others see the certificate that they make.
		if tally = ""; done {
			share, tally = 1, "QC"
		}
	}
	width := r.W - 2*len(fmt.Sprint(c.rules.Nodes)) - 2
	r.Print(0, 1, append(bar(width, share, style), muted.Text(" "+tally))...)
}

func (c *console) nodeGlyph(round report.Round, node int) span {
	if glyph, troubled := troubleGlyph(c.snap.Nodes[node]); troubled {
		return glyph
	}
	if node == round.Leader {
		return leaderGlyph
	}
	if !round.FromLeader {
		return voteGlyph(round.Tallies[0], node) // the only votes that other nodes learn of
	}
	return voteGlyph(round.Tallies[clamp(phaseIndex(round), 0, 2)], node)
}

// nodeLegend explains the glyphs, those of any trouble first.
func (c *console) nodeLegend() []line {
	entries := []line{legend(leaderGlyph, "leader")}
	for _, entry := range []line{
		legend(downGlyph, "down"), legend(isolatedGlyph, "isolated"),
		legend(byzantineGlyph, "Byzantine"), legend(repairingGlyph, "repairing"),
	} {
		if slices.ContainsFunc(c.snap.Nodes, func(n report.NodeStatus) bool { glyph, _ := troubleGlyph(n); return glyph == entry[0] }) {
			entries = append(entries, entry)
		}
	}
	if !c.snap.Status.Testnet && !c.snap.Round.FromLeader {
		return append(entries, legend(votedGlyph, "voted"), legend(waitingGlyph, "not seen: votes go to the leader"))
	}
	return append(entries, legend(votedGlyph, "voted"), legend(waitingGlyph, "not yet"))
}

// roundNote is the one thing most worth saying about the round.
func (c *console) roundNote(round report.Round, explained bool) span {
	if len(round.TimedOut) > 0 && round.Phase != chain.Decide {
		return warn.Textf("%s gave up on leader %d. It takes %d to change the view.", count(len(round.TimedOut), "node"), round.Leader, c.rules.Quorum())
	}
	for _, e := range slices.Backward(c.snap.Events) {
		if e.View+1 >= round.View && (e.Kind == report.FaultEvent || e.Kind == report.ViewChangeEvent) {
			return warn.Text(sentence(eventText(e).Text))
		}
	}
	switch current := phaseIndex(round); {
	case current < 0:
		return muted.Textf("Waiting for leader %d to propose a block.", round.Leader)
	case !explained:
		return muted.Text(phaseWork[current])
	}
	return span{}
}
