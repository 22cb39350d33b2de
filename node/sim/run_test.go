package sim

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"

	"weft/chain"
)

func TestSeeds(t *testing.T) {
	t.Parallel()
	sum, err := Sweep(t.Context(), 1, 300, nil, func(r Result) {
		if r.Violation != nil {
			t.Errorf("seed %d: %v\nreplay: go run ./cmd/weft sim --seed %d", r.Seed, r.Violation, r.Seed)
		}
	})
	if err != nil || t.Failed() {
		t.Fatal(err)
	}

	// The seeds prove little unless they reach everything.
	for _, r := range roles() {
		if sum.Roles[r.name] == 0 {
			t.Errorf("no node had the role %s", r.name)
		}
	}
	for _, p := range stockShapes {
		if shape := (Result{Protocol: p.Protocol(), Nodes: p.Nodes, Shards: p.Shards, Faults: p.Faults}).Shape(); sum.Shapes[shape] == 0 {
			t.Errorf("no seed had the shape %s", shape)
		}
	}
	for field, count := range reflect.ValueOf(sum.Tally).Fields() {
		if count.Int() == 0 {
			t.Errorf("the seeds had no %s", field.Name)
		}
	}
	if sum.BLS == 0 {
		t.Error("no seed ran on real BLS")
	}
}

func TestARunIsAFunctionOfItsSeed(t *testing.T) {
	t.Parallel()
	digests := map[string]bool{}
	for seed := uint64(blsEvery - 11); seed <= blsEvery; seed++ {
		var stories [2]strings.Builder
		var results [3]Result
		for i, o := range []Options{{Transcript: &stories[0], Frames: true}, {Transcript: &stories[1], Frames: true}, {}} {
			var err error
			if results[i], err = Run(t.Context(), seed, o); err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(results[i], results[0]) {
				t.Errorf("seed %d gave %+v, and then %+v", seed, results[0], results[i])
			}
		}
		if stories[0].Len() == 0 || stories[0].String() != stories[1].String() {
			t.Errorf("seed %d told two stories, or none", seed)
		}
		digests[results[0].Digest] = true
	}
	if len(digests) < 10 { // a lone node sends no frames
		t.Errorf("12 seeds gave only %d different runs", len(digests))
	}
}

func TestAWishNarrowsTheShapes(t *testing.T) {
	anyPaper := &chain.Wish{Nodes: chain.Unset, Shards: chain.Unset, Faults: chain.Unset, Preset: chain.Paper()}
	if sum, err := Sweep(t.Context(), 1, 4, anyPaper, func(r Result) {
		if r.Protocol != "paper" {
			t.Errorf("seed %d ran on %s", r.Seed, r.Shape())
		}
	}); err != nil || sum.Seeds != 4 {
		t.Errorf("%d seeds ran: %v", sum.Seeds, err)
	}
	if _, err := Sweep(t.Context(), 1, 4, &chain.Wish{Nodes: 8, Shards: 4, Faults: 1}, func(Result) {}); !errors.As(err, new(*chain.ShapeError)) {
		t.Errorf("an impossible shape gave %v", err)
	}
}

func TestASweepCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	sum, err := Sweep(ctx, 1, 1_000_000, nil, func(Result) { cancel() })
	if !errors.Is(err, context.Canceled) || sum.Seeds == 0 {
		t.Errorf("%d seeds ran: %v", sum.Seeds, err)
	}
}
