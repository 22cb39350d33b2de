package sim

import (
	"slices"

	"weft/chain"
)

// stormDepth is the limit on Q in most seeded runs. Small blocks fill up, and are cheap.
const stormDepth = 2

func fast(nodes, shards, faults int) chain.Params {
	return chain.Params{Nodes: nodes, Shards: shards, Faults: faults, MaxDepth: stormDepth, Preset: chain.Fast()}
}

func paper(nodes, shards, faults int) chain.Params {
	p := fast(nodes, shards, faults)
	p.Preset = chain.Paper()
	return p
}

func withDepth(p chain.Params, depth int) chain.Params {
	p.MaxDepth = depth
	return p
}

// stockShapes is what a seed picks from. A view costs N² signature checks, and most
// mistakes show in a small network, so those come more often.
var stockShapes = slices.Concat(
	slices.Repeat([]chain.Params{fast(4, 1, 1)}, 8),
	slices.Repeat([]chain.Params{fast(7, 2, 1)}, 10),
	slices.Repeat([]chain.Params{fast(7, 1, 2), paper(4, 1, 1)}, 3),
	[]chain.Params{
		fast(1, 1, 0), fast(2, 1, 0), fast(4, 2, 0), fast(5, 1, 1), fast(8, 2, 1),
		fast(10, 2, 2), fast(10, 3, 1), fast(16, 4, 2),
		withDepth(fast(4, 1, 1), 1), withDepth(fast(7, 2, 1), 1), withDepth(fast(7, 2, 1), 5),
		paper(1, 1, 0), paper(8, 2, 0), paper(12, 2, 1),
	},
)

// shapesFor returns the shapes that a wish leaves open.
func shapesFor(wish *chain.Wish) ([]chain.Params, error) {
	if wish == nil {
		return stockShapes, nil
	}
	w := *wish
	if w.Nodes == chain.Unset && w.Shards == chain.Unset && w.Faults == chain.Unset && w.Preset.Protocol() != "custom" {
		return slices.DeleteFunc(slices.Clone(stockShapes), func(p chain.Params) bool { return p.Preset != w.Preset }), nil
	}
	p, err := chain.Fit(w)
	return []chain.Params{withDepth(p, stormDepth)}, err
}
