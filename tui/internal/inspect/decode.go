package inspect

import (
	"context"
	"fmt"
	"slices"

	"weft/chain"
)

// Source is the part of a [report.Service] that holds strips.
type Source interface {
	Proof(ctx context.Context, height uint64) (chain.Proof, error)
	Strip(ctx context.Context, height uint64, node int) (chain.Strip, error)
}

// Opened is a decided block with the address in each of its places.
type Opened struct {
	chain.Proof
	// Receivers is in the order of [chain.Place.Index].
	Receivers []chain.Address
	// Sample is a place of the group with the most transactions: the best one to show.
	Sample chain.Place

	rules  *chain.Rules
	source Source
}

// Open fetches a block's proof, checks it, and decodes it.
func Open(ctx context.Context, source Source, rules *chain.Rules, height uint64) (*Opened, error) {
	proof, err := source.Proof(ctx, height)
	if err != nil {
		return nil, err
	}
	if _, err := rules.CheckProof(proof); err != nil {
		return nil, fmt.Errorf("the proof of block %d is false: %w", height, err)
	}
	o := &Opened{Proof: proof, Receivers: rules.Receivers(proof), rules: rules, source: source}
	members, most := make([]int, proof.Header.Groups()), 0
	for place := range proof.Header.Listed() {
		group := place.Group(proof.Header.Depth)
		if members[group]++; members[group] > most {
			o.Sample, most = place, members[group]
		}
	}
	return o, nil
}

// Receiver returns the plain address in a place.
func (o *Opened) Receiver(p chain.Place) chain.Address {
	return o.Receivers[p.Index(o.rules.Shards, o.Header.Depth)]
}

// Stored returns the strip that a node holds. If the node cannot be asked, the
// proof may still have its strip.
func (o *Opened) Stored(ctx context.Context, node int) (chain.Strip, error) {
	strip, err := o.source.Strip(ctx, o.Header.Height, node)
	if err != nil {
		if i := slices.IndexFunc(o.Strips, func(s chain.Strip) bool { return s.Node == node }); i >= 0 {
			return o.Strips[i], nil
		}
		return chain.Strip{}, err
	}
	if want := o.Header.Groups() * o.rules.Width(); strip.Node != node || len(strip.Data) != want {
		return chain.Strip{}, fmt.Errorf("what came for node %d is not its strip of %d bytes", node, want)
	}
	return strip, nil
}

// Mixed returns the coded address that a strip holds for a place's group.
func (o *Opened) Mixed(strip []byte, p chain.Place) chain.Address {
	return chain.Address(strip[p.Group(o.Header.Depth)*o.rules.Width():])
}

// Decoding is what some nodes' strips give when they are interpolated.
type Decoding struct {
	// Nodes gave a strip. Missing says why any other did not.
	Nodes   []int
	Missing error
	// Sample holds what came out for the sample's group, by column.
	Sample []chain.Address
	// Right counts the Listed places whose address came out right.
	Right, Listed int
}

// Decode interpolates the stored strips of distinct nodes, however few.
func (o *Opened) Decode(ctx context.Context, nodes []int) Decoding {
	var d Decoding
	var strips []chain.Strip
	for _, node := range nodes {
		strip, err := o.Stored(ctx, node)
		if err != nil {
			d.Missing = err
			continue
		}
		d.Nodes, strips = append(d.Nodes, node), append(strips, strip)
	}
	if len(strips) == 0 || o.Header.Depth == 0 {
		return d
	}
	columns := make([][]byte, o.rules.Shards)
	for to := range columns {
		columns[to] = o.rules.Interpolate(strips, byte(to))
		d.Sample = append(d.Sample, o.Mixed(columns[to], o.Sample))
	}
	for place := range o.Header.Listed() {
		if d.Listed++; o.Mixed(columns[place.To], place) == o.Receiver(place) {
			d.Right++
		}
	}
	return d
}
