package feed

import (
	"time"

	"weft/chain"
	"weft/node/report"
)

// Rates cover the last rateWindow, but at least rateBlocks blocks. At most maxSamples are kept.
const (
	rateWindow = 5 * time.Second
	rateBlocks = 8
	maxSamples = 1024
)

// Gauge reads the running time, which leaves out pauses, and the bytes sent so
// far. It must not block, or call the feed.
type Gauge func() (elapsed time.Duration, sent uint64)

// sample holds running totals at a block.
type sample struct {
	at                time.Duration
	sent              uint64
	confirmed, listed int
	layers            int
}

func (f *Feed) measure(o *report.Outcome) {
	var s sample
	if len(f.samples) > 0 {
		s = f.samples[len(f.samples)-1]
	}
	s.at, s.sent = f.gauge()
	s.confirmed, s.listed, s.layers = s.confirmed+o.Confirmed, s.listed+o.Confirmed+o.Invalidated, s.layers+o.Depth
	f.samples = append(f.samples, s)
	for len(f.samples) > maxSamples || len(f.samples) > rateBlocks+1 && s.at-f.samples[1].at > rateWindow {
		f.samples = f.samples[1:]
	}
}

func (f *Feed) rates(status report.Status) report.Rates {
	// Replication sends each transaction to every other node; on average a node sends (N−1)/N of that.
	rates := report.Rates{FloorBytesPerTx: float64((status.Nodes - 1) * chain.TransactionSize)}
	if !status.Testnet {
		rates.FloorBytesPerTx /= float64(status.Nodes)
	}
	if len(f.samples) < 2 {
		return rates
	}
	first, last := f.samples[0], f.samples[len(f.samples)-1]
	now, _ := f.gauge()
	end := last.at
	if now-last.at > max(rateWindow, last.at-first.at) {
		end = now // in a stall the rate sinks
	}
	if confirmed := float64(last.confirmed - first.confirmed); confirmed > 0 && end > first.at {
		rates.TxPerSecond = confirmed / (end - first.at).Seconds()
		rates.BytesPerTx = float64(last.sent-first.sent) / confirmed
	}
	if layers := last.layers - first.layers; layers > 0 {
		rates.Fill = float64(last.listed-first.listed) / float64(layers*status.Shards*status.Shards)
	}
	return rates
}
