package tui

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"weft/tui/internal/feed"
	"weft/wallet"
)

func (d *driver) field(i int) string {
	d.t.Helper()
	f, ok := d.dialog.(*form)
	if !ok || d.quit {
		d.t.Fatalf("the form has gone:\n%s", d.text())
	}
	return f.fields[i].value()
}

func TestPastedAddressArrivesWholeAndSendsNothing(t *testing.T) {
	d := drive(t, defaultShape(), 80, 24).keys("s")
	address := d.rules.Genesis.Allocations[3].Address.String()
	d.send(pasteMsg(" " + address + "\r\n"))
	if got := strings.TrimSpace(d.field(1)); got != address {
		t.Fatalf("the field holds %q", got)
	}
	d.keys("enter enter").shows("Send 1 coin?", "dev3 in community 3")
	for _, stray := range []tea.KeyMsg{pasteMsg("y"), pasteMsg("q\ny\n"), keyMsg("enter"), keyMsg("ctrl+j"), keyMsg("q")} {
		d.send(stray)
	}
	if d.shows("Send 1 coin?"); d.quit || len(d.wallet.transfers) > 0 {
		t.Fatal("a paste quit or sent")
	}
}

func TestKeysAreTextInAField(t *testing.T) {
	d := drive(t, defaultShape(), 80, 24).keys("/ q ? 1 t")
	d.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("left")}) // letters that arrive together
	if got := d.field(0); got != "q?1tleft" {
		t.Fatalf("the field holds %q", got)
	}
	if d.keys("ctrl+c"); !d.quit {
		t.Fatal("Ctrl-C did not quit")
	}
}

func TestPasteOutsideAFieldDoesNothing(t *testing.T) {
	d := drive(t, defaultShape(), 80, 24)
	for _, paste := range []tea.KeyMsg{pasteMsg("q"), keyMsg("weft1qqt5")} {
		if d.send(paste); d.quit {
			t.Fatal("a paste quit")
		}
		d.shows("[1 Overview]", "Nothing here takes text")
	}
}

func TestPastedPhraseRestoresItsKey(t *testing.T) {
	words := strings.Fields(strings.Repeat("abandon ", 11) + "about")
	address := must(wallet.ParsePhrase([]byte(strings.Join(words, " ")))).Key().Address().String()

	d := drive(t, defaultShape(), 160, 48).keys("7 r")
	d.send(pasteMsg(strings.Join(words[:6], "\r\n") + "\n"))
	d.keys(strings.Join(words[6:], " enter ")) // as a terminal pastes that does not mark it
	if got := strings.Fields(d.field(0)); fmt.Sprint(got) != fmt.Sprint(words) {
		t.Fatalf("the field holds %q", got)
	}
	d.keys("enter alice enter hush-it enter hush-iT enter").shows("The two passphrases differ").lacks("hush")
	d.send(tea.KeyMsg{Type: tea.KeyBackspace})
	d.keys("t enter").shows("Saved the key alice", address, "unlocked")

	d.keys("u").shows("Locked alice").keys("u wrong enter").shows("rong passphrase")
	d.keys("hush-it enter").shows("alice is unlocked")

	var copied string
	d.wallet.copy = func(text string) bool { copied = text; return true }
	if d.keys("c").shows("Copied the address of alice"); copied != address {
		t.Fatalf("copied %q", copied)
	}
}

func TestSendNamesWhatIsWrong(t *testing.T) {
	address := defaultShape().rules.Genesis.Allocations[3].Address.String()
	for keys, problem := range map[string]string{
		"nobody enter enter":          `"nobody"`,
		address[:87] + " enter enter": "too short",
		"enter 0 enter":               "from 1 to",
		"enter 1001 enter":            "Too few coins",
	} {
		drive(t, defaultShape(), 160, 48).keys("s "+keys).shows("Send coins", problem)
	}
}

func TestSearch(t *testing.T) {
	f := defaultShape()
	dev1 := f.rules.Genesis.Allocations[1].Address.String()
	for query, answer := range map[string]string{
		"212": "Block 212", f.block.Hash.String(): "Block 212", "0": "Genesis", "1:258": "Coin 1:258",
		"DEV1": dev1, " " + strings.ToUpper(dev1) + "\n": "1,000 coins",
		"7": "no such thing", "1:x": "the slot must be a number", "weft1abc": "invalid character",
		strings.Repeat("0", 64): "No block has the hash", "what": "is not a height",
	} {
		d := drive(t, f, 200, 48).keys("/")
		d.send(pasteMsg(query))
		d.keys("enter").shows(answer)
	}
}

func TestScrollingBackFreezesOnlyTheView(t *testing.T) {
	f := defaultShape()
	d := drive(t, f, 80, 24).keys("2 down").shows("view frozen", "running", "view 214 · leader")
	f.snapshot.Status.Height, f.snapshot.Round.View = 300, 303
	d.refresh()
	d.shows("height 300", "view 214 · leader").keys("esc").shows("▶ live", "view 303 · leader")
	f.snapshot.Status.Paused = true
	d.refresh()
	d.shows("paused").lacks("frozen")
}

func TestChainScrollsPastTheSnapshot(t *testing.T) {
	drive(t, defaultShape(), 80, 24).keys("6 down end end end end").shows("▸      1 ")
}

func TestAnyKNodesDecodeAndFewerFail(t *testing.T) {
	d := drive(t, defaultShape(), 80, 24).keys("4").shows("4 strips: all")
	for range 4 {
		d.keys("r").shows("4 strips: all").lacks("noise")
	}
	d.keys("x").shows("3 strips: 0 of", "noise")
	d.keys("left x").shows("4 strips: all")
}

func TestLoneNodeSaysWhyNot(t *testing.T) {
	d := drive(t, defaultShape().lone(), 80, 24).lacks("try a theft")
	for _, keys := range []string{"space", "t", "5 x", "b"} {
		d.keys(keys).shows("Only a testnet has controls")
	}
	d.keys("8 enter").shows("this is one node")
	d.keys("4").shows("4 strips: all").keys("x left x").shows("Node 15 cannot be asked")
}

func TestControlsSendTheirCommands(t *testing.T) {
	for keys, command := range map[string]string{
		"space": "pause", "+": "pace []  250", "-": "pace []  500", "5 down x": "stop [1]", "5 w y": "wipe [0]",
		"5 end i": "isolate [15]", "5 H": "heal", "5 b down enter": "byzantine [0] silent", "5 T 2.5 enter": "traffic []  2.5",
	} {
		drive(t, defaultShape(), 80, 24).keys(keys).shows("Did " + command)
	}
	drive(t, defaultShape(), 80, 24).keys("5 T nan enter").shows("must be a number")
}

func TestMouse(t *testing.T) {
	d := drive(t, defaultShape(), 80, 24)
	d.click("✗")
	d.shows("[3 Block]", "the culprit")
	d.click("Network")
	d.send(tea.MouseMsg{Button: tea.MouseButtonWheelDown, Action: tea.MouseActionPress})
	d.click("x stop")
	d.shows("Did stop [1]")
}

func TestLostConnectionIsExplainedAndMended(t *testing.T) {
	d := drive(t, defaultShape(), 80, 24)
	d.receive(feed.Update{Err: errors.New("connection refused")})
	d.shows("offline", "Connection lost", "Connection refused", "Block 212")
	d.refresh()
	d.lacks("Connection lost")

	d.keys("left left left left 4 left")
	d.network = plainShape()
	d.service = d.network
	d.refresh()
	d.shows("N=4 K=1", "Another chain").fits()
}

func TestLogKeepsOnlyTheLatest(t *testing.T) {
	d := drive(t, defaultShape(), 80, 24)
	for i := range 2 * maxLogLines {
		fmt.Fprintf(d.options.Logs, "line %d", i)
		fmt.Fprintln(d.options.Logs, strings.Repeat(" ", 2*maxLogLineBytes))
	}
	lines := d.options.Logs.recent()
	if len(lines) != maxLogLines || len(lines[0]) != maxLogLineBytes {
		t.Fatalf("kept %d lines, the first of %d bytes", len(lines), len(lines[0]))
	}
	d.keys("L").shows(fmt.Sprint("line ", 2*maxLogLines-1))
}
