package tui

import (
	"math"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"weft/tui/internal/canvas"
)

// frame draws a panel's border and title, and returns the room inside.
func frame(r region, title, detail string) region {
	r.Border(faint)
	top := r.Sub(1, 0, r.W-2, 1)
	x := top.Print(0, 0, strong.Text(" "+title+" "))
	if note := muted.Text(" " + detail + " "); detail != "" && x+top.Width(note) <= top.W {
		top.Print(x, 0, note)
	}
	return r.Inset(2, 1)
}

// footnote writes entries into a panel's bottom border, as many as fit.
func footnote(r region, entries ...line) {
	bottom, x := r.Sub(1, r.H-1, r.W-2, 1), 0
	for _, entry := range entries {
		entry = slices.Concat(line{plain.Text(" ")}, entry, line{plain.Text(" ")})
		if x+bottom.Width(entry...) <= bottom.W {
			x = bottom.Print(x, 0, entry...)
		}
	}
}

// legend explains a glyph, for a footnote.
func legend(glyph span, meaning string) line { return line{glyph, muted.Text(" " + meaning)} }

// placeholder says, in the middle of a region, why there is nothing else in it.
func placeholder(r region, text string) {
	lines := r.Sub(0, 0, min(r.W, 72), r.H).Wrap(muted.Text(text))
	for i, l := range lines {
		r.Centre(max(0, r.H-len(lines))/2+i, l...)
	}
}

// aside adds an explanation from row y on, but only if all of it fits.
func aside(r region, y int, text string) {
	if rest := r.From(0, y); len(rest.Wrap(muted.Text(text))) <= rest.H {
		rest.Paragraph(0, muted.Text(text))
	}
}

// bar is a gauge of the given width. Any share above 0 shows.
func bar(width int, share float64, style canvas.Style) line {
	width = max(0, width)
	full := clamp(int(math.Round(share*float64(width))), 0, width)
	if share > 0 {
		full = min(max(full, 1), width)
	}
	return line{style.Text(strings.Repeat("━", full)), faint.Text(strings.Repeat("·", width-full))}
}

// measure is one row of a bar chart.
type measure struct {
	label, text string
	value       float64
	style       canvas.Style
}

// drawBars draws a bar chart on one scale, and returns the row after it.
func drawBars(r region, y int, rows ...measure) int {
	labels, texts, top := 0, 0, 0.0
	for _, m := range rows {
		labels, texts = max(labels, r.Width(plain.Text(m.label))), max(texts, r.Width(plain.Text(m.text)))
		top = max(top, m.value)
	}
	for _, m := range rows {
		r.Print(0, y, muted.Text(m.label))
		r.Print(labels+1, y, bar(r.W-labels-texts-2, ratio(m.value, top), m.style)...)
		r.Right(y, plain.Text(m.text))
		y++
	}
	return y
}

// sheet writes labelled values one under another.
type sheet struct {
	region
	// indent is the width of the labels, and y the next row.
	indent, y int
}

func (s *sheet) add(label string, value ...span) {
	s.Print(0, s.y, muted.Text(label))
	s.y = s.From(s.indent, 0).Paragraph(s.y, value...)
}

// list is a selection among rows, and the scrolling that keeps it in sight.
type list struct{ at, top int }

func (l *list) move(by, rows int) { l.at = clamp(l.at+by, 0, rows-1) }

// window returns the first of the rows to draw.
func (l *list) window(rows, height int) int {
	l.move(0, rows)
	l.top = clamp(clamp(l.top, l.at-height+1, l.at), 0, rows-height)
	return l.top
}

// column is a table's column. A width of 0 takes the room that is left.
type column struct {
	title string
	width int
	right bool
}

// table is rows under headings. Columns that do not fit are left out.
type table struct {
	columns []column
	rows    int
	// cells returns a span for each column of a row.
	cells func(row int) []span
	// list is nil for a table with no selection. idle hides the selection.
	list *list
	idle bool
	// pick runs when a row is clicked, once it is selected.
	pick func() tea.Cmd
}

// drawTable fills the inside of a panel, and marks its edge where there are more rows.
func (c *console) drawTable(r region, t table) {
	margin := 0
	if t.list != nil {
		margin = 2
	}
	drawRow := func(row region, cells []span) {
		x := margin
		for i, col := range t.columns {
			cell := row.Sub(x, 0, col.width, 1)
			if col.width == 0 {
				cell = row.From(x, 0)
			} else if cell.W < col.width {
				return
			}
			if col.right {
				cell.Right(0, cells[i])
			} else if col.width > 0 || cell.W > 3 {
				cell.Print(0, 0, cells[i])
			}
			x += col.width + 2
		}
	}
	var titles []span
	for _, col := range t.columns {
		titles = append(titles, muted.Text(col.title))
	}
	drawRow(r.Row(0), titles)
	body, first := r.From(0, 1), 0
	if t.list != nil {
		first = t.list.window(t.rows, body.H)
	}
	for i := first; i < min(t.rows, first+body.H); i++ {
		row := body.Row(i - first)
		drawRow(row, t.cells(i))
		if t.list == nil {
			continue
		}
		switch {
		case i == t.list.at && !t.idle:
			row.Print(0, 0, accent.Strong().Text("▸"))
			row.Tint(selectionFill)
		case i == first && first > 0:
			row.Print(0, 0, muted.Text("▴"))
		case i == first+body.H-1 && i < t.rows-1:
			row.Print(0, 0, muted.Text("▾"))
		}
		c.onClick(row, func() tea.Cmd {
			if t.list.at = i; t.pick != nil {
				return t.pick()
			}
			return nil
		})
	}
}

// drawColumns draws a column chart of the latest values that fit, each from 0 to the largest.
func drawColumns(r region, values []int, style func(i int) canvas.Style) {
	if len(values) == 0 {
		return
	}
	levels, top := []rune(" ▁▂▃▄▅▆▇█"), slices.Max(values)
	const pitch = 2
	first := max(0, len(values)-r.W/pitch)
	for i := first; i < len(values); i++ {
		eighths := max(1, int(math.Ceil(ratio(values[i], top)*float64(8*r.H))))
		for y := range r.H {
			r.Print((i-first)*pitch, r.H-1-y, style(i).Text(string(levels[clamp(eighths-8*y, 0, 8)])))
		}
	}
}
