package canvas

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
	"github.com/rivo/uniseg"
)

// Span is a piece of text in one style.
type Span struct {
	Text  string
	Style Style
}

// Line is spans side by side.
type Line []Span

// Clean removes escape sequences, and control and formatting characters. Tabs
// and line breaks become spaces.
func Clean(text string) string {
	if !strings.ContainsFunc(text, isComplex) {
		return text
	}
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r) && r != noBreakSpace:
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Cf, r):
			return -1
		}
		return r
	}, ansi.Strip(strings.ToValidUTF8(text, "?")))
}

const noBreakSpace = '\u00a0'

// isComplex is false for a printable rune that takes one column by itself,
// as all the console's own do. Text of those needs no cleaning or segmenting.
func isComplex(r rune) bool {
	switch {
	case r < 0x7f:
		return r < ' '
	case r >= 0x2500 && r < 0x25fd, r >= 0x2080 && r < 0x208a:
		return false
	}
	_, ours := lookalikes[r]
	return !ours
}

// glyphs yields what a terminal shows of text: each character, and the columns that it takes.
func (t *Theme) glyphs(text string) iter.Seq2[string, int] {
	return func(yield func(string, int) bool) {
		plain := !strings.ContainsFunc(text, isComplex)
		if !plain {
			text = Clean(text)
		}
		if t.ASCII {
			text, plain = toASCII(text), true
		}
		for text != "" {
			_, size := utf8.DecodeRuneInString(text)
			glyph, width := text[:size], 1
			if !plain {
				glyph, _, _, _ = uniseg.FirstGraphemeClusterInString(text, -1)
				width = ansi.StringWidth(glyph)
			}
			text = text[len(glyph):]
			if width > 0 && !yield(glyph, width) {
				return
			}
		}
	}
}

// Width returns the columns that spans take.
func (r Region) Width(spans ...Span) int {
	total := 0
	for _, span := range spans {
		for _, width := range r.canvas.theme.glyphs(span.Text) {
			total += width
		}
	}
	return total
}

// Wrap breaks spans into lines of the region's width, at spaces where it can.
// A line break in the text starts a new line.
func (r Region) Wrap(spans ...Span) []Line {
	w := wrapper{region: r}
	for _, span := range spans {
		for i, paragraph := range strings.Split(span.Text, "\n") {
			if i > 0 {
				w.endWord()
				w.endLine()
			}
			for j, part := range strings.Split(Clean(paragraph), " ") {
				if j > 0 {
					w.endWord()
					w.spaces++
				}
				w.word = append(w.word, Span{part, span.Style})
			}
		}
	}
	w.endWord()
	w.endLine()
	return w.lines
}

type wrapper struct {
	region       Region
	lines        []Line
	line, word   Line
	used, spaces int
}

func (w *wrapper) endLine() {
	w.lines, w.line, w.used, w.spaces = append(w.lines, w.line), nil, 0, 0
}

func (w *wrapper) endWord() {
	word, width, limit := w.word, w.region.Width(w.word...), max(2, w.region.W)
	if w.word = nil; width == 0 {
		return
	}
	if w.used > 0 && w.used+w.spaces+width > limit {
		w.endLine()
	}
	w.line = append(w.line, Span{Text: strings.Repeat(" ", w.spaces)})
	w.used, w.spaces = w.used+w.spaces, 0
	if w.used+width <= limit {
		w.line, w.used = append(w.line, word...), w.used+width
		return
	}
	for _, span := range word {
		for glyph, width := range w.region.canvas.theme.glyphs(span.Text) {
			if w.used+width > limit {
				w.endLine()
			}
			w.line, w.used = append(w.line, Span{glyph, span.Style}), w.used+width
		}
	}
}
