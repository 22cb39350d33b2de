package lesson

import (
	"encoding/binary"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// sample is the first version of the format, which every release must read.
var sample = string(must(os.ReadFile("testdata/v1.toml")))

func TestMistakesAreNamedWithTheirLine(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"version = 1", "version = 2\nvoice = true", "version 2, from a newer release"},
		{"version = 1\n", "", "line 1: a lesson starts with version = 1"},
		{`"A forged signature"`, `""`, "line 2: the lesson has no title"},
		{`["coding"]`, `["luck"]`, `line 4: "luck" is not a need`},
		{`screen = "block"`, `sreen = "block"`, "line 14"},
		{`screen = "block"`, `screen = "blok"`, `line 14: "blok" is not a screen`},
		{`["place"]`, `"place"`, "line 15"},
		{`["place"]`, `["phases"]`, `line 15: "phases" is not a panel of the block screen`},
		{`"inject forgery"`, "\n\n\"inject lies\"", `line 11: "lies" is not a known attack`},
		{`"inject forgery"`, `"explode"`, `line 9: "explode" is not a thing to do`},
		{`"inject forgery"`, `"pay 1"`, `line 9: "pay 1" is not of the form "pay FROM TO COINS"`},
		{`"inject forgery"`, `"let K = 1"`, `line 9: "K" is a fact already`},
		{"sent_invalid == 1", "sent_invalid==1", `line 16: "sent_invalid==1" is not a condition`},
		{"== 'signature'", "== signature", `line 17: "signature" is not a fact`},
		{"{collateral valid", "{hostages valid", `line 20: "hostages" is not a fact`},
		{"One of these", strings.Repeat("long ", 200), "line 11: a step needs a text of 1 to 700"},
	} {
		for _, ending := range []string{"\n", "\r\n"} {
			text := strings.ReplaceAll(strings.Replace(sample, c.old, c.new, 1), "\n", ending)
			if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%.30q gave %v, want %s", c.new, err, c.want)
			}
		}
	}
}

func TestFileSavedOnWindowsReadsTheSame(t *testing.T) {
	windows := must(binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+strings.ReplaceAll(sample, "\n", "\r\n")))))
	if got, want := must(Parse(windows)).steps[1].text.text, must(Parse([]byte(sample))).steps[1].text.text; got != want || strings.Contains(got, "\n") {
		t.Fatalf("got %q, want %q", got, want)
	}
}

func TestFind(t *testing.T) {
	for name, want := range map[string]string{"theft": "theft", "THEFT": "theft", "4": "theft", "testdata/v1.toml": "testdata/v1.toml"} {
		if got := must(Find(name)).Name; got != want {
			t.Errorf("%s found %s", name, got)
		}
	}
	if _, err := Find("thief"); err == nil || !strings.Contains(err.Error(), "phases, sharding") {
		t.Errorf("an unknown name gave %v", err)
	}
}

func TestManualCoversTheFormat(t *testing.T) {
	manual := string(must(os.ReadFile("../../docs/teaching.md")))
	if !strings.Contains(strings.ReplaceAll(manual, "\r", ""), strings.ReplaceAll(sample, "\r", "")) {
		t.Error("the manual's example is not testdata/v1.toml")
	}
	names := slices.Concat(slices.Collect(maps.Keys(facts)), slices.Concat(slices.Collect(maps.Values(Panels()))...))
	for name, v := range verbs {
		names = append(names, strings.TrimSpace(name+" "+v.form))
	}
	for _, name := range names {
		if !strings.Contains(manual, "`"+name+"`") {
			t.Errorf("the manual lacks `%s`", name)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte("version = 1\ntitle = 't'\nstep = [{text = '{ }', do = ['']}]"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if l, err := Parse(data); err == nil && (l.Steps() == 0 || l.Title == "") {
			t.Fatal("an empty lesson was accepted")
		}
	})
}
