// Package lesson reads lessons, and plays them on a real testnet.
//
// A lesson is a TOML file of steps. Each step does some things to the network,
// checks what its text claims, and fills the text in from the run:
//
//	[[step]]
//	do = ["inject theft", "until sent_invalid == 1"]
//	expect = ["culprits == 1"]
//	text = "The theft took {collateral} valid payments with it."
//
// A [Run] keeps the network paused and moves it one phase at a time, so what a
// step shows does not depend on timing. docs/teaching.md has the whole format.
package lesson

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"

	"weft/assets"
	"weft/chain"
)

// Lesson is a lesson that has been read and found sound.
type Lesson struct {
	// Name is a built-in lesson's short name, or else the file's path.
	Name           string
	Title, Summary string

	needs []need
	steps []step
}

// step is one page of a lesson.
type step struct {
	screen  string
	light   []string
	actions []action
	expect  []condition
	text    template
}

// need is something that a network's shape must have.
type need struct {
	has   func(chain.Params) bool
	lacks string
}

var needs = map[string]need{
	"coding": {func(p chain.Params) bool { return p.Shards > 1 }, "needs coding, and with K=1 there is none: try --shards 4"},
	"faults": {func(p chain.Params) bool { return p.Faults > 0 }, "needs a faulty node, and with f=0 none may be: try --faults 1"},
}

// Panels returns the names of the panels that a step can light, by screen.
func Panels() map[string][]string {
	return map[string][]string{
		"overview":  {"phases", "matrix", "share", "cost", "blocks", "events"},
		"consensus": {"votes", "messages", "safety", "views"},
		"block":     {"matrix", "zoom", "place", "group", "collateral"},
		"coding":    {"mix", "decode", "checksums", "results", "indicator"},
		"network":   {"nodes", "budget", "bound", "cost", "traffic", "events"},
		"chain":     {"blocks", "page"},
		"wallet":    {"accounts", "account", "history", "payments"},
	}
}

// Steps returns the number of steps.
func (l *Lesson) Steps() int { return len(l.steps) }

// Fits says why a network of this shape cannot show the lesson, if it cannot.
func (l *Lesson) Fits(p chain.Params) error {
	for _, n := range l.needs {
		if !n.has(p) {
			return fmt.Errorf("this lesson %s", n.lacks)
		}
	}
	return nil
}

// Builtin returns the lessons that come with Weft, in the order to take them.
func Builtin() []*Lesson {
	files, err := fs.Glob(assets.Lessons, "lessons/*.toml")
	if err != nil {
		panic(err) // the pattern is a constant
	}
	var lessons []*Lesson
	for _, file := range files {
		data, err := assets.Lessons.ReadFile(file)
		if err != nil {
			panic(err)
		}
		l, err := Parse(data)
		if err != nil {
			panic(fmt.Errorf("%s: %w", file, err))
		}
		_, l.Name, _ = strings.Cut(strings.TrimSuffix(path.Base(file), ".toml"), "-")
		lessons = append(lessons, l)
	}
	return lessons
}

// Find returns a built-in lesson by its name or number, or else reads the file at that path.
func Find(name string) (*Lesson, error) {
	var names []string
	for i, l := range Builtin() {
		if strings.EqualFold(name, l.Name) || name == strconv.Itoa(i+1) {
			return l, nil
		}
		names = append(names, l.Name)
	}
	file, err := os.Open(name)
	if os.IsNotExist(err) {
		return nil, fmt.Errorf("%q is neither a file nor a built-in lesson: those are %s", name, strings.Join(names, ", "))
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return nil, err
	}
	l, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	l.Name = name
	return l, nil
}
