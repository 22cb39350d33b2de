package bench

import (
	"math/rand/v2"
	"slices"
	"time"

	"weft/chain"
	"weft/chain/gf256"
	"weft/node/report"
	"weft/node/wire"
)

// Result is what a run measured. On the virtual network, which has no real time, those of time are 0.
type Result struct {
	Protocol string `json:"protocol"`
	Nodes    int    `json:"nodes"`
	Shards   int    `json:"shards"`
	Faults   int    `json:"faults"`
	Virtual  bool   `json:"virtual"`
	Kernel   string `json:"kernel"`

	// Seconds is the time after the warm-up, which throughput, latency and CPU cover. The rest covers all blocks.
	Seconds     float64 `json:"seconds"`
	Blocks      int     `json:"blocks"`
	Confirmed   int     `json:"confirmed"`
	ViewChanges int     `json:"view_changes"`
	// Fill is confirmed transactions over places.
	Fill        float64 `json:"fill"`
	TxPerSecond float64 `json:"tx_per_second"`
	// The latencies run from signing to the decoded block, through the backlog.
	LatencyP50 float64 `json:"latency_ms_p50"`
	LatencyP99 float64 `json:"latency_ms_p99"`

	// BytesPerTx is all that all nodes sent, over confirmed transactions.
	BytesPerTx float64 `json:"bytes_per_tx"`
	FloorPerTx float64 `json:"replication_floor_bytes_per_tx"`
	// ByKind divides BytesPerTx by kind of message. What libp2p adds is "framing".
	ByKind map[string]float64 `json:"bytes_per_tx_by_kind"`
	// BusiestShare is the part of all bytes that the node which sent the most sent.
	BusiestNode  int     `json:"busiest_node"`
	BusiestShare float64 `json:"busiest_node_share"`

	MessagesPerBlock          float64 `json:"messages_per_block"`
	ConsensusMessagesPerBlock float64 `json:"consensus_messages_per_block"`

	// CPUPerTx is the whole process's, signing included. VerificationsPerTx is what
	// the entry's and the N/K coded verifications take alone, timed in the same run.
	CPUPerTx           float64 `json:"cpu_us_per_tx"`
	VerificationsPerTx float64 `json:"verifications_us_per_tx"`
	// PeakMemory is the process's largest resident size so far.
	PeakMemory int64 `json:"peak_memory_bytes"`
}

// totals is what a network did over some blocks.
type totals struct {
	params                    chain.Params
	blocks, confirmed, places int
	sentByNode                []uint64
	sentByKind                map[string]report.Flow
}

// result works out the figures that need no clock.
func (t totals) result() Result {
	p, confirmed, blocks := t.params, float64(t.confirmed), float64(t.blocks)
	r := Result{
		Protocol: p.Protocol(), Nodes: p.Nodes, Shards: p.Shards, Faults: p.Faults, Kernel: gf256.Kernel(),
		Blocks: t.blocks, Confirmed: t.confirmed, Fill: confirmed / float64(t.places),
		FloorPerTx: float64((p.Nodes - 1) * chain.TransactionSize), ByKind: map[string]float64{},
	}
	var total, encoded uint64
	for _, sent := range t.sentByNode {
		total += sent
	}
	if r.BytesPerTx = float64(total) / confirmed; total > 0 {
		most := slices.Max(t.sentByNode)
		r.BusiestNode, r.BusiestShare = slices.Index(t.sentByNode, most), float64(most)/float64(total)
	}
	for kind := range wire.Kinds {
		flow := t.sentByKind[kind.String()]
		encoded += flow.Bytes
		r.ByKind[kind.String()] = float64(flow.Bytes) / confirmed
		if r.MessagesPerBlock += float64(flow.Messages) / blocks; kind.Consensus() {
			r.ConsensusMessagesPerBlock += float64(flow.Messages) / blocks
		}
	}
	r.ByKind["framing"] = float64(total-min(total, encoded)) / confirmed
	_, r.PeakMemory = usage()
	return r
}

func (r *Result) setTimes(t timing) {
	slices.Sort(t.latencies)
	confirmed := len(t.latencies)
	percentile := func(p int) float64 { return t.latencies[(confirmed-1)*p/100].Seconds() * 1e3 }
	r.Seconds, r.LatencyP50, r.LatencyP99 = t.elapsed.Seconds(), percentile(50), percentile(99)
	r.TxPerSecond, r.CPUPerTx = float64(confirmed)/r.Seconds, t.cpu.Seconds()*1e6/float64(confirmed)
}

func (r *Result) setCPU(verification time.Duration) {
	r.VerificationsPerTx = (1 + float64(r.Nodes)/float64(r.Shards)) * verification.Seconds() * 1e6
}

// timeVerification times one coded transaction in a strip of 64, at its fastest.
func timeVerification() time.Duration {
	const strip, rounds = 64, 8
	inputs, residuals := make([]chain.Input, strip), make([]chain.Residual, strip)
	noise := rand.NewChaCha8([32]byte{})
	for i := range inputs {
		inputs[i] = chain.Input{Body: new(chain.Body), One: 1}
		_, _ = noise.Read(inputs[i].Body[:]) // it never fails
	}
	times := make([]time.Duration, rounds)
	for i := range times {
		began := time.Now()
		chain.Residuals(inputs, residuals)
		times[i] = time.Since(began) / strip
	}
	return slices.Min(times)
}
