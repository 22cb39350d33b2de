package tui

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"weft/node/report"
)

// roster lays out rows that have one cell for each node, under one another.
// The cells narrow as nodes are added; past one column each, a row wraps.
type roster struct {
	region
	nodes int
	// indent is the width of the labels, pitch that of a cell, and y the next row.
	indent, pitch, y int
}

// newRoster keeps indent columns for the labels, and spare ones at the right.
func newRoster(r region, nodes, indent, spare int) *roster {
	return &roster{region: r, nodes: nodes, indent: indent, pitch: clamp((r.W-indent-spare)/nodes, 1, 4)}
}

func (t *roster) perRow() int { return clamp((t.W-t.indent)/t.pitch, 1, t.nodes) }

// rowHeight is the rows that one cell for each node takes.
func (t *roster) rowHeight() int { return (t.nodes + t.perRow() - 1) / t.perRow() }

// end is the column after the cells.
func (t *roster) end() int { return t.indent + t.perRow()*t.pitch }

// cell returns the room for a node in the next row.
func (t *roster) cell(node int) region {
	return t.Sub(t.indent+node%t.perRow()*t.pitch, t.y+node/t.perRow(), max(1, min(t.pitch-1, 3)), 1)
}

// numbers adds a row of the nodes' numbers, or of as many as fit.
func (t *roster) numbers(label string, marked int) {
	t.Print(0, t.y, muted.Text(label))
	for node := range t.perRow() {
		number := muted.Textf("%d", node)
		if node == marked {
			number.Style = accent.Strong()
		}
		if t.pitch >= 3 {
			t.cell(node).Right(0, number)
		} else if node%(8/t.pitch) == 0 {
			t.Print(t.indent+node*t.pitch, t.y, number)
		}
	}
	t.y++
}

// add adds a row, with some text after it if there is room.
func (t *roster) add(label span, glyph func(node int) span, after ...span) {
	t.Sub(0, t.y, t.indent, 1).Print(0, 0, label)
	for node := range t.nodes {
		t.cell(node).Right(0, glyph(node))
	}
	if t.end()+1+t.Width(after...) <= t.W {
		t.Print(t.end()+1, t.y, after...)
	}
	t.y += t.rowHeight()
}

// onNodeClick makes the cells of the next row clickable.
func (c *console) onNodeClick(t *roster, click func(node int)) {
	for node := range t.nodes {
		c.onClick(t.cell(node), func() tea.Cmd { click(node); return nil })
	}
}

// The glyphs of a node in a round.
var (
	votedGlyph     = good.Text("●")
	waitingGlyph   = muted.Text("○")
	leaderGlyph    = accent.Strong().Text("★")
	downGlyph      = bad.Text("✗")
	isolatedGlyph  = warn.Text("⊘")
	byzantineGlyph = warn.Strong().Text("!")
	repairingGlyph = accent.Text("↻")
)

func byzantine(n report.NodeStatus) bool { return n.Behaviour != "" && n.Behaviour != report.Honest }

// troubleGlyph is the glyph for whatever ails a node, if anything does.
func troubleGlyph(n report.NodeStatus) (span, bool) {
	switch {
	case !n.State.Up():
		return downGlyph, true
	case n.Isolated:
		return isolatedGlyph, true
	case byzantine(n):
		return byzantineGlyph, true
	case n.State == report.Repairing:
		return repairingGlyph, true
	}
	return span{}, false
}

// voteGlyph shows whether a node's vote is in a tally.
func voteGlyph(t report.Tally, node int) span {
	if slices.Contains(t.Voters, node) {
		return votedGlyph
	}
	return waitingGlyph
}
