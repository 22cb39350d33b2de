//go:build long && unix

package tui

import (
	"runtime"
	"strconv"
	"testing"
	"time"

	"weft/chain"
	"weft/node/testnet"
)

// BenchmarkMemory reports the live heap after 2,000 blocks and after 10,000,
// while the console goes round its screens. What the chain itself adds for each
// payment shows in the headless run.
func BenchmarkMemory(b *testing.B) {
	const warm, last, blocksAScreen = 2_000, 10_000, 100
	heap := func() float64 {
		runtime.GC()
		runtime.GC() // the second empties the pools
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for _, name := range []string{"headless", "dashboard"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				network := startTestnet(b, testnet.Config{Wish: chain.Wish{Nodes: 4, Shards: 2, Faults: 0}, Traffic: 20, Idle: time.Millisecond})
				press, stop := func(string) {}, func() {}
				if name == "dashboard" {
					program, stopWatching := watch(b, network)
					press, stop = func(key string) { program.Send(keyMsg(key)) }, stopWatching
				}
				var early float64
				for height := blocksAScreen; height <= last; height += blocksAScreen {
					must(network.AwaitHeight(b.Context(), uint64(height)))
					if height == warm {
						early = heap()
					}
					press(strconv.Itoa(1 + height/blocksAScreen%8))
				}
				late := heap()
				b.ReportMetric(early/1e6, "MB@2000")
				b.ReportMetric(late/1e6, "MB@10000")
				b.ReportMetric((late-early)/(last-warm), "B/block")
				b.ReportMetric(float64(must(network.Snapshot(b.Context(), -1)).Nodes[0].Counters.Confirmed), "payments")
				stop()
			}
		})
	}
}
