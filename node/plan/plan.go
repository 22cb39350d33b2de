// Package plan lists the shapes that a network can take, and predicts what each
// sends: the paper's Table I with real constants. It runs no network. A
// message's size is that of a real one, filled with zeros and encoded.
package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"weft/chain"
)

// usualNodes is the size of the shape that [ForShare] looks at more closely, as far as one is listed.
const usualNodes = 16

// Plan is a list of shapes, and the one of them that was asked about.
type Plan struct {
	Protocol string  `json:"protocol"`
	Chosen   Shape   `json:"chosen"`
	Shapes   []Shape `json:"shapes"`
}

// ForWish chooses the shape that [chain.Fit] gives, and lists it among the others
// with as many nodes. Its error is Fit's.
func ForWish(w chain.Wish) (Plan, error) {
	chosen, err := chain.Fit(w)
	if err != nil {
		return Plan{}, err
	}
	shapes := frontier(chosen.Nodes, w.Preset)
	if !slices.Contains(shapes, chosen) {
		shapes = append(shapes, chosen)
		slices.SortFunc(shapes, func(a, b chain.Params) int { return cmp.Or(a.Shards-b.Shards, b.Faults-a.Faults) })
	}
	return newPlan(chosen, shapes), nil
}

// ForShare is ForWish with the faults given as a share of the nodes, from 0 to
// under a third. If the wish leaves the nodes open, it lists for each number of
// shards the smallest network that tolerates that share.
func ForShare(w chain.Wish, share float64) (Plan, error) {
	if !(share >= 0 && share < 1.0/3) {
		return Plan{}, fmt.Errorf("no network tolerates a share of %.4g: it must be from 0 to under a third", share)
	}
	if w.Nodes != chain.Unset {
		w.Faults = faultsIn(w.Nodes, share)
		return ForWish(w)
	}
	var shapes []chain.Params
	for shards := 1; ; shards++ {
		p, ok := smallest(shards, share, w.Preset)
		if !ok {
			break
		}
		shapes = append(shapes, p)
	}
	chosen := w.Shards - 1
	if w.Shards == chain.Unset {
		chosen = 0
		for chosen < len(shapes)-1 && shapes[chosen].Nodes < usualNodes {
			chosen++
		}
	}
	if chosen < 0 {
		return ForWish(w) // which says why there must be a shard
	}
	if chosen >= len(shapes) {
		return Plan{}, fmt.Errorf("a share of %.4g with K=%d takes more nodes than the field has room for: N+K must be at most 256", share, chosen+1)
	}
	return newPlan(shapes[chosen], shapes), nil
}

// TradeOff returns the chosen network at each level of security, from the
// highest down, with the number of shards that is cheapest for it.
func (p Plan) TradeOff() []Shape {
	var curve []Shape
	preset := p.Chosen.params.Preset
	for _, s := range frontier(p.Chosen.Nodes, preset) {
		shape := Predict(s)
		i := slices.IndexFunc(curve, func(other Shape) bool { return other.Faults == shape.Faults })
		if i < 0 {
			curve = append(curve, shape)
		} else if shape.BytesPerTx < curve[i].BytesPerTx {
			curve[i] = shape
		}
	}
	slices.SortFunc(curve, func(a, b Shape) int { return b.Faults - a.Faults })
	return curve
}

func newPlan(chosen chain.Params, shapes []chain.Params) Plan {
	p := Plan{Protocol: chosen.Protocol(), Chosen: Predict(chosen)}
	for _, s := range shapes {
		p.Shapes = append(p.Shapes, Predict(s))
	}
	return p
}

// frontier has, for each number of shards, the most faults that fit. It has
// fewer too where that makes room for longer shards, as under a binary lookup.
func frontier(nodes int, preset chain.Preset) []chain.Params {
	var shapes []chain.Params
	for shards := 1; shards <= nodes; shards++ {
		capacity := uint32(0)
		for faults := nodes / 3; faults >= 0; faults-- {
			p, err := chain.Fit(chain.Wish{Nodes: nodes, Shards: shards, Faults: faults, Preset: preset})
			if err == nil && p.Capacity() > capacity {
				shapes, capacity = append(shapes, p), p.Capacity()
			}
		}
	}
	return shapes
}

// smallest adds faults, and the nodes that they need, until they make up the share.
func smallest(shards int, share float64, preset chain.Preset) (chain.Params, bool) {
	for faults := 0; ; faults++ {
		p, err := chain.Fit(chain.Wish{Nodes: chain.Unset, Shards: shards, Faults: faults, Preset: preset})
		if err != nil || faults >= faultsIn(p.Nodes, share) {
			return p, err == nil
		}
	}
}

// faultsIn rounds up, but not for the last bit of a product such as 0.07·100.
func faultsIn(nodes int, share float64) int { return int(math.Ceil(float64(nodes)*share - 1e-9)) }
