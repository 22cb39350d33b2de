package tui

import (
	"context"
	"os"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"

	"weft/tui/internal/canvas"
	"weft/tui/internal/feed"
)

func TestMain(m *testing.M) {
	time.Local = time.UTC
	os.Exit(m.Run())
}

// driver runs a console on a fixture with no terminal and no goroutines: each
// command has finished by the time that a call returns.
type driver struct {
	*console
	t       testing.TB
	network *fixture
	quit    bool
}

func drive(t testing.TB, f *fixture, width, height int) *driver {
	options := Options{Service: f, Source: "http://127.0.0.1:7545", Keystore: t.TempDir(), Logs: NewLogs()}
	d := &driver{console: newConsole(context.Background(), options, canvas.NewTheme(termenv.Ascii, true)), t: t, network: f}
	d.now = func() time.Time { return fixtureTime }
	d.resize(width, height)
	d.refresh()
	return d
}

func (d *driver) refresh() {
	d.send(resultMsg(func() tea.Cmd { return d.receive(feed.Update{Snapshot: d.network.snapshot, Rules: d.network.rules}) }))
}

func (d *driver) resize(width, height int) { d.send(tea.WindowSizeMsg{Width: width, Height: height}) }

func (d *driver) send(msg tea.Msg) {
	switch msg := msg.(type) {
	case nil:
	case tea.QuitMsg:
		d.quit = true
	case tea.BatchMsg:
		for _, cmd := range msg {
			d.send(cmd())
		}
	default:
		if _, cmd := d.Update(msg); cmd != nil {
			d.send(cmd())
		}
	}
}

var namedKeys = map[string]tea.KeyType{
	"enter": tea.KeyEnter, "esc": tea.KeyEsc, "tab": tea.KeyTab, "space": tea.KeySpace, "ctrl+c": tea.KeyCtrlC, "ctrl+j": tea.KeyCtrlJ,
	"up": tea.KeyUp, "down": tea.KeyDown, "left": tea.KeyLeft, "right": tea.KeyRight, "end": tea.KeyEnd,
}

func keyMsg(name string) tea.KeyMsg {
	if kind, ok := namedKeys[name]; ok {
		return tea.KeyMsg{Type: kind}
	}
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)}
}

func pasteMsg(text string) tea.KeyMsg {
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text), Paste: true}
}

// keys presses keys that are written with spaces between, and draws after each as a terminal would.
func (d *driver) keys(names string) *driver {
	for name := range strings.FieldsSeq(names) {
		d.send(keyMsg(name))
		d.View()
	}
	return d
}

func (d *driver) text() string { return ansi.Strip(d.View()) }

// click presses the first place where some text is drawn.
func (d *driver) click(text string) {
	d.t.Helper()
	for y, row := range strings.Split(d.text(), "\n") {
		if before, _, found := strings.Cut(row, text); found {
			d.send(tea.MouseMsg{X: ansi.StringWidth(before), Y: y, Button: tea.MouseButtonLeft, Action: tea.MouseActionPress})
			return
		}
	}
	d.t.Fatalf("there is no %q to click in\n%s", text, d.text())
}

func (d *driver) shows(wanted ...string) *driver {
	d.t.Helper()
	for _, text := range wanted {
		if !strings.Contains(d.text(), text) {
			d.t.Fatalf("%q is not in\n%s", text, d.text())
		}
	}
	return d
}

func (d *driver) lacks(text string) *driver {
	d.t.Helper()
	if strings.Contains(d.text(), text) {
		d.t.Fatalf("%q is in\n%s", text, d.text())
	}
	return d
}
