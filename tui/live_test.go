package tui

import (
	"fmt"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/exp/teatest"
	"github.com/muesli/termenv"

	"weft/chain"
	"weft/node/api"
	"weft/node/report"
	"weft/node/testnet"
	"weft/tui/internal/canvas"
	"weft/tui/lesson"
)

// These tests run the whole console on a real testnet.

// patience is how long a frame may take to come. It is only ever used up by a test that fails.
const patience = time.Minute

func startTestnet(t testing.TB, config testnet.Config) *testnet.Network {
	if config.Wish == (chain.Wish{}) {
		config.Wish = chain.Wish{Nodes: 7, Shards: 2, Faults: 1}
	}
	network, err := testnet.Start(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := network.Close(); err != nil {
			t.Error(err)
		}
	})
	return network
}

// session is a console in a terminal.
type session struct {
	*teatest.TestModel
	t       *testing.T
	console *console
}

func open(t *testing.T, o Options) *session {
	o.Keystore = t.TempDir()
	c := newConsole(t.Context(), o, canvas.NewTheme(termenv.Ascii, true))
	c.lessonBeat = 0
	s := &session{teatest.NewTestModel(t, c, teatest.WithInitialTermSize(160, 48)), t, c}
	t.Cleanup(s.quit)
	return s
}

func (s *session) quit() {
	s.Send(keyMsg("ctrl+c"))
	s.WaitFinished(s.t, teatest.WithFinalTimeout(patience))
	if err := s.console.close(); err != nil {
		s.t.Error(err)
	}
}

func (s *session) keys(names string) *session {
	for name := range strings.FieldsSeq(names) {
		s.Send(keyMsg(name))
	}
	return s
}

// await returns once each text has been drawn since the last call.
func (s *session) await(wanted ...string) *session {
	s.t.Helper()
	s.Send(tea.WindowSizeMsg{Width: 160, Height: 48}) // repaints the lines that have not changed
	teatest.WaitFor(s.t, s.Output(), func(output []byte) bool {
		drawn := ansi.Strip(string(output))
		for _, text := range wanted {
			if !strings.Contains(drawn, text) {
				return false
			}
		}
		return true
	}, teatest.WithDuration(patience), teatest.WithCheckInterval(20*time.Millisecond))
	return s
}

func TestPayment(t *testing.T) {
	network := startTestnet(t, testnet.Config{})
	s := open(t, Options{Service: network}).await("7 up")
	s.keys("s enter 3 enter").await("Send 3 coins?")
	s.keys("y 7").await("3 coins  dev0 → dev1", "✓ confirmed in block", "997", "1,003")
	if accounts := must(network.Accounts(t.Context())); accounts[0].Balance != 997 || accounts[1].Balance != 1003 {
		t.Fatalf("the balances are %d and %d", accounts[0].Balance, accounts[1].Balance)
	}
	s.keys("F enter").await("10 coins  faucet → dev0", "1,007")
}

func TestTheft(t *testing.T) {
	network := startTestnet(t, testnet.Config{})
	s := open(t, Options{Service: network}).await("7 up")
	// The line under the screen is about the block that is drawn; the events have a sentence of their own.
	s.keys("t").await("failed the address check and took 1 valid payment with it, to go again")
	s.keys("3 c").await("✗ invalid: the culprit", "address   ✗ failed", "signature ✓ passed", "◇ valid, but held back")
}

func TestNodeStopsAndReturns(t *testing.T) {
	network := startTestnet(t, testnet.Config{Pace: 20 * time.Millisecond, Traffic: 10})
	s := open(t, Options{Service: network}).await("7 up")
	s.keys("5 end x").await("6 of 7 up", "✗ stopped", "no more may fail")
	s.keys("up x").await("2 nodes are down, and a quorum needs 6 of 7", "stalled")
	s.keys("x").await("6 of 7 up")
	s.keys("down x").await("7 of 7 up", "▶ live")
	height := must(network.Status(t.Context())).Height
	must(network.AwaitHeight(t.Context(), height+1))
}

func TestLessonPlaysInTheConsole(t *testing.T) {
	network := startTestnet(t, testnet.Config{Pace: 20 * time.Millisecond, Traffic: 5})
	s := open(t, Options{Service: network, Lesson: must(lesson.Find("sharding"))}).await("step 1 of 5", "Block ", "┏")
	s.keys("space").await("step 2 of 5").keys("p").await("step 1 of 5", "view frozen")
	s.keys("space space").await("step 3 of 5").keys("space").await("step 4 of 5").keys("space").await("step 5 of 5", "[3 Block]")
	s.keys("space").await("✓ taken", "▶ live")

	// Quitting in the middle of one puts the network back too.
	s.keys("down down enter").await("step 1 of", "wrong-results").quit()
	after := must(network.Snapshot(t.Context(), -1))
	for _, n := range after.Nodes {
		if after.Status.Paused || after.TrafficTPS != 5 || n.Behaviour != report.Honest {
			t.Fatalf("paused %v, traffic %g, and node %d is %s", after.Status.Paused, after.TrafficTPS, n.Node, n.Behaviour)
		}
	}
}

func TestWatchingThroughTheAPI(t *testing.T) {
	server := must(api.Listen("127.0.0.1:0", api.Options{}))
	server.Serve(startTestnet(t, testnet.Config{Paused: true}))
	defer server.Close()
	client := must(api.NewClient(server.URL(), ""))
	s := open(t, Options{Service: client, Source: client.URL(), Remote: true, Lesson: must(lesson.Find("coding"))})
	for step := 1; step <= 5; step++ {
		s.await(fmt.Sprintf("step %d of", step)).keys("space")
	}
	s.await("step 6 of", "1 strip: 0 of 8 addresses decode")
	s.keys("esc").await("The network is back").keys("space").await("▶ live")
	if err := server.Close(); err != nil {
		t.Fatal(err)
	}
	s.await("offline", "Connection lost")
}
