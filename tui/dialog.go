package tui

import (
	tea "github.com/charmbracelet/bubbletea"
)

// dialog is a box over the screen that takes every key until it closes.
type dialog interface {
	keys() []binding
	draw(r region)
}

func (c *console) closeDialog() { c.dialog = nil }

// dialogFrame clears a box with room for w×h in the middle of r, and returns the box and that room.
func dialogFrame(r region, title string, w, h int) (box, in region) {
	box = r.Middle(min(w+6, r.W), min(h+4, r.H))
	box.Clear()
	box.Border(accent)
	box.Sub(1, 0, box.W-2, 1).Print(0, 0, strong.Text(" "+title+" "))
	return box, box.Inset(3, 2)
}

// dialogWidth is the room for text in a dialog that would like so much.
func dialogWidth(r region, wanted int) region { return r.Sub(0, 0, min(wanted, r.W-6), r.H) }

// menu is a choice of one action.
type menu struct {
	c     *console
	title string
	items []menuItem
	list  list
}

type menuItem struct {
	name, about string
	run         func() tea.Cmd
}

func (m *menu) keys() []binding {
	return []binding{
		bindSteps("↑↓", "move", verticalSteps, doBy(func(by int) { m.list.move(by, len(m.items)) })),
		bind("enter", "choose", m.choose),
		bind("esc", "cancel", do(m.c.closeDialog), "esc", "q"),
	}
}

func (m *menu) choose() tea.Cmd {
	m.c.closeDialog()
	return m.items[m.list.at].run()
}

func (m *menu) draw(r region) {
	names, abouts := 0, 0
	for _, item := range m.items {
		names, abouts = max(names, r.Width(plain.Text(item.name))), max(abouts, r.Width(plain.Text(item.about)))
	}
	box, in := dialogFrame(r, m.title, names+abouts+2, len(m.items))
	m.c.drawTable(box.Inset(1, 1), table{
		columns: []column{{width: names}, {}}, rows: len(m.items), list: &m.list, pick: m.choose,
		cells: func(i int) []span { return []span{strong.Text(m.items[i].name), muted.Text(m.items[i].about)} },
	})
	if in.W < names+abouts+2 {
		footnote(box, line{plain.Text(m.items[m.list.at].about)}) // it may be cut short above
	}
}

// question asks before something that cannot be undone. Only y agrees, so that
// a stray line break cannot.
type question struct {
	c           *console
	title, verb string
	text        line
	yes         func() tea.Cmd
}

func (q *question) keys() []binding {
	return []binding{
		bind("y", q.verb, func() tea.Cmd { q.c.closeDialog(); return q.yes() }, "y", "Y"),
		bind("esc", "cancel", do(q.c.closeDialog), "esc", "n", "N"),
	}
}

func (q *question) draw(r region) {
	const width = 64
	_, in := dialogFrame(r, q.title, width, len(dialogWidth(r, width).Wrap(q.text...))+2)
	in.Paragraph(0, q.text...)
	in.Print(0, in.H-1, muted.Text("Press "), accent.Strong().Text("y"), muted.Text(" to "+q.verb+", or "), accent.Text("esc"), muted.Text(" to cancel."))
}

// reader shows pages of text that scroll.
type reader struct {
	c     *console
	width int
	pages []page
	// tail keeps the end in sight, until the user scrolls up.
	tail    bool
	at, top int
}

// page writes its text for a region of the width that it will have.
type page struct {
	title string
	text  func(r region) line
}

func (d *reader) keys() []binding {
	keys := []binding{
		bindSteps("↑↓", "scroll", verticalSteps, doBy(func(by int) { d.top, d.tail = d.top+by, by == far })),
		bind("esc", "close", do(d.c.closeDialog), "esc", "q", "enter", "?", "L"),
	}
	if len(d.pages) == 1 {
		return keys
	}
	turn := map[string]int{"left": -1, "h": -1, "shift+tab": -1, "right": 1, "l": 1, "tab": 1}
	return append([]binding{bindSteps("←→", "turn the page", turn, doBy(func(by int) { d.turn(d.at + by) }))}, keys...)
}

func (d *reader) turn(to int) { d.at, d.top = (to+len(d.pages))%len(d.pages), 0 }

func (d *reader) draw(r region) {
	measure := dialogWidth(r, d.width)
	lines := measure.Wrap(d.pages[d.at].text(measure)...)
	box, in := dialogFrame(r, d.pages[0].title, d.width, len(lines))
	for i, x := 0, 1; i < len(d.pages) && len(d.pages) > 1; i++ {
		tab, start := muted.Text(" "+d.pages[i].title+" "), x
		if i == d.at {
			tab.Style = accent.Strong().Inverse()
		}
		x = box.Print(x, 0, tab)
		d.c.onClick(box.Sub(start, 0, x-start, 1), do(func() { d.turn(i) }))
	}
	if d.tail {
		d.top = far
	}
	d.top = clamp(d.top, 0, len(lines)-in.H)
	for y, l := range lines[d.top:min(len(lines), d.top+in.H)] {
		in.Print(0, y, l...)
	}
	if d.top+in.H < len(lines) {
		footnote(box, legend(accent.Text("▾"), "more"))
	}
}
