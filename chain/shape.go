package chain

import (
	"cmp"
	"fmt"
	"strings"
)

// Unset marks a number in a [Wish] that [Fit] should choose.
const Unset = -1

const (
	defaultNodes = 16
	// roomyDegree is what Fit aims for under a binary lookup: 2,048 slots a shard.
	roomyDegree = 12
	// crampedDegree is the least that Fit accepts under one: 64 slots a shard,
	// enough for the funded accounts and a few blocks.
	crampedDegree = 7
)

// Wish is a shape with any of its numbers [Unset]. A zero Preset stands for [Fast].
type Wish struct {
	Nodes, Shards, Faults int
	Preset                Preset
}

// ShapeError is a shape that cannot run.
type ShapeError struct {
	problem, hint string
}

func (e *ShapeError) Error() string { return e.problem }

// Hint names the nearest shapes that work.
func (e *ShapeError) Hint() string { return e.hint }

// Fit completes a wish, or returns a [*ShapeError].
func Fit(w Wish) (Params, error) {
	p := Params{Nodes: w.Nodes, Shards: w.Shards, Faults: w.Faults, Preset: cmp.Or(w.Preset, Fast())}
	shards, faults, roomy, least := 4, 2, baseDegree, baseDegree
	if p.Lookup == LookupBinary {
		shards, faults, roomy, least = 2, 1, roomyDegree, crampedDegree
	}
	if p.Nodes == Unset {
		if p.Shards == Unset {
			p.Shards = shards
		}
		if p.Faults != Unset {
			faults = p.Faults
		}
		p.Nodes = nodesNeeded(p.Shards, faults, roomy)
		if w.Shards == Unset || w.Faults == Unset {
			p.Nodes = max(p.Nodes, defaultNodes)
		}
	}
	if p.Shards == Unset {
		// Left alone, a quarter of the nodes are spent on tolerating faults.
		p.Shards = 1 + (p.Nodes*3/4)/roomy
		if p.Lookup == LookupRow {
			p.Shards = (p.Nodes + 1) / 4
		}
		if p.Faults != Unset {
			p.Shards = 1 + (p.Nodes-3*p.Faults-1)/roomy
		}
		p.Shards = max(1, min(p.Shards, fieldSize-p.Nodes))
	}
	if p.Faults == Unset {
		p.Faults = max(0, (p.Nodes-nodesNeeded(p.Shards, 0, roomy))/3)
		if p.Faults == 0 && nodesNeeded(p.Shards, 1, least) <= p.Nodes {
			p.Faults = 1
		}
	}
	if err := p.checkShape(least); err != nil {
		return Params{}, err
	}
	p.MaxDepth = defaultDepth(p)
	return p, p.Validate()
}

// defaultDepth makes blocks large enough to hide the cost of the certificates,
// and strips small enough, under 3 MB, for many nodes to share one machine.
func defaultDepth(p Params) int {
	if p.Segment == SegmentEntry {
		return max(1, 16/p.Shards) // every entry costs each node a signature and a check
	}
	return max(4, min(512/p.Shards, 4096/(p.Shards*p.Shards)))
}

// nodesNeeded is the bound of the paper's Theorem 1.
func nodesNeeded(shards, faults, degree int) int { return (shards-1)*degree + 3*faults + 1 }

func (p Params) checkShape(degree int) error {
	n, k, f := p.Nodes, p.Shards, p.Faults
	switch {
	case k < 1 || k >= fieldSize:
		return &ShapeError{fmt.Sprintf("a network cannot have %d shards", k), "try --shards 4, or --shards 1 for plain replication"}
	case f < 0 || f >= fieldSize:
		return &ShapeError{fmt.Sprintf("a network cannot tolerate %d faults", f), "try --faults 1"}
	case n < 1:
		return &ShapeError{fmt.Sprintf("a network cannot have %d nodes", n), "try --nodes 16"}
	case n > fieldSize-k:
		return &ShapeError{
			fmt.Sprintf("%s and %s each need a point of the field, and it has only %d", count(n, "node"), count(k, "shard"), fieldSize),
			"try fewer: --nodes 196 --shards 49 fits",
		}
	}
	needed := nodesNeeded(k, f, degree)
	if n >= needed {
		return nil
	}
	var tries []string
	if needed+k <= fieldSize {
		tries = append(tries, fmt.Sprintf("--nodes %d", needed))
	}
	if spare := n - 3*f - 1; spare >= 0 {
		tries = append(tries, fmt.Sprintf("--shards %d", 1+spare/degree))
	}
	if spare := n - nodesNeeded(k, 0, degree); spare >= 0 {
		tries = append(tries, fmt.Sprintf("--faults %d", spare/3))
	}
	if len(tries) == 0 {
		tries = append(tries, fmt.Sprintf("--shards 1 --faults %d", (n-1)/3))
	}
	plan := fmt.Sprintf("weft plan --nodes %d", n)
	if p.Lookup == LookupBinary {
		plan += " --protocol paper"
	}
	return &ShapeError{
		fmt.Sprintf("%s cannot run %s with %s: that needs (%d−1)·%d + 3·%d + 1 = %d",
			count(n, "node"), count(k, "shard"), count(f, "fault"), k, degree, f, needed),
		fmt.Sprintf("try %s; %q lists what fits", strings.Join(tries, ", or "), plan),
	}
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
