package bench

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"weft/chain"
)

func fit(t testing.TB, nodes, shards, faults int, preset chain.Preset) chain.Params {
	t.Helper()
	p, err := chain.Fit(chain.Wish{Nodes: nodes, Shards: shards, Faults: faults, Preset: preset})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func run(t testing.TB, c Config) Result {
	t.Helper()
	r, err := Run(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestRunCountsWhatWasSent(t *testing.T) {
	p := fit(t, 4, 2, 0, chain.Fast())
	r := run(t, Config{Params: p, Duration: time.Second})
	sum := 0.0
	for _, share := range r.ByKind {
		sum += share
	}
	if r.Confirmed == 0 || r.Fill <= 0 || r.Fill > 1 || r.LatencyP50 <= 0 || r.LatencyP99 < r.LatencyP50 || math.Abs(sum-r.BytesPerTx) > r.BytesPerTx/100 {
		t.Errorf("the figures do not add up: %+v", r)
	}
	// Three nodes each get half of every place. A view that fails sends some in vain.
	strips := 3 * float64(chain.BodySize+chain.AddressSize) / 2 / r.Fill
	if ratio := r.ByKind["prepare"] / strips; ratio < 1 || ratio > 1.01+float64(r.ViewChanges) {
		t.Errorf("prepare took %.0f bytes a transaction over %d blocks, and its strips are %.0f", r.ByKind["prepare"], r.Blocks, strips)
	}
}

func TestRunEndsWhenTheShardsAreFull(t *testing.T) {
	p := fit(t, 9, 2, 0, chain.Paper())
	if r := run(t, Config{Params: p, Duration: time.Hour}); r.Confirmed > 2*int(p.Capacity()) || r.Confirmed == 0 {
		t.Errorf("shards of %d slots gave %+v", p.Capacity(), r)
	}
}

func TestExports(t *testing.T) {
	results := []Result{
		{Nodes: 64, BytesPerTx: 28_000, FloorPerTx: 330_498, ByKind: map[string]float64{"pre-commit": 900}},
		{Nodes: 16, BytesPerTx: 26_000, FloorPerTx: 78_690, ByKind: map[string]float64{"pre-commit": 440.25}},
	}
	var table, chart bytes.Buffer
	if err := WriteCSV(&table, results); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(&table).ReadAll()
	if err != nil || len(rows) != 3 || rows[2][slices.Index(rows[0], "bytes_per_tx_pre_commit")] != "440.25" {
		t.Errorf("the table is %v: %v", rows, err)
	}
	if err := WriteChart(&chart, results); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(chart.Bytes(), new(struct{})); err != nil || !strings.Contains(chart.String(), ">330 KB<") || !strings.Contains(chart.String(), ">28 KB<") {
		t.Errorf("the chart is %s: %v", &chart, err)
	}
}

// BenchmarkCodedOverReplicated compares K=4 with K=1 on 16 nodes. The goal is 2.5
// times the throughput where the CPU is the limit, and 3 times where the links are.
func BenchmarkCodedOverReplicated(b *testing.B) {
	for name, link := range map[string]int{"cpu-bound": 0, "links-of-100Mbit": 12_500_000} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				coded := run(b, Config{Params: fit(b, 16, 4, 2, chain.Fast()), Duration: 20 * time.Second, BytesPerSecond: link})
				replicated := run(b, Config{Params: fit(b, 16, 1, 2, chain.Fast()), Duration: 20 * time.Second, BytesPerSecond: link})
				b.ReportMetric(coded.TxPerSecond, "coded-tx/s")
				b.ReportMetric(replicated.TxPerSecond, "replicated-tx/s")
				b.ReportMetric(coded.TxPerSecond/replicated.TxPerSecond, "x-replicated")
				b.ReportMetric(coded.CPUPerTx/coded.VerificationsPerTx, "x-verifications")
			}
		})
	}
}

// BenchmarkTenTimesTheLength compares the throughput around a tenth of a run with
// that at its end. The goal is to stay within 10%.
func BenchmarkTenTimesTheLength(b *testing.B) {
	for b.Loop() {
		var marks []Progress
		run(b, Config{Params: fit(b, 16, 4, 2, chain.Fast()), Duration: 100 * time.Second, Progress: func(p Progress) { marks = append(marks, p) }})
		rate := func(from, to Progress) float64 {
			return float64(to.Confirmed-from.Confirmed) / (to.Elapsed - from.Elapsed).Seconds()
		}
		n := len(marks) - 1
		b.ReportMetric(float64(marks[n].Confirmed), "transactions")
		b.ReportMetric(rate(marks[n*85/100], marks[n])/rate(marks[0], marks[n*15/100]), "x-short-chain")
	}
}
