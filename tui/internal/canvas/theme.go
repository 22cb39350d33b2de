package canvas

import (
	"fmt"
	"io"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// Ink is a text colour, named for what it means.
type Ink uint8

// The inks.
const (
	Plain Ink = iota
	Muted
	Faint
	Accent
	Good
	Warn
	Bad
	Outgoing
	Incoming
)

// Fill is a background.
type Fill uint8

// The fills.
const (
	NoFill Fill = iota
	OutgoingFill
	IncomingFill
	CrossingFill
	SelectionFill
)

// Style is how a cell looks. Text with no fill keeps the one beneath it.
type Style struct {
	Ink           Ink
	Fill          Fill
	Bold, Reverse bool
}

// Strong returns the style in bold.
func (s Style) Strong() Style { s.Bold = true; return s }

// Inverse returns the style with its ink as the background.
func (s Style) Inverse() Style { s.Reverse = true; return s }

// Text returns text in this style.
func (s Style) Text(text string) Span { return Span{text, s} }

// Textf is Text with formatting.
func (s Style) Textf(format string, args ...any) Span { return Span{fmt.Sprintf(format, args...), s} }

func (s Style) showsOnBlank() bool { return s.Fill != NoFill || s.Reverse }

// shade is a colour among 256 on a dark and on a light background, and among the basic 16.
type shade struct{ dark, light, basic string }

var (
	inks = map[Ink]shade{
		Muted:    {"247", "241", ""},
		Faint:    {"240", "248", "8"},
		Accent:   {"80", "30", "6"},
		Good:     {"114", "28", "2"},
		Warn:     {"221", "130", "3"},
		Bad:      {"203", "160", "1"},
		Outgoing: {"111", "26", "4"},
		Incoming: {"183", "91", "5"},
	}
	fills = map[Fill]shade{
		OutgoingFill:  {"235", "195", ""},
		IncomingFill:  {"235", "225", ""},
		CrossingFill:  {"237", "189", ""},
		SelectionFill: {"237", "254", ""},
	}
	// plainOnFill stays readable even if the terminal's background was misjudged, as under tmux.
	plainOnFill = shade{"254", "234", ""}
	// tints replace fills where any colour can be had. The 256 have no quiet dark ones.
	tints = map[Fill]shade{
		OutgoingFill: {"#14213a", "#e2edff", ""},
		IncomingFill: {"#271a38", "#f4e6fc", ""},
		CrossingFill: {"#302e5c", "#d9d6fa", ""},
	}
)

// Theme turns styles into escape sequences for one terminal. It is not safe for concurrent use.
type Theme struct {
	// ASCII replaces every other character with the nearest ASCII one.
	ASCII bool

	profile   termenv.Profile
	dark      bool
	renderer  *lipgloss.Renderer
	sequences map[Style]sequence
}

type sequence struct{ start, end string }

// NewTheme returns the theme for a terminal. Under [termenv.Ascii] it has no
// colour, and keeps bold, faint and reverse video.
func NewTheme(profile termenv.Profile, dark bool) *Theme {
	renderer := lipgloss.NewRenderer(io.Discard)
	renderer.SetColorProfile(termenv.TrueColor) // each colour is already one that the terminal has
	return &Theme{profile: profile, dark: dark, renderer: renderer, sequences: map[Style]sequence{}}
}

// Colourless reports whether colour is off.
func (t *Theme) Colourless() bool { return t.profile == termenv.Ascii }

// Tinted reports whether the fills of the two strips have colours of their own.
func (t *Theme) Tinted() bool {
	return t.profile == termenv.TrueColor || t.profile == termenv.ANSI256 && !t.dark
}

func (t *Theme) colour(s shade) string {
	switch {
	case t.Colourless():
		return ""
	case t.profile == termenv.ANSI:
		return s.basic
	case t.dark:
		return s.dark
	}
	return s.light
}

func (t *Theme) sequence(s Style) sequence {
	if known, ok := t.sequences[s]; ok {
		return known
	}
	style := t.renderer.NewStyle().Bold(s.Bold).Reverse(s.Reverse)
	if ink := t.colour(inks[s.Ink]); ink != "" {
		style = style.Foreground(lipgloss.Color(ink))
	} else if s.Ink == Faint {
		style = style.Faint(true)
	}
	background := fills[s.Fill]
	if tint, ok := tints[s.Fill]; ok && t.profile == termenv.TrueColor {
		background = tint
	}
	if fill := t.colour(background); fill != "" {
		style = style.Background(lipgloss.Color(fill))
		if s.Ink == Plain {
			style = style.Foreground(lipgloss.Color(t.colour(plainOnFill)))
		}
	} else if s.Fill == SelectionFill {
		style = style.Bold(true)
	}
	start, end, _ := strings.Cut(style.Render("x"), "x")
	t.sequences[s] = sequence{start, end}
	return t.sequences[s]
}
