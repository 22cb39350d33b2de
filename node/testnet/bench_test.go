package testnet

import (
	"runtime"
	"testing"
	"time"

	"weft/chain"
	"weft/node/report"
)

// flatOut starts a network that decides blocks as fast as it can, most of them with payments.
func flatOut(b *testing.B, wish chain.Wish) *Network {
	b.Helper()
	net, err := Start(b.Context(), Config{Wish: wish, Idle: time.Microsecond, Traffic: 500})
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = net.Close() })
	return net
}

func control(b *testing.B, net *Network, action report.Action, nodes ...int) {
	b.Helper()
	if _, err := net.Control(b.Context(), report.Command{Action: action, Nodes: nodes}); err != nil {
		b.Fatal(err)
	}
}

// timeTo carries out an action, and returns how long the first matching event took to come.
func timeTo(b *testing.B, net *Network, action report.Action, node int, match func(report.Event) bool) time.Duration {
	b.Helper()
	events, err := net.Events(b.Context())
	if err != nil {
		b.Fatal(err)
	}
	began := time.Now()
	control(b, net, action, node)
	for e := range events {
		if match(e) {
			return time.Since(began)
		}
	}
	b.Fatal("the event never came")
	return 0
}

func reach(b *testing.B, net *Network, height uint64) {
	b.Helper()
	if _, err := net.AwaitHeight(b.Context(), height); err != nil {
		b.Fatal(err)
	}
}

var sixteen = chain.Wish{Nodes: 16, Shards: 4, Faults: 2}

// BenchmarkRepair wipes one of 16 nodes at height 1,000, while the rest go on. The
// goal is to rebuild the blocks at least 20 times as fast as they were decided.
func BenchmarkRepair(b *testing.B) {
	const height, wiped = 1000, 5
	net := flatOut(b, sixteen)
	began := time.Now()
	reach(b, net, height)
	deciding := time.Since(began)
	var repairing time.Duration
	for b.Loop() {
		repairing += timeTo(b, net, report.Wipe, wiped, func(e report.Event) bool {
			return e.Kind == report.RepairEvent && e.Node == wiped && e.Height >= height
		})
	}
	b.ReportMetric(height/deciding.Seconds(), "decided/s")
	b.ReportMetric(float64(b.N)*deciding.Seconds()/repairing.Seconds(), "x-deciding")
}

// BenchmarkRestartToVote times a node from its start, 20 blocks behind, until a
// leader counts its vote. The goal is under 2 s.
func BenchmarkRestartToVote(b *testing.B) {
	const restarted = 5
	net := flatOut(b, sixteen)
	var longest time.Duration
	for b.Loop() {
		control(b, net, report.Stop, restarted)
		reach(b, net, net.feed.Height()+20)
		longest = max(longest, timeTo(b, net, report.Start, restarted, func(e report.Event) bool {
			return e.Kind == report.VoteEvent && *e.Peer == restarted
		}))
	}
	b.ReportMetric(longest.Seconds()*1000, "ms-longest")
}

// BenchmarkRestartAtTenTimesTheLength restarts a node with its explorer around
// heights 500 and 5,000. The goal is that neither time nor memory doubles.
func BenchmarkRestartAtTenTimesTheLength(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pools
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	// The work to replay depends on where the last checkpoint fell, so each figure sums several heights.
	restarts := func(net *Network, from uint64) (seconds, memory float64) {
		for i := range uint64(8) {
			reach(b, net, from+17*i)
			control(b, net, report.Pause)
			control(b, net, report.Stop, 0)
			stopped := net.Node(0) // kept alive, so that the difference is the new node alone
			before, began := heap(), time.Now()
			control(b, net, report.Start, 0)
			if _, err := net.Node(0).Accounts(b.Context()); err != nil {
				b.Fatal(err)
			}
			seconds += time.Since(began).Seconds()
			memory += heap() - before
			runtime.KeepAlive(stopped)
			control(b, net, report.Resume)
		}
		return seconds, memory
	}
	for b.Loop() {
		net := flatOut(b, chain.Wish{Nodes: 4, Shards: 2, Faults: 0})
		shortTime, shortMemory := restarts(net, 500)
		longTime, longMemory := restarts(net, 5000)
		b.ReportMetric(longTime/8*1000, "ms/restart")
		b.ReportMetric(longTime/shortTime, "x-time")
		b.ReportMetric(longMemory/shortMemory, "x-memory")
	}
}
