package tui

import (
	"context"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
)

// maxFieldRunes is far more than an address, a phrase or a passphrase needs.
const maxFieldRunes = 2000

// form is a dialog of text fields. While it is open, keys and pastes are text.
type form struct {
	c      *console
	title  string
	intro  string
	fields []*field
	// submit runs on enter in the last field. It closes the form, or calls fail.
	submit func() tea.Cmd

	at      int
	problem string
	// busy, unless empty, says what the form is waiting for.
	busy string
}

type field struct {
	label, hint string
	input       textinput.Model
	secret      bool
	// rows is how far a long value may wrap.
	rows int
	// suggested is set while the value is the form's own, which typing replaces.
	suggested bool
	// check, if set, must pass before enter moves on.
	check func(value string) error
}

func newField(label, hint, value string) *field {
	input := textinput.New()
	input.CharLimit = maxFieldRunes
	input.Cursor.SetMode(cursor.CursorStatic) // a blink would wake a paused console
	input.KeyMap.Paste.SetEnabled(false)      // the terminal pastes
	input.SetValue(value)
	input.Focus()
	return &field{label: label, hint: hint, input: input, rows: 1, suggested: value != ""}
}

func (f *field) value() string { return f.input.Value() }

func (f *form) keys() []binding {
	keys := []binding{bind("enter", "continue", f.advance), bind("esc", "cancel", do(f.c.closeDialog))}
	if len(f.fields) > 1 {
		steps := map[string]int{"tab": 1, "down": 1, "shift+tab": -1, "up": -1}
		keys = append(keys, bindSteps("tab", "next field", steps, doBy(func(by int) { f.at = (f.at + by + len(f.fields)) % len(f.fields) })))
	}
	return keys
}

// take edits the focused field, unless the key is one of the form's own.
func (f *form) take(k tea.KeyMsg) bool {
	own := []tea.KeyType{tea.KeyEnter, tea.KeyEsc, tea.KeyTab, tea.KeyShiftTab, tea.KeyUp, tea.KeyDown}
	if slices.Contains(own, k.Type) {
		return false
	}
	if f.busy != "" {
		return true
	}
	field := f.fields[f.at]
	if k.Type == tea.KeyCtrlJ {
		k = tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{'\n'}}
	}
	if k.Type == tea.KeyRunes && !k.Alt {
		// The input would take the text "left" or "end" for that key, unless it is marked as pasted.
		k.Paste = true
		if field.secret {
			k.Runes = []rune(strings.TrimRight(string(k.Runes), "\r\n"))
		}
		if field.secret && strings.ContainsAny(string(k.Runes), "\t\r\n") {
			f.problem = "a passphrase with a tab or a line break cannot be entered here: use weft wallet with --passphrase-file"
			return true
		}
	}
	if field.suggested && k.Type == tea.KeyRunes {
		field.input.Reset()
	}
	field.input, _ = field.input.Update(k)
	f.problem, field.suggested = "", false
	return true
}

// advance moves to the next field, or from the last one submits the form.
func (f *form) advance() tea.Cmd {
	if f.busy != "" {
		return nil
	}
	for i, field := range f.fields[:f.at+1] {
		if field.check == nil {
			continue
		}
		if err := field.check(field.value()); err != nil {
			f.at = i
			f.fail(err)
			return nil
		}
	}
	if f.problem = ""; f.at+1 < len(f.fields) {
		f.at++
		return nil
	}
	return f.submit()
}

// await runs a form's work, and then closes the form. An error goes back to it
// instead, with what was typed intact. If it was cancelled meanwhile, nothing follows.
func await[T any](f *form, busy string, work func(context.Context) (T, error), done func(T) tea.Cmd) tea.Cmd {
	f.busy = busy
	return async(f.c, work, func(value T, err error) tea.Cmd {
		if f.busy = ""; f.c.dialog != f {
			return nil
		}
		if err != nil {
			f.fail(err)
			return nil
		}
		f.c.closeDialog()
		return done(value)
	})
}

func (f *form) fail(err error) { f.problem = err.Error() }

func (f *form) draw(r region) {
	const width, labels = 66, 12
	measure := dialogWidth(r, width)
	status := line{bad.Text(sentence(f.problem))}
	if f.busy != "" {
		status = line{accent.Text(f.busy)}
	} else if f.problem == "" {
		status = line{muted.Text(f.fields[f.at].hint)}
	}
	height := max(2, len(measure.Wrap(status...)))
	if f.intro != "" {
		height += len(measure.Wrap(plain.Text(f.intro))) + 1
	}
	for _, field := range f.fields {
		height += field.rows + 1
	}
	_, in := dialogFrame(r, f.title, width, height)
	y := 0
	if f.intro != "" {
		y = in.Paragraph(0, plain.Text(f.intro)) + 1
	}
	for i, field := range f.fields {
		label := muted.Text("  " + field.label)
		if i == f.at {
			label = accent.Strong().Text("▸ " + field.label)
		}
		in.Print(0, y, label)
		field.draw(in.Sub(labels+1, y, in.W-labels-1, field.rows), i == f.at)
		f.c.onClick(in.Sub(0, y, in.W, field.rows), do(func() { f.at = i }))
		y += field.rows + 1
	}
	in.Paragraph(y, status...)
}

// draw writes the value, wrapped, and scrolled to keep the cursor in sight.
func (f *field) draw(r region, focused bool) {
	r.Tint(selectionFill)
	var rows []line
	var row line
	used, cursorRow := 0, 0
	for i, char := range []rune(f.value() + " ") {
		glyph := plain.Text(string(char))
		if f.suggested {
			glyph.Style = accent
		}
		if f.secret && i < len([]rune(f.value())) {
			glyph.Text = "•"
		}
		if used += r.Width(glyph); used > r.W {
			rows, row, used = append(rows, row), nil, r.Width(glyph)
		}
		if i == f.input.Position() {
			glyph.Style.Reverse, cursorRow = focused, len(rows)
		}
		row = append(row, glyph)
	}
	for y, l := range append(rows, row)[max(0, cursorRow+1-max(1, r.H)):] {
		r.Print(0, y, l...)
	}
}
