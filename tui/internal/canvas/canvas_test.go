package canvas

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"
	"pgregory.net/rapid"
)

func blank(width, height int) *Canvas { return New(width, height, NewTheme(termenv.ANSI256, true)) }

func TestPrint(t *testing.T) {
	for text, want := range map[string]string{
		"short":                  "short",
		"much too long":          "much …",
		"界界界":                    "界界界",
		"a界界界":                   "a界界…",
		"界界界界":                   "界界 …",
		"e\u0301\x1b[31mx\u202e": "e\u0301x",
		"a\tb\nc":                "a b c",
	} {
		c := blank(6, 1)
		if c.All().Print(0, 0, Span{Text: text}); c.String() != want {
			t.Errorf("%q is drawn as %q, not %q", text, c.String(), want)
		}
	}
}

func TestWrap(t *testing.T) {
	r := blank(8, 1).All()
	var got []string
	for _, line := range r.Wrap(Span{Text: "one tw"}, Span{Text: "o three\n\nweft1qqqqqqq x"}) {
		text := ""
		for _, span := range line {
			text += span.Text
		}
		got = append(got, text)
	}
	if want := []string{"one two", "three", "", "weft1qqq", "qqqq x"}; !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
}

// Wide characters that overwrite each other, or meet an edge, must not shift a row.
func TestRowsKeepTheirWidth(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"a", "界", "👩‍👩‍👧", "e\u0301", "\x1b[2J", "\r", "─", " ", "\xff", "❤️"})
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		const width = 12
		c := blank(width, 1)
		c.All().Repeat(Span{Text: "."})
		for range rapid.IntRange(1, 5).Draw(t, "prints") {
			text := strings.Join(rapid.SliceOfN(pieces, 0, 8).Draw(t, "text"), "")
			at := rapid.IntRange(-3, width+1)
			c.All().Sub(at.Draw(t, "left"), 0, at.Draw(t, "width"), 1).Print(at.Draw(t, "x"), 0, Span{Text: text})
		}
		c.All().Tint(SelectionFill) // keeps the blanks at the end
		if got := ansi.StringWidth(c.String()); got != width {
			t.Fatalf("%q is %d wide", c.String(), got)
		}
	})
}
