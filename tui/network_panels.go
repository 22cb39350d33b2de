package tui

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"weft/chain"
	"weft/node/report"
)

func stateText(n report.NodeStatus) span {
	switch {
	case !n.State.Up():
		return bad.Textf("✗ %s", n.State)
	case n.Isolated:
		return warn.Text("⊘ isolated")
	case n.State == report.Repairing:
		return accent.Text("↻ repairing")
	case n.State == report.Running && !n.Voting:
		return warn.Text("○ not voting")
	}
	return good.Textf("● %s", n.State)
}

func (s *networkScreen) drawNodes(r region) {
	c, snap := s.c, s.c.snap
	detail := fmt.Sprintf("%d of %d up", nodesUp(snap), len(snap.Nodes))
	if snap.Status.Testnet {
		detail += fmt.Sprintf(" · traffic %g tx/s", snap.TrafficTPS)
	}
	in, behaviours, states := frame(r, "Nodes", detail), len("behaviour"), 0
	for _, n := range snap.Nodes {
		behaviours, states = max(behaviours, len(n.Behaviour)+2), max(states, in.Width(stateText(n)))
	}
	c.drawTable(in, table{
		columns: []column{
			{"node", 5, true}, {"state", states, false}, {"behaviour", behaviours, false}, {"height", 6, true}, {"view", 5, true},
			{"stored", 7, true}, {"sent", 7, true}, {"received", 8, true}, {"pending", 7, true}, {"peers", 5, true},
		},
		rows: len(snap.Nodes), list: &s.nodes, pick: do(func() { c.follow(s.nodes.at) }),
		cells: func(i int) []span {
			n := snap.Nodes[i]
			name, behaviour, height := plain.Textf("%d", i), muted.Text(string(n.Behaviour)), plain.Textf("%d", n.Height)
			if i == snap.Round.Leader {
				name = leaderGlyph.Style.Textf("★ %d", i)
			}
			if byzantine(n) {
				behaviour = warn.Textf("! %s", n.Behaviour)
			}
			if n.Height+1 < snap.Status.Height && n.State != report.Connected {
				height.Style = warn
			}
			cells := []span{name, stateText(n), behaviour, height, plain.Textf("%d", n.View)}
			if n.State != report.Running && n.State != report.Repairing {
				return append(cells, slices.Repeat([]span{faint.Text("–")}, 5)...)
			}
			return append(cells, plain.Text(bytesText(n.StorageBytes)), plain.Text(bytesText(n.Counters.SentBytes)),
				plain.Text(bytesText(n.Counters.ReceivedBytes)), plain.Textf("%d", n.Pending), plain.Textf("%d", n.Peers))
		},
	})
	if problem := snap.Nodes[c.followed].Problem; problem != "" {
		r.Sub(1, r.H-1, r.W-2, 1).Print(0, 0, bad.Textf(" node %d: %s ", c.followed, problem))
	}
}

// drawBudget shows how many more faults the network can take.
func (s *networkScreen) drawBudget(r region) {
	f := s.c.rules.Faults
	in := frame(r, "Fault budget", fmt.Sprintf("f=%d", f))
	var faulty line
	for _, n := range s.c.snap.Nodes {
		if glyph, troubled := troubleGlyph(n); troubled && glyph != repairingGlyph {
			faulty = append(faulty, glyph.Style.Textf("%s %d  ", glyph.Text, n.Node))
		}
	}
	left := f - len(faulty)
	verdict := good.Textf("%d more may fail or lie", left)
	if left == 0 {
		verdict = warn.Text("no more may fail or lie")
	} else if left < 0 {
		verdict = bad.Textf("%d more than it can take", -left)
	}
	x := in.Print(0, 0, bar(min(4*f, in.W/4), ratio(max(0, left), f), verdict.Style)...)
	in.Print(x+min(x, 1), 0, verdict)
	if faulty == nil {
		faulty = line{muted.Text("No node is down or cut off.")}
		if s.c.snap.Status.Testnet {
			faulty = line{muted.Text("Every node is up and honest.")}
		}
	}
	y := in.Paragraph(1, faulty...)
	aside(in, y+min(1, in.H/5), fmt.Sprintf("A block needs %d of the %d nodes.", s.c.rules.Quorum(), s.c.rules.Nodes))
}

// drawBound shows what the network's nodes are spent on.
func (s *networkScreen) drawBound(r region) {
	p, status := s.c.rules.Params, s.c.snap.Status
	in := frame(r, "The price", "N ≥ (K−1)·d + 3f + 1").From(0, min(1, r.H/13))
	coding, faults := (p.Shards-1)*status.Degree, 3*p.Faults
	parts := []struct {
		nodes   int
		glyph   span
		meaning string
	}{
		{coding, accent.Text("■"), fmt.Sprintf("for coding: (%d−1)·%d", p.Shards, status.Degree)},
		{faults, warn.Text("◇"), fmt.Sprintf("for faults: 3·%d", p.Faults)},
		{1, plain.Text("●"), "more"},
		{p.Nodes - coding - faults - 1, muted.Text("○"), "to spare"},
	}
	var picture line
	y, gap := 1+min(1, in.H/6), ""
	if 2*p.Nodes <= in.W {
		gap = " "
	}
	for _, part := range parts {
		if part.nodes <= 0 {
			continue
		}
		drawn := max(1, part.nodes*min(p.Nodes, in.W-1)/p.Nodes)
		picture = append(picture, part.glyph.Style.Text(strings.Repeat(part.glyph.Text+gap, drawn)))
		in.Print(0, y, part.glyph, strong.Textf(" %2d ", part.nodes), muted.Text(part.meaning))
		y++
	}
	in.Print(0, 0, picture...)
	if p.Lookup == chain.LookupBinary {
		in.Paragraph(y, warn.Textf("d grows with the shards: %s of %s slots used.", grouped(int(status.Slots)), grouped(int(status.Capacity))))
		return
	}
	aside(in, y+1, fmt.Sprintf("Without coding, f could be %d.", (p.Nodes-1)/3))
}

// drawTraffic breaks the chosen node's bytes down by kind of message.
func (s *networkScreen) drawTraffic(r region) {
	n := s.c.snap.Nodes[s.c.followed]
	in := frame(r, fmt.Sprintf("Node %d", n.Node), "bytes by message")
	if len(n.Counters.Sent)+len(n.Counters.Received) == 0 {
		placeholder(in, "It has reported no messages.")
		return
	}
	for i, flows := range []map[string]report.Flow{n.Counters.Sent, n.Counters.Received} {
		kinds := slices.SortedFunc(maps.Keys(flows), func(a, b string) int {
			return cmp.Or(cmp.Compare(flows[b].Bytes, flows[a].Bytes), cmp.Compare(a, b))
		})
		half := in.Sub(0, i*(in.H+1)/2, in.W, in.H/2-1)
		var rows []measure
		for _, kind := range kinds {
			if bytes := flows[kind].Bytes; bytes > 0 {
				rows = append(rows, measure{kind, bytesText(bytes), float64(bytes), accent})
			}
		}
		half.Print(0, 0, strong.Text([]string{"sent", "received"}[i]))
		drawBars(half, 1, rows...)
	}
}
