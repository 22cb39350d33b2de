package canvas

import "strings"

// Region is a rectangle of a canvas. X and Y place it on the canvas; its methods
// take positions from its own corner, and drop whatever falls outside it.
type Region struct {
	canvas     *Canvas
	X, Y, W, H int
}

// Sub returns the part of a rectangle that lies inside r.
func (r Region) Sub(x, y, w, h int) Region {
	left, top := min(max(x, 0), r.W), min(max(y, 0), r.H)
	right, bottom := min(max(x+w, left), r.W), min(max(y+h, top), r.H)
	return Region{r.canvas, r.X + left, r.Y + top, right - left, bottom - top}
}

// Row returns one row.
func (r Region) Row(y int) Region { return r.Sub(0, y, r.W, 1) }

// From returns all that lies right of x and below y.
func (r Region) From(x, y int) Region { return r.Sub(x, y, r.W-x, r.H-y) }

// Inset returns r without a margin on each side.
func (r Region) Inset(x, y int) Region { return r.Sub(x, y, r.W-2*x, r.H-2*y) }

// Middle returns a rectangle of the given size in the middle of r.
func (r Region) Middle(w, h int) Region { return r.Sub((r.W-w)/2, (r.H-h)/2, w, h) }

// SplitY cuts r after so many rows.
func (r Region) SplitY(rows int) (top, bottom Region) {
	return r.Sub(0, 0, r.W, rows), r.From(0, max(0, rows))
}

// SplitX cuts r after so many columns.
func (r Region) SplitX(columns int) (left, right Region) {
	return r.Sub(0, 0, columns, r.H), r.From(max(0, columns), 0)
}

// Edges returns the outermost rows and columns of r.
func (r Region) Edges() [4]Region {
	return [4]Region{r.Row(0), r.Row(r.H - 1), r.Sub(0, 0, 1, r.H), r.Sub(r.W-1, 0, 1, r.H)}
}

// Contains reports whether a position on the canvas is in r.
func (r Region) Contains(x, y int) bool { return x >= r.X && x < r.X+r.W && y >= r.Y && y < r.Y+r.H }

// Print writes spans on one row, and returns the column after them. Text that
// is cut short ends in an ellipsis.
func (r Region) Print(x, y int, spans ...Span) int {
	if y < 0 || y >= r.H {
		return x + r.Width(spans...)
	}
	start := x
	for _, span := range spans {
		for glyph, width := range r.canvas.theme.glyphs(span.Text) {
			if x+width > r.W {
				if glyph == " " {
					x++
					continue
				}
				if r.W-start > 1 {
					r.Print(r.W-1, y, Span{"…", span.Style})
				}
				return r.W
			}
			for i := 0; i < width && x >= 0; i++ {
				r.canvas.set(r.X+x+i, r.Y+y, glyph, span.Style)
				glyph = ""
			}
			x += width
		}
	}
	return x
}

// Right writes spans against the right edge, and returns the column where they start.
func (r Region) Right(y int, spans ...Span) int {
	x := max(0, r.W-r.Width(spans...))
	r.Print(x, y, spans...)
	return x
}

// Centre writes spans in the middle of a row.
func (r Region) Centre(y int, spans ...Span) { r.Print(max(0, (r.W-r.Width(spans...))/2), y, spans...) }

// Paragraph wraps spans from row y on, and returns the row after them.
func (r Region) Paragraph(y int, spans ...Span) int {
	lines := r.Wrap(spans...)
	for i, line := range lines {
		if y == r.H-1 && i+1 < len(lines) {
			line = append(line, Span{"…", Style{Ink: Muted}})
		}
		r.Print(0, y, line...)
		y++
	}
	return y
}

// Repeat covers r with one narrow character.
func (r Region) Repeat(glyph Span) {
	row := Span{strings.Repeat(glyph.Text, r.W), glyph.Style}
	for y := range r.H {
		r.Print(0, y, row)
	}
}

// Clear blanks r.
func (r Region) Clear() {
	r.Repeat(Span{Text: " "})
	r.each(func(c *cell) { c.style = Style{} })
}

// Tint changes the background of r.
func (r Region) Tint(fill Fill) { r.each(func(c *cell) { c.style.Fill = fill }) }

// Recolour changes the ink of all that is in r.
func (r Region) Recolour(ink Ink) { r.each(func(c *cell) { c.style.Ink = ink }) }

// Fade makes r recede, so that something else stands out.
func (r Region) Fade() { r.each(func(c *cell) { c.style = Style{Ink: Faint} }) }

func (r Region) each(change func(*cell)) {
	for y := range r.H {
		row := r.canvas.cells[(r.Y+y)*r.canvas.width+r.X:][:r.W]
		for x := range row {
			change(&row[x])
		}
	}
}

// Border draws a line round the edge of r.
func (r Region) Border(style Style) {
	if r.W < 2 || r.H < 2 {
		return
	}
	rule := strings.Repeat("─", r.W-2)
	r.Print(0, 0, style.Text("╭"+rule+"╮"))
	r.Print(0, r.H-1, style.Text("╰"+rule+"╯"))
	r.Sub(0, 1, 1, r.H-2).Repeat(style.Text("│"))
	r.Sub(r.W-1, 1, 1, r.H-2).Repeat(style.Text("│"))
}

var heavy = map[string]string{"─": "━", "│": "┃", "╭": "┏", "╮": "┓", "╰": "┗", "╯": "┛", "-": "=", "|": "#", "+": "#"}

// Light makes the faint border of r heavy and bright, and leaves the titles in it alone.
func (r Region) Light(style Style) {
	for _, edge := range r.Edges() {
		edge.each(func(c *cell) {
			if glyph, ok := heavy[c.text]; ok && c.style.Ink == Faint {
				*c = cell{glyph, style}
			}
		})
	}
}
