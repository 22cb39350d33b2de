package tui

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/exp/golden"
	"github.com/muesli/termenv"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/canvas"
	"weft/tui/lesson"
)

// screenKeys and dialogKeys have the keys that lead to each thing that the console can show.
var (
	screenKeys = map[string]string{
		"overview": "1", "consensus": "2", "block": "3 c", "coding": "4", "network": "5", "chain": "6", "wallet": "7", "lessons": "8",
	}
	dialogKeys = map[string]string{
		"past-view": "2 down down down", "zoom": "3 c z", "transaction": "3 c enter", "verifying": "4 v", "too-few": "4 x",
		"behaviours": "5 b", "wipe": "5 w", "traffic": "5 T", "coin": "6 enter enter", "search": "/", "attacks": "a",
		"send": "s", "confirm": "s enter enter", "new-key": "7 n", "restore": "7 r", "faucet": "7 F", "open-lesson": "8 o",
		"help": "?", "keys": "? right", "glossary": "? left", "log": "L",
	}
)

// Run with -update to rewrite the frames in testdata, and read the difference.
func TestGolden(t *testing.T) {
	check := func(name string, f *fixture, width, height int, keys string) {
		t.Run(fmt.Sprintf("%s-%dx%d", name, width, height), func(t *testing.T) {
			golden.RequireEqual(t, []byte(drive(t, f, width, height).keys(keys).text()+"\n"))
		})
	}
	for name, keys := range screenKeys {
		check(name, defaultShape(), 80, 24, keys)
		check(name, defaultShape(), 160, 48, keys)
	}
	for _, name := range []string{"past-view", "zoom", "transaction", "verifying", "too-few", "coin", "confirm", "glossary"} {
		check(name, defaultShape(), 80, 24, dialogKeys[name])
	}
	check("deep", deepShape(), 80, 24, "1")
	check("wide", wideShape(), 80, 24, "1")
	check("wide", wideShape(), 160, 48, "1")
	check("plain", plainShape(), 80, 24, "1")
	check("paper", paperShape(), 80, 24, "1")
	check("unborn", defaultShape().unborn(), 80, 24, "1")
	check("stalled", defaultShape().stalled(), 80, 24, "1")
	check("lone", defaultShape().lone(), 80, 24, "1")
	check("cramped", defaultShape(), 60, 10, "")
}

var styling = regexp.MustCompile("\x1b\\[[0-9;]*m")

// fits fails if the frame is larger than the terminal, or would do anything to it but draw.
func (d *driver) fits() {
	d.t.Helper()
	rows := strings.Split(styling.ReplaceAllString(d.View(), ""), "\n")
	if len(rows) > max(1, d.height) {
		d.t.Fatalf("%d rows in a terminal of %d×%d", len(rows), d.width, d.height)
	}
	for _, row := range rows {
		if ansi.StringWidth(row) > d.width || strings.ContainsFunc(row, func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Cf) }) {
			d.t.Fatalf("a terminal of %d×%d was given %q", d.width, d.height, row)
		}
	}
}

func eachState(t *testing.T, test func(t *testing.T, network func() *fixture)) {
	shapes := map[string]func() *fixture{"K=1": plainShape, "K=4": defaultShape, "K=16": wideShape, "deep": deepShape, "paper": paperShape}
	states := map[string]func(*fixture) *fixture{
		"running": func(f *fixture) *fixture { return f }, "unborn": (*fixture).unborn, "stalled": (*fixture).stalled, "lone": (*fixture).lone,
	}
	for shapeName, shape := range shapes {
		for stateName, state := range states {
			t.Run(shapeName+"/"+stateName, func(t *testing.T) {
				t.Parallel()
				test(t, func() *fixture { return state(shape()) })
			})
		}
	}
}

func TestEverythingFitsEverySize(t *testing.T) {
	sizes := [][2]int{{0, 0}, {1, 1}, {0, 60}, {200, 0}, {3, 40}, {79, 24}, {80, 23}, {80, 24}, {81, 60}, {109, 35}, {110, 36}, {200, 24}, {160, 48}, {200, 60}}
	everything := slices.Concat(slices.Sorted(maps.Values(screenKeys)), slices.Sorted(maps.Values(dialogKeys)))
	eachState(t, func(t *testing.T, network func() *fixture) {
		d := drive(t, network(), 80, 24)
		for _, keys := range everything {
			d.resize(80, 24)
			d.keys(keys)
			for _, size := range sizes {
				d.resize(size[0], size[1])
				d.fits()
			}
			d.keys("esc esc")
		}
	})
}

// A lesson can give a panel any size, and so can a layout that changes.
func TestEveryPanelStaysInsideAnyRegion(t *testing.T) {
	eachState(t, func(t *testing.T, network func() *fixture) {
		d := drive(t, network(), 80, 24)
		for tab, s := range d.screens {
			d.keys(fmt.Sprint(tab + 1))
			for name, draw := range s.panels() {
				for _, width := range []int{0, 1, 4, 5, 9, 20, 41, 77} {
					for _, height := range []int{0, 1, 2, 3, 4, 7, 15} {
						frame := canvas.New(width+1, height+1, d.theme)
						draw(frame.All().Sub(1, 1, width, height))
						for y, row := range strings.Split(ansi.Strip(frame.String()), "\n") {
							if row != "" && (y == 0 || row[0] != ' ') {
								t.Fatalf("%s drew outside %d×%d: %q", name, width, height, row)
							}
						}
					}
				}
			}
		}
	})
}

func TestLessonsKnowEveryPanel(t *testing.T) {
	for _, s := range drive(t, defaultShape(), 80, 24).screens[:lessonsTab] {
		have, known := slices.Sorted(maps.Keys(s.panels())), slices.Sorted(slices.Values(lesson.Panels()[strings.ToLower(s.title())]))
		if !slices.Equal(have, known) {
			t.Errorf("%s has the panels %v, and lessons know of %v", s.title(), have, known)
		}
	}
}

func TestHostileTextBreaksNothing(t *testing.T) {
	const hostile = "名前\x1b[2J\x1b]0;owned\a\r\n👩‍👩‍👧\u202e\x9b31m\xff界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界界"
	f := defaultShape()
	f.snapshot.Status.Stall, f.snapshot.Nodes[0].Problem, f.snapshot.Nodes[1].Behaviour = hostile, hostile, hostile
	f.snapshot.Events = []report.Event{{Kind: report.FaultEvent, View: 215, Reason: hostile}}
	d := drive(t, f, 80, 24)
	fmt.Fprintln(d.options.Logs, hostile)
	for _, keys := range []string{"1", "3 c", "4", "5", "6", "L", "s"} {
		for address := range d.names {
			d.names[address] = hostile
		}
		d.keys(keys).send(pasteMsg(hostile))
		for width := 80; width < 84; width++ {
			for _, size := range [][2]int{{width, 24}, {width + 80, 48}} {
				d.resize(size[0], size[1])
				d.shows("名前").lacks("owned").fits()
			}
		}
		d.keys("esc")
	}
}

// Whatever a server says of a block, the console draws only what fits the network's shape.
func TestMalformedBlockIsDrawn(t *testing.T) {
	f := defaultShape()
	block := f.block
	block.Depth, block.Indicator = 2, [][]int{{1, 1, 1, 1, 1, 1, 1, 1}, {}, {}, {}, {1}, {1}}
	block.Verdicts = []report.Verdict{{Place: chain.Place{From: 99, To: -1}, Finding: report.Culprit}}
	f.snapshot.Latest, f.snapshot.Round.Indicator = &block, chain.Indicator{1}
	d := drive(t, f, 160, 48)
	for _, keys := range screenKeys {
		d.keys(keys).fits()
	}
	d.keys("esc 1").shows("Q=2")
}

func TestASCIIHasNothingElse(t *testing.T) {
	for _, network := range []*fixture{defaultShape().stalled(), wideShape()} {
		d := drive(t, network, 160, 48)
		for _, keys := range slices.Concat(slices.Collect(maps.Values(screenKeys)), slices.Collect(maps.Values(dialogKeys))) {
			d.theme.ASCII = false
			rich := d.keys(keys).text()
			d.theme.ASCII = true
			poor := d.text()
			if strings.ContainsFunc(poor, func(r rune) bool { return r > unicode.MaxASCII }) || strings.Count(poor, "?") > strings.Count(rich, "?") {
				t.Errorf("after %q a character has no ASCII form in\n%s", keys, poor)
			}
			d.keys("esc esc")
		}
	}
}

func TestColourOnlyWhereWanted(t *testing.T) {
	colour := regexp.MustCompile("\x1b\\[([0-9]+;)*(3[0-8]|4[0-8]|9[0-7])[;m]")
	frames := map[string]bool{}
	for _, theme := range []*canvas.Theme{
		canvas.NewTheme(termenv.Ascii, true), canvas.NewTheme(termenv.ANSI, true),
		canvas.NewTheme(termenv.ANSI256, true), canvas.NewTheme(termenv.ANSI256, false), canvas.NewTheme(termenv.TrueColor, true),
	} {
		d := drive(t, defaultShape(), 80, 24)
		d.theme = theme
		if frames[d.View()] || colour.MatchString(d.View()) == theme.Colourless() {
			t.Errorf("theme %d repeats another, or is wrong about colour:\n%q", len(frames), d.View())
		}
		frames[d.View()] = true
	}
}

// The goal is under 5 ms.
func BenchmarkFrame(b *testing.B) {
	for _, shape := range []struct {
		name    string
		network func() *fixture
	}{{"N=16", defaultShape}, {"N=64", wideShape}} {
		for _, name := range slices.Sorted(maps.Keys(screenKeys)) {
			b.Run(shape.name+"/"+name, func(b *testing.B) {
				d := drive(b, shape.network(), 160, 48).keys(screenKeys[name])
				d.theme = canvas.NewTheme(termenv.TrueColor, true)
				b.ReportAllocs()
				for b.Loop() {
					d.refresh()
					d.View()
				}
			})
		}
	}
}
