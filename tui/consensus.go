package tui

import (
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/inspect"
)

type consensusScreen struct {
	c *console
	// views has the view under way in its first row, and then the past ones.
	views list
}

func (*consensusScreen) title() string { return "Consensus" }

func (*consensusScreen) about() string {
	return `A view is one leader's turn. In each of three phases the leader sends to every node, and waits for a quorum of votes. It joins them into one signature, a QC, which opens the next phase. Nodes talk only to the leader, so the number of messages grows in line with N.

A node that sees the pre-commit QC locks on that block, and votes for no other at its height unless it is shown a later QC. That is why two blocks are never decided at one height.

If a phase outlasts its timer, the nodes give up on the view, and the next node leads. Scroll back through the views to see why each one failed.`
}

func (s *consensusScreen) keys() []binding {
	return []binding{
		bindSteps("↑↓", "past views", verticalSteps, func(by int) tea.Cmd {
			s.views.move(by, len(s.past())+1)
			return s.picked()
		}),
		s.c.followAcross("follow a node"),
	}
}

func (s *consensusScreen) picked() tea.Cmd {
	if s.views.at > 0 {
		s.c.freeze()
		if v := s.chosen(); v.Failure != "" && s.c.class == nil {
			s.c.tell(failureText(v)) // its row may have no room for all of it
		}
	} else if s.c.class == nil {
		s.c.thaw()
	}
	return nil
}

func failureText(v report.ViewRecord) span {
	return warn.Textf("View %d failed: %s.", v.View, v.Failure)
}

func (s *consensusScreen) sync() tea.Cmd {
	if !s.c.frozen {
		s.views = list{}
	}
	return nil
}

// past lists the views before the round, the latest first.
func (s *consensusScreen) past() []report.ViewRecord {
	past := slices.DeleteFunc(slices.Clone(s.c.snap.Views), func(v report.ViewRecord) bool { return v.View >= s.c.snap.Round.View })
	slices.Reverse(past)
	return past
}

// record returns a row of the list of views, and whether that view has ended.
func (s *consensusScreen) record(past []report.ViewRecord, row int) (report.ViewRecord, bool) {
	if row > 0 && row <= len(past) {
		return past[row-1], true
	}
	round := s.c.snap.Round
	if i := slices.IndexFunc(s.c.snap.Views, func(v report.ViewRecord) bool { return v.View == round.View }); i >= 0 {
		record := s.c.snap.Views[i]
		record.Round = round
		return record, true
	}
	record := report.ViewRecord{Round: round}
	if round.Header != nil {
		record.Depth = round.Header.Depth
	}
	return record, false
}

func (s *consensusScreen) chosen() report.ViewRecord {
	record, _ := s.record(s.past(), s.views.at)
	return record
}

func (s *consensusScreen) panels() map[string]func(region) {
	return map[string]func(region){"votes": s.drawVotes, "messages": s.drawMessages, "safety": s.drawSafety, "views": s.drawViews}
}

func (*consensusScreen) layout(r region) map[string]region {
	at := map[string]region{}
	votes, middle := 7, 7
	if roomy(r) {
		votes, middle = 12, 12
	}
	at["votes"], r = r.SplitY(votes)
	r, at["views"] = r.SplitY(middle)
	at["messages"], at["safety"] = r.SplitX(r.W * 11 / 20)
	return at
}

func (s *consensusScreen) drawVotes(r region) {
	c, v := s.c, s.chosen()
	in := frame(r, "Votes", roundDetail(v.Round))
	t := newRoster(in, c.rules.Nodes, rosterLabels, 13)
	gap := min(1, in.H/(6+4*t.rowHeight()))
	t.numbers("node", c.followed)
	c.onNodeClick(t, c.follow)
	t.add(span{}, func(node int) span {
		if glyph, troubled := troubleGlyph(c.snap.Nodes[node]); troubled && s.views.at == 0 {
			return glyph
		}
		if node == v.Leader {
			return leaderGlyph
		}
		return plain.Text(" ")
	})
	if len(v.TimedOut) > 0 && in.H < 2+4*t.rowHeight() {
		t.y -= t.rowHeight()
	}
	row := func(label span, tally report.Tally, voted span, certificate string) {
		result, style := muted.Text(""), accent
		if tally.Certified {
			result, style = voted.Style.Text(" ✓ "+certificate), voted.Style
		}
		after := line{plain.Textf("%3d/%d", len(tally.Voters), c.rules.Quorum()), result}
		if !v.FromLeader && len(tally.Voters) == 0 {
			after[0] = muted.Text("unseen")
		}
		if t.end()+1+in.Width(after...) > in.W {
			label.Text = fmt.Sprintf("%-7.7s%3d", label.Text, len(tally.Voters))
		}
		if room := in.W - t.end() - 22; room >= 12 {
			after = append(append(line{plain.Text(" ")}, bar(min(room, 40), ratio(len(tally.Voters), c.rules.Quorum()), style)...), after...)
		}
		t.add(label, func(node int) span {
			if slices.Contains(tally.Voters, node) {
				return voted
			}
			return waitingGlyph
		}, after...)
		t.y += gap
	}
	for i, tally := range v.Tallies {
		label := muted.Text((chain.Prepare + chain.Phase(i)).String())
		if i == phaseIndex(v.Round) {
			label.Style = accent.Strong()
		}
		row(label, tally, votedGlyph, "QC")
	}
	if len(v.TimedOut) > 0 {
		row(warn.Text("gave up"), report.Tally{Voters: v.TimedOut, Certified: v.Failure != ""}, warn.Text("●"), "TC")
	}
	aside(in, t.y, fmt.Sprintf("Any %d votes make a quorum certificate (QC): one signature, which opens the next phase.", c.rules.Quorum()))
	footnote(r, c.nodeLegend()...)
}

func (s *consensusScreen) drawMessages(r region) {
	v := s.chosen()
	detail := fmt.Sprintf("%d in view %d", inspect.Traffic(v.Round).Messages, v.View)
	if !v.FromLeader {
		detail += ", at this node"
	}
	in := frame(r, "Messages", detail)
	largest, half, pitch := uint64(0), (in.W-11)/2, 1+min(1, in.H/10)+min(1, in.H/13)
	for i := range v.Down {
		largest = max(largest, v.Down[i].Bytes, v.Up[i].Bytes)
	}
	in.Print(11, 0, outgoing.Text("leader → nodes"))
	in.Print(12+half, 0, incoming.Text("nodes → leader"))
	carried := [4][2]string{
		{"header and two coded strips", "vote and coded results"},
		{"QC and a column of results", "vote and partial indicator"},
		{"QC and the indicator g", "vote"},
		{"QC", ""},
	}
	for i := range v.Down {
		y := 1 + i*pitch
		in.Print(0, y, muted.Text((chain.Prepare + chain.Phase(i)).String()))
		for side, flow := range []report.Flow{v.Down[i], v.Up[i]} {
			cell := in.Sub(11+side*(half+1), y, half, pitch)
			if flow.Messages == 0 {
				cell.Print(1, 0, faint.Text("–"))
				continue
			}
			x := cell.Print(0, 0, muted.Textf("%2d ", flow.Messages), plain.Textf("%7s ", bytesText(flow.Bytes)))
			if cell.W-x > 8 {
				cell.Print(x, 0, bar(cell.W-x-2, ratio(flow.Bytes, largest), outgoing)...)
			}
			if cell.W >= 28 {
				cell.Print(0, 1, muted.Text(carried[i][side]))
			}
		}
	}
}

func (s *consensusScreen) drawSafety(r region) {
	n := s.c.snap.Nodes[s.c.followed]
	in := frame(r, fmt.Sprintf("Node %d", n.Node), string(n.State))
	if n.State != report.Running && n.State != report.Repairing {
		text := "It is not running."
		if !s.c.snap.Status.Testnet {
			text = fmt.Sprintf("A peer keeps its lock to itself. It last told of height %d, view %d.", n.Height, n.View)
		}
		placeholder(in, text)
		return
	}
	ballot := func(b *chain.Ballot) span {
		switch {
		case b == nil:
			return muted.Text("none")
		case in.W >= 44:
			return plain.Textf("block %d (%s), view %d", b.Height, shortHex(b.Header[:], 3), b.View)
		}
		return plain.Textf("block %d, view %d", b.Height, b.View)
	}
	rows := &sheet{region: in, indent: 12}
	rows.add("view", plain.Textf("%d, %s", n.View, n.Phase))
	rows.add("decided", plain.Textf("block %d", n.Height))
	rows.add("prepare QC", ballot(n.Prepared))
	rows.add("lock", ballot(n.Locked))
	left, style := ratio(n.TimerLeftMS, n.TimerMS), good
	if left < 0.34 {
		style = warn
	}
	rows.add("timer", append(bar(min(in.W-20, 30), left, style), plain.Text(" "+durationText(n.TimerLeftMS)))...)
	aside(in, rows.y+1, "A locked node votes for no other block at that height, unless it sees a later prepare QC. When its timer runs out, it gives up on the view.")
}

func (s *consensusScreen) drawViews(r region) {
	in, past := frame(r, "Views", ""), s.past()
	if i := slices.IndexFunc(past, func(v report.ViewRecord) bool { return v.Failure != "" }); i >= 0 && in.H >= 10 && in.W < 110 {
		var note region
		in, note = in.SplitY(in.H - 3)
		note.Paragraph(1, failureText(past[i]))
	}
	s.c.drawTable(in, table{
		columns: []column{{"view", 5, true}, {"leader", 6, true}, {"block", 5, true}, {"Q", 3, true}, {"took", 7, true}, {"bytes", 7, true}, {"outcome", 0, false}},
		rows:    len(past) + 1, list: &s.views, pick: s.picked,
		cells: func(row int) []span {
			v, ended := s.record(past, row)
			took, outcome := muted.Text(""), accent.Textf("▶ %s", v.Phase)
			if ended {
				took, outcome = plain.Text(durationText(v.DurationMS)), warn.Text("✗ "+v.Failure)
			}
			if v.Decided || v.Phase == chain.Decide {
				if outcome = good.Text("✓ decided"); v.Again {
					outcome.Text += " an earlier leader's block"
				}
			}
			return []span{
				plain.Textf("%d", v.View), plain.Textf("%d", v.Leader), plain.Textf("%d", v.Height), plain.Textf("%d", v.Depth),
				took, muted.Text(bytesText(inspect.Traffic(v.Round).Bytes)), outcome,
			}
		},
	})
}
