//go:build unix

package tui

import (
	"context"
	"io"
	"syscall"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/muesli/termenv"

	"weft/chain"
	"weft/node/report"
	"weft/node/testnet"
	"weft/tui/internal/canvas"
)

var defaultWish = chain.Wish{Nodes: 16, Shards: 4, Faults: 2}

// watch runs a console at 160×48, as Run does, on a terminal that shows nothing.
func watch(b *testing.B, service Service) (program *tea.Program, stop func()) {
	ctx, cancel := context.WithCancel(b.Context())
	c := newConsole(ctx, Options{Service: service, Keystore: b.TempDir()}, canvas.NewTheme(termenv.TrueColor, true))
	program = tea.NewProgram(c, append(programOptions(ctx), tea.WithInput(nil), tea.WithOutput(io.Discard))...)
	closed := make(chan error)
	go func() {
		_, _ = program.Run() // it reports that ctx ended
		closed <- c.close()
	}()
	program.Send(tea.WindowSizeMsg{Width: 160, Height: 48})
	return program, func() {
		cancel()
		if err := <-closed; err != nil {
			b.Error(err)
		}
	}
}

// throughput counts the payments that the blocks of a few seconds confirm.
func throughput(b *testing.B, network *testnet.Network) float64 {
	const window = 4 * time.Second
	nextBlock := func() (uint64, time.Time) {
		height := must(network.AwaitHeight(b.Context(), must(network.Status(b.Context())).Height+1))
		return height, time.Now()
	}
	first, began := nextBlock()
	time.Sleep(window)
	last, ended := nextBlock()
	confirmed := 0
	for height := first + 1; height <= last; height++ {
		confirmed += must(network.Blocks(b.Context(), height+1, 1))[0].Confirmed
	}
	return float64(confirmed) / ended.Sub(began).Seconds()
}

// The goal is a ratio of 0.9 or more. The two take turns on one network, so that drift falls on both.
func BenchmarkThroughputWithDashboard(b *testing.B) {
	network := startTestnet(b, testnet.Config{Wish: defaultWish, Traffic: testnet.MaxTraffic})
	throughput(b, network) // warms up
	var headless, watched float64
	for b.Loop() {
		headless += throughput(b, network)
		_, stop := watch(b, network)
		watched += throughput(b, network) + throughput(b, network)
		stop()
		headless += throughput(b, network)
	}
	b.ReportMetric(headless/float64(2*b.N), "headless-tx/s")
	b.ReportMetric(watched/float64(2*b.N), "dashboard-tx/s")
	b.ReportMetric(watched/headless, "ratio")
}

// The goal is under 1% of a core, for the whole process.
func BenchmarkPaused(b *testing.B) {
	network := startTestnet(b, testnet.Config{Wish: defaultWish, Pace: 50 * time.Millisecond, Traffic: testnet.DefaultTraffic})
	_, stop := watch(b, network)
	defer stop()
	must(network.AwaitHeight(b.Context(), 5))
	must(network.Control(b.Context(), report.Command{Action: report.Pause}))
	time.Sleep(2 * time.Second)
	used := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := used()
	for b.Loop() {
		time.Sleep(10 * time.Second)
	}
	b.ReportMetric(100*float64(used()-before)/float64(b.Elapsed()), "%core")
}
