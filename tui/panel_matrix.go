package tui

import (
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/canvas"
	"weft/tui/internal/inspect"
)

// matrix is the geometry of a block as it is drawn. It follows from K and the
// room, so the picture holds still while Q changes from block to block.
type matrix struct {
	region
	grid *inspect.Grid
	// A cell covers bin×bin tiny blocks, and there are side×side cells of w×h.
	bin, side, w, h int
	// ruled puts lines between the cells. Rows that have none are a gap apart.
	ruled        bool
	gap          int
	left, gWidth int
	wordy        bool
}

// The cells of a matrix grow no further than this between them, which keeps a small K readable.
const (
	maxMatrixWidth  = 68
	maxMatrixHeight = 15
	maxCellHeight   = 7
)

func newMatrix(r region, g *inspect.Grid) matrix {
	m := matrix{grid: g, bin: 1, side: g.Shards, left: 7, wordy: true}
	for m.side > 1 && (m.side > r.H-1 || 2*m.side+12 > r.W) {
		m.bin++
		m.side = (g.Shards + m.bin - 1) / m.bin
	}
	const stripName = 4 // a space and h₁₂
	if (r.W-m.left-stripName-2)/(m.side+1) < 6 || m.bin > 1 || g.Shards > 10 {
		m.left, m.wordy = 4, false
	}
	if m.bin > 1 {
		m.left = 7 // for a range of rows
	}
	room := r.W - m.left - stripName - 1
	m.w = clamp(room/(m.side+1)-1, 1, maxMatrixWidth/max(2, m.side))
	m.gWidth = max(m.w, 3)
	m.ruled = m.w >= 3 && 2*m.side+3 <= r.H
	m.h = 1
	if m.ruled {
		m.gap, m.h = 1, clamp((r.H-3)/m.side-1, 1, min(maxCellHeight, maxMatrixHeight/m.side))
	}
	if m.h%2 == 0 && g.Depth <= m.w*(m.h-1) {
		m.h-- // a row of glyphs cannot be centred in an even height
	}
	width := m.left + m.side*(m.w+1) + 2 + m.gWidth + stripName
	m.region = r.Middle(min(width, r.W), min(r.H, m.side*(m.h+m.gap)+m.gap+2))
	return m
}

// cell returns the room of a cell. Column side is that of the indicator.
func (m matrix) cell(row, col int) region {
	x, y := m.left+1+col*(m.w+1), 1+m.gap+row*(m.h+m.gap)
	if col == m.side {
		return m.Sub(x+1, y, m.gWidth, m.h)
	}
	return m.Sub(x, y, m.w, m.h)
}

// detailed reports whether each place gets a glyph. Otherwise cells are shaded by how full they are.
func (m matrix) detailed() bool { return m.bin == 1 && m.grid.Depth <= m.w*m.h }

// spot returns where a layer goes in a cell.
func (m matrix) spot(cell region, layer int) region {
	pitch, across := 2, (m.w-1)/2
	if m.grid.Depth > across*m.h {
		pitch, across = 1, m.w
	}
	rows := (m.grid.Depth + across - 1) / across
	across = (m.grid.Depth + rows - 1) / rows
	x := (m.w - (across-1)*pitch - 1) / 2
	return cell.Sub(x+layer%across*pitch, (m.h-rows)/2+layer/across, 1, 1)
}

func gridTitle(g *inspect.Grid) (title, detail string) {
	title = fmt.Sprintf("Block %d", g.Height)
	if !g.Decided {
		title += ", proposed"
	}
	if g.Depth == 0 {
		return title, "empty"
	}
	return title, fmt.Sprintf("Q=%d · %s of %s", g.Depth, grouped(g.Listed()), count(g.Places(), "place"))
}

// drawMatrix draws the block, with the cursor's row and column lit. It reports
// whether single places show. pick runs when one is clicked.
func (c *console) drawMatrix(r region, showCursor bool, pick func(chain.Place)) bool {
	if c.grid == nil {
		placeholder(frame(r, "Block", ""), "No block has been decided yet. The first one appears here.")
		return false
	}
	title, detail := gridTitle(c.grid)
	m := newMatrix(frame(r, title, detail), c.grid)
	litRow, litCol := c.cursor.From/m.bin, c.cursor.To/m.bin
	m.drawRules()
	m.light(litRow, litCol, !c.theme.Tinted())
	m.drawLabels(litRow, litCol)
	for row := range m.side {
		m.drawIndicator(row)
		for col := range m.side {
			cell, corner := m.cell(row, col), chain.Place{From: row * m.bin, To: col * m.bin}
			c.onClick(cell, do(func() { pick(corner) }))
			if !m.detailed() {
				m.drawHeat(cell, corner)
				continue
			}
			for layer, finding := range c.grid.Tiny(row, col) {
				place, spot := chain.Place{From: row, To: col, Layer: layer}, m.spot(cell, layer)
				c.drawPlace(spot, finding, showCursor && place == c.cursor)
				if finding != report.Empty {
					c.onClick(spot, func() tea.Cmd { pick(place); return nil })
				}
			}
		}
	}
	footnote(r, matrixLegend(c.grid, m.detailed())...)
	return m.detailed()
}

func (c *console) drawPlace(spot region, finding report.Finding, chosen bool) {
	glyph := placeGlyph(finding)
	if chosen && finding == report.Empty {
		glyph.Style = plain
	}
	glyph.Style.Reverse = chosen
	spot.Print(0, 0, glyph)
}

func matrixLegend(g *inspect.Grid, detailed bool) []line {
	entry := func(f report.Finding) line { return legend(placeGlyph(f), string(f)) }
	entries := []line{entry(report.Valid), entry(report.Culprit), entry(report.Collateral), entry(report.Empty)}
	if !g.Judged {
		entries = []line{legend(placeGlyph(inspect.Waiting), "not yet judged"), entry(report.Empty)}
	} else if g.Count(report.Unknown) > 0 {
		entries[1], entries[2] = legend(placeGlyph(report.Unknown), "in a failed group"), entries[3]
		entries = entries[:3]
	}
	if !detailed {
		entries[0] = legend(entries[0][0].Style.Text("░▒▓"), "fuller")
	}
	return entries
}

func (m matrix) drawRules() {
	if !m.ruled {
		return
	}
	across := func(y int, left, cross, right, fill string) {
		m.Print(m.left, y, faint.Text(left+strings.Repeat(strings.Repeat(fill, m.w)+cross, m.side-1)+strings.Repeat(fill, m.w)+right))
	}
	last := m.side * (m.h + 1)
	for y := 1; y < last; y++ {
		if y%(m.h+1) == 0 {
			across(1+y, "├", "┼", "┤", "─")
		} else {
			across(1+y, "│", "│", "│", " ")
		}
	}
	across(1, "┌", "┬", "┐", "─")
	across(1+last, "└", "┴", "┘", "─")
}

func (m matrix) light(row, col int, outlined bool) {
	if m.ruled && outlined {
		x, y := m.left+col*(m.w+1), 1+row*(m.h+1)
		outline(m.Sub(x, 1, m.w+2, m.side*(m.h+1)+1), canvas.Incoming)
		outline(m.Sub(m.left, y, m.side*(m.w+1)+1, m.h+2), canvas.Outgoing)
	}
	m.Sub(m.left+1, 1+m.gap+row*(m.h+m.gap), m.side*(m.w+1)-1, m.h).Tint(canvas.OutgoingFill)
	m.Sub(m.left+1+col*(m.w+1), 1+m.gap, m.w, m.side*(m.h+m.gap)-m.gap).Tint(canvas.IncomingFill)
	m.cell(row, col).Tint(canvas.CrossingFill)
}

func outline(r region, ink canvas.Ink) {
	for _, edge := range r.Edges() {
		edge.Recolour(ink)
	}
}

func (m matrix) drawLabels(litRow, litCol int) {
	from, to, bottom := "%2d", "%d", 1+m.gap+m.side*(m.h+m.gap)
	if m.wordy {
		from, to = "from %d", "to %d"
	} else {
		m.Print(0, 0, muted.Text(" to"))
	}
	for i := range m.side {
		k, x, y := i*m.bin, m.left+1+i*(m.w+1), 1+m.gap+i*(m.h+m.gap)+(m.h-1)/2
		rowStyle, colStyle := muted, muted
		if i == litRow {
			rowStyle = outgoing.Strong()
			m.Print(m.left-1, y, rowStyle.Text("▸"))
		}
		if m.bin > 1 {
			m.Print(0, y, rowStyle.Textf("%2d–%d", k, min(k+m.bin, m.grid.Shards)-1))
		} else {
			m.Print(0, y, rowStyle.Textf(from, k))
			m.Print(m.left+m.side*(m.w+1)+m.gWidth+3, y, rowStyle.Text(subscript("h", k)))
		}
		name := subscript("v", k)
		if i == litCol {
			colStyle = incoming.Strong()
			if m.w >= 4 {
				name = "▴" + name
			}
		}
		if m.w >= 2 || i%2 == litCol%2 {
			m.Sub(x, 0, max(m.w, 2), 1).Centre(0, colStyle.Textf(to, k))
		}
		if m.bin == 1 && (m.w >= 3 || i == litCol) {
			m.Sub(x, bottom, max(m.w, 3), 1).Centre(0, colStyle.Text(name))
		}
	}
	if m.bin > 1 {
		m.Centre(bottom, muted.Textf("a cell is %d×%d tiny blocks", m.bin, m.bin))
	}
	heading := "g"
	if m.gWidth >= 11 {
		heading = "indicator g"
	}
	m.Sub(m.left+m.side*(m.w+1)+2, 0, m.gWidth, 1).Centre(0, muted.Text(heading))
}

// drawIndicator draws a row's entries of g, or else the number of ones among them.
func (m matrix) drawIndicator(row int) {
	cell, g := m.cell(row, m.side), m.grid
	if m.detailed() {
		for layer := range g.Depth {
			glyph := bitGlyph(g.Failed(row, layer))
			if !g.Judged {
				glyph = faint.Text("?")
			}
			m.spot(cell, layer).Print(0, 0, glyph)
		}
		return
	}
	ones := 0
	for from := row * m.bin; from < min(g.Shards, (row+1)*m.bin); from++ {
		for layer := range g.Depth {
			if g.Failed(from, layer) {
				ones++
			}
		}
	}
	text := bitGlyph(ones > 0)
	if !g.Judged {
		text = faint.Text("?")
	} else if ones > 1 {
		text.Text = fmt.Sprintf("%d×1", ones)
	}
	cell.Centre((m.h-1)/2, text)
}

// drawHeat shades a cell by how full it is, and marks the worst finding in it.
func (m matrix) drawHeat(cell region, corner chain.Place) {
	counts, places := map[report.Finding]int{}, 0
	for from := corner.From; from < min(m.grid.Shards, corner.From+m.bin); from++ {
		for to := corner.To; to < min(m.grid.Shards, corner.To+m.bin); to++ {
			for _, finding := range m.grid.Tiny(from, to) {
				counts[finding]++
				places++
			}
		}
	}
	listed := places - counts[report.Empty]
	if listed == 0 {
		cell.Centre((m.h-1)/2, placeGlyph(report.Empty))
		return
	}
	style := good
	if !m.grid.Judged {
		style = accent
	}
	cell.Repeat(style.Text([]string{"░", "▒", "▓"}[(3*listed-1)/places]))
	for _, finding := range []report.Finding{report.Culprit, report.Unknown, report.Collateral} {
		if counts[finding] > 0 {
			mark := cell.Middle(min(m.w, 3), 1)
			mark.Repeat(plain.Text(" "))
			mark.Centre(0, placeGlyph(finding))
			return
		}
	}
}
