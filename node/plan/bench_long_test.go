//go:build long

package plan_test

import (
	"testing"
	"time"

	"weft/chain"
	"weft/node/bench"
	"weft/node/plan"
)

// This counts at real sockets, TLS included. A machine so busy that views fail
// sends more than any plan allows for, which is why it is not in the quick suite.
func TestPredictionIsWithinATenthOfTheBench(t *testing.T) {
	for _, preset := range []chain.Preset{chain.Fast(), chain.Paper()} {
		p, err := chain.Fit(chain.Wish{Nodes: 16, Shards: chain.Unset, Faults: chain.Unset, Preset: preset})
		if err != nil {
			t.Fatal(err)
		}
		result, err := bench.Run(t.Context(), bench.Config{Params: p, Duration: 10 * time.Second})
		if err != nil {
			t.Fatal(err)
		}
		predicted := plan.Predict(p).BytesPerTx
		t.Logf("%s: %.0f bytes a transaction predicted, and %.0f measured at a fill of %.2f with %d view changes",
			p.Protocol(), predicted, result.BytesPerTx, result.Fill, result.ViewChanges)
		if !near(predicted, result.BytesPerTx, 0.1) {
			t.Fail()
		}
	}
}
