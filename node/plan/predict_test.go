package plan_test

import (
	"fmt"
	"math"
	"testing"

	"weft/chain"
	"weft/node/plan"
	"weft/node/sim"
)

func near(predicted, counted, tolerance float64) bool {
	return math.Abs(predicted-counted) <= tolerance*counted
}

// The virtual network runs the real engines and counts their frames. A run of N
// blocks lets the entry lead once.
func TestPredictionMatchesTheBytesCounted(t *testing.T) {
	for _, p := range []chain.Params{
		{Nodes: 4, Shards: 1, Faults: 1, MaxDepth: 40, Preset: chain.Fast()},
		{Nodes: 7, Shards: 2, Faults: 1, MaxDepth: 16, Preset: chain.Fast()},
		{Nodes: 16, Shards: 4, Faults: 2, MaxDepth: 2, Preset: chain.Fast()},
		{Nodes: 12, Shards: 2, Faults: 1, MaxDepth: 3, Preset: chain.Paper()},
	} {
		t.Run(fmt.Sprintf("%s,N=%d,K=%d", p.Protocol(), p.Nodes, p.Shards), func(t *testing.T) {
			usage, err := sim.Measure(t.Context(), sim.Load{Params: p, Blocks: p.Nodes})
			if err != nil {
				t.Fatal(err)
			}
			// The run ends after the offer for one more block.
			offers := usage.ByKind["offer"]
			offers.Bytes -= offers.Bytes / offers.Messages
			usage.ByKind["offer"] = offers

			shape, total := plan.Predict(p), 0.0
			for _, flow := range usage.ByKind {
				total += float64(flow.Bytes) / float64(usage.Confirmed)
			}
			if predicted := shape.BytesPerTx - shape.FramingBytesPerTx; !near(predicted, total, 0.01) {
				t.Errorf("%.0f bytes a transaction were predicted, and %.0f counted", predicted, total)
			}
			for _, phase := range shape.Phases {
				for _, m := range phase.Messages {
					counted := float64(usage.ByKind[m.Kind].Bytes) / float64(usage.Blocks)
					// Views this early take a byte or two less to write, which only short messages feel.
					if predicted := float64(m.Bytes) * m.PerBlock; !near(predicted, counted, 0.01) && math.Abs(predicted-counted) > 4*m.PerBlock {
						t.Errorf("%s: %.0f bytes a block were predicted, and %.0f counted", m.Kind, predicted, counted)
					}
					delete(usage.ByKind, m.Kind)
				}
			}
			for kind, flow := range usage.ByKind {
				if flow.Messages > 0 {
					t.Errorf("%d %s messages were sent, and none predicted", flow.Messages, kind)
				}
			}
		})
	}
}
