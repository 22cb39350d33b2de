package sim

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"weft/chain"
	"weft/node/wire"
)

func TestAViewWithoutFaultsCostsEightMessagesAPeer(t *testing.T) {
	const blocks = 3
	for _, p := range []chain.Params{fast(1, 1, 0), fast(4, 1, 1), fast(7, 2, 1), fast(16, 4, 2), fast(31, 8, 3), paper(12, 2, 1)} {
		t.Run(fmt.Sprint(p.Protocol(), p.Nodes), func(t *testing.T) {
			u, err := Measure(t.Context(), Load{Params: p, Blocks: blocks})
			if err != nil {
				t.Fatal(err)
			}
			var consensus, byKind, byNode uint64
			for kind := range wire.Kinds {
				if byKind += u.ByKind[kind.String()].Bytes; kind.Consensus() {
					consensus += u.ByKind[kind.String()].Messages
				}
			}
			for _, flow := range u.ByNode {
				byNode += flow.Bytes
			}
			if want := uint64(blocks * 8 * (p.Nodes - 1)); consensus != want {
				t.Errorf("%d views took %d consensus messages, not %d: %v", blocks, consensus, want, u.ByKind)
			}
			if byKind != byNode {
				t.Errorf("the bytes come to %d by kind, and %d by node", byKind, byNode)
			}
			if u.Blocks != blocks || u.Places != blocks*p.Shards*p.Shards*p.MaxDepth || 10*u.Confirmed < 9*u.Places {
				t.Errorf("the blocks are not full: %d confirmed in %d places of %d blocks", u.Confirmed, u.Places, u.Blocks)
			}
		})
	}
}

func TestMeasureStopsWhenTheShardsAreFull(t *testing.T) {
	p := paper(8, 2, 0)
	u, err := Measure(t.Context(), Load{Params: p, Blocks: 1000})
	if err != nil {
		t.Fatal(err)
	}
	if want := p.Shards * int(p.Capacity()) * 3 / 4; u.Places != want {
		t.Errorf("%d blocks had %d places, and there was room for %d", u.Blocks, u.Places, want)
	}
}

func TestMeasureCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Measure(ctx, Load{Params: fast(4, 1, 1), Blocks: 1000, Progress: func(int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
