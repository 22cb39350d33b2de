package tui

import (
	"maps"
	"slices"

	tea "github.com/charmbracelet/bubbletea"
)

// screen is one tab: a set of named panels, and where they go.
type screen interface {
	// title names the tab. In lower case it names the screen in lessons.
	title() string
	// about explains the screen in plain words, for the help.
	about() string
	// keys lists what can be done here, the most useful first.
	keys() []binding
	// sync runs after every message while the screen shows. It starts any
	// look-up that the screen needs beyond the snapshot.
	sync() tea.Cmd
	// panels has a function that draws each panel, border included, at any size.
	panels() map[string]func(region)
	// layout places as many of the panels as fit.
	layout(r region) map[string]region
}

// The screens, in the order of their tabs.
const (
	overviewTab = iota
	consensusTab
	blockTab
	codingTab
	networkTab
	chainTab
	walletTab
	lessonsTab
)

// The console is complete in a terminal of this size, and asks for more room in a smaller one.
const (
	minWidth  = 80
	minHeight = 24
	// minBodyHeight is the least in which a screen's layout works.
	minBodyHeight = 18
)

// roomy reports whether a screen has the room for its richer layout.
func roomy(r region) bool { return r.W >= 110 && r.H >= 32 }

// drawScreen draws a screen with some of its panels lit, or none. If there is
// no room for the whole, the lit panels get all there is.
func drawScreen(r region, s screen, lit []string) {
	panels, places := s.panels(), s.layout(r)
	hidden := slices.ContainsFunc(lit, func(name string) bool { _, placed := places[name]; return !placed })
	if len(lit) > 0 && (hidden || r.H < minBodyHeight) {
		places = stack(r, lit)
	}
	for _, name := range slices.Sorted(maps.Keys(places)) {
		at := places[name]
		panels[name](at)
		if slices.Contains(lit, name) {
			at.Light(warn)
		} else if len(lit) > 0 {
			at.Fade()
		}
	}
}

// stack shares a region's rows among the first panels, as many as stay readable.
func stack(r region, names []string) map[string]region {
	const leastRows = 7
	names = names[:clamp(r.H/leastRows, 1, len(names))]
	places := map[string]region{}
	for i, name := range names {
		places[name], r = r.SplitY(r.H / (len(names) - i))
	}
	return places
}
