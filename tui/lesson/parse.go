package lesson

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"weft/chain/usertext"
)

const (
	// version is the format that this release reads.
	version     = 1
	maxFileSize = 1 << 20
	// maxTextLength is the characters of a step that leave room for a panel at 80×24.
	maxTextLength = 700
)

type file struct {
	Version int        `toml:"version"`
	Title   string     `toml:"title"`
	Summary string     `toml:"summary"`
	Needs   []string   `toml:"needs"`
	Steps   []fileStep `toml:"step"`
}

type fileStep struct {
	Screen string   `toml:"screen"`
	Light  []string `toml:"light"`
	Do     []string `toml:"do"`
	Expect []string `toml:"expect"`
	Text   string   `toml:"text"`
}

// mistake is an error about a piece of a file, by which its line is found.
type mistake struct {
	key, quote string
	err        error
}

// Parse reads a lesson's file. An error names the line of the first mistake.
func Parse(data []byte) (*Lesson, error) {
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("a lesson may have at most %d bytes", maxFileSize)
	}
	if found := usertext.Version(data); found > version {
		return nil, fmt.Errorf("the lesson has version %d, from a newer release; this one reads version %d", found, version)
	}
	f, err := usertext.DecodeTOML[file](data)
	if err != nil {
		return nil, err
	}
	source, err := usertext.Decode(data)
	if err != nil {
		return nil, err
	}
	l := &Lesson{Title: flow(f.Title), Summary: flow(f.Summary)}
	if m := l.readHead(f); m != nil {
		return nil, m.locate(source, 0)
	}
	known, screen := scope{}, "overview"
	for i, raw := range f.Steps {
		s, m := readStep(raw, screen, known)
		if m != nil {
			return nil, m.locate(source, i+1)
		}
		l.steps, screen = append(l.steps, s), s.screen
	}
	return l, nil
}

func (l *Lesson) readHead(f file) *mistake {
	switch {
	case f.Version != version:
		return &mistake{"version", "", fmt.Errorf("a lesson starts with version = %d", version)}
	case l.Title == "":
		return &mistake{"title", "", errors.New("the lesson has no title")}
	case len(f.Steps) == 0:
		return &mistake{"", "", errors.New("the lesson has no [[step]]")}
	}
	for _, name := range f.Needs {
		n, ok := needs[name]
		if !ok {
			return &mistake{"needs", name, unknown("need", name, slices.Collect(maps.Keys(needs)))}
		}
		l.needs = append(l.needs, n)
	}
	return nil
}

// readStep adds the names that the step gives to known. A step stays on the screen of the one before.
func readStep(raw fileStep, screen string, known scope) (step, *mistake) {
	s := step{screen: screen, light: raw.Light}
	if raw.Screen != "" {
		s.screen = strings.ToLower(raw.Screen)
	}
	panels, ok := Panels()[s.screen]
	if !ok {
		return s, &mistake{"screen", raw.Screen, unknown("screen", raw.Screen, slices.Collect(maps.Keys(Panels())))}
	}
	for _, name := range raw.Light {
		if !slices.Contains(panels, name) {
			return s, &mistake{"light", name, unknown("panel of the "+s.screen+" screen", name, panels)}
		}
	}
	for _, text := range raw.Do {
		a, err := parseAction(text, known)
		if err != nil {
			return s, &mistake{"do", text, err}
		}
		s.actions = append(s.actions, a)
	}
	for _, text := range raw.Expect {
		c, err := parseCondition(strings.Fields(text), known)
		if err != nil {
			return s, &mistake{"expect", text, err}
		}
		s.expect = append(s.expect, c)
	}
	text := flow(raw.Text)
	if length := utf8.RuneCountInString(text); length == 0 || length > maxTextLength {
		return s, &mistake{"text", "", fmt.Errorf("a step needs a text of 1 to %d characters, and this one has %d", maxTextLength, length)}
	}
	var m *mistake
	s.text, m = parseTemplate(text, known)
	return s, m
}

var (
	stepHeading    = regexp.MustCompile(`^\s*\[\[\s*step\s*]]`)
	paragraphBreak = regexp.MustCompile(`\n\s*\n`)
)

// flow joins the lines of each paragraph, so that a text can be wrapped to any width.
func flow(text string) string {
	paragraphs := paragraphBreak.Split(strings.TrimSpace(text), -1)
	for i, p := range paragraphs {
		paragraphs[i] = strings.Join(strings.Fields(p), " ")
	}
	return strings.Join(paragraphs, "\n\n")
}

// locate names the mistake's line within a step, or for step 0 within the
// file's head. It looks for the heading, then the key, then the quote, and
// settles for the last that it finds.
func (m *mistake) locate(source string, step int) error {
	found, section, inKey := 1, 0, false
	key := regexp.MustCompile(`^\s*` + m.key + `\s*=`)
	for i, line := range strings.Split(source, "\n") {
		if stepHeading.MatchString(line) {
			if section++; section == step {
				found = i + 1
			}
		}
		if section != step {
			continue
		}
		if !inKey && key.MatchString(line) {
			found, inKey = i+1, true
		}
		if inKey && strings.Contains(line, m.quote) {
			found = i + 1
			break
		}
	}
	return fmt.Errorf("line %d: %w", found, m.err)
}

func unknown(what, name string, choices []string) error {
	return fmt.Errorf("%q is not a %s: choose from %s", name, what, strings.Join(slices.Sorted(slices.Values(choices)), ", "))
}
