// Package canvas is the grid of cells on which the console draws a frame.
//
// All drawing goes through a [Region], which clips to its own bounds, and all
// text is cleaned on its way in. So whatever a screen draws, and whoever wrote
// the text, a frame fits its terminal and holds no escape sequence but those of
// the [Theme].
package canvas

import "strings"

// cell is one column of one row. The second half of a wide character has no text.
type cell struct {
	text  string
	style Style
}

// Canvas is one frame.
type Canvas struct {
	width, height int
	cells         []cell
	theme         *Theme
}

// New returns a blank canvas.
func New(width, height int, theme *Theme) *Canvas {
	width, height = max(0, width), max(0, height)
	c := &Canvas{width: width, height: height, cells: make([]cell, width*height), theme: theme}
	for i := range c.cells {
		c.cells[i].text = " "
	}
	return c
}

// All returns the whole canvas as a region.
func (c *Canvas) All() Region { return Region{canvas: c, W: c.width, H: c.height} }

// set writes one cell, and blanks the other half of a wide character that it hits.
func (c *Canvas) set(x, y int, text string, style Style) {
	row := c.cells[y*c.width:][:c.width]
	if text != "" && row[x].text == "" && x > 0 {
		row[x-1].text = " "
	}
	if x+1 < c.width && row[x+1].text == "" {
		row[x+1].text = " "
	}
	if style.Fill == NoFill {
		style.Fill = row[x].style.Fill
	}
	row[x] = cell{text, style}
}

// String renders the frame for the terminal.
func (c *Canvas) String() string {
	var out strings.Builder
	out.Grow(4 * len(c.cells))
	for y := range c.height {
		if y > 0 {
			out.WriteByte('\n')
		}
		c.renderRow(&out, c.cells[y*c.width:][:c.width])
	}
	return out.String()
}

func (c *Canvas) renderRow(out *strings.Builder, row []cell) {
	for len(row) > 0 && row[len(row)-1].text == " " && !row[len(row)-1].style.showsOnBlank() {
		row = row[:len(row)-1]
	}
	var current Style
	var open sequence
	for _, cell := range row {
		looksSame := cell.text == " " && !cell.style.showsOnBlank() && !current.showsOnBlank()
		if cell.style != current && !looksSame {
			out.WriteString(open.end)
			current, open = cell.style, c.theme.sequence(cell.style)
			out.WriteString(open.start)
		}
		out.WriteString(cell.text)
	}
	out.WriteString(open.end)
}
