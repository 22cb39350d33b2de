// Package inspect works out what the screens show and the lessons claim about a
// block: how each place fared, and what some nodes' strips decode to.
package inspect

import (
	"fmt"
	"slices"
	"strings"

	"weft/chain"
	"weft/node/report"
)

// Waiting is the finding for a listed place of a block that has no indicator yet.
const Waiting report.Finding = "waiting"

// Grid is a block, decided or only proposed, as a finding for each place.
type Grid struct {
	Height        uint64
	Shards, Depth int
	Decided       bool
	// Judged is set once the indicator is known.
	Judged bool

	firstSlot uint32
	spends    []uint32
	findings  []report.Finding
	failed    chain.Indicator
	culprits  []report.Verdict
	counts    map[report.Finding]int
}

func newGrid(height uint64, shards, depth int, firstSlot uint32) *Grid {
	places := shards * shards * depth
	return &Grid{
		Height: height, Shards: shards, Depth: depth, firstSlot: firstSlot,
		spends: slices.Repeat([]uint32{chain.Empty}, places), failed: chain.NewBits(shards * depth),
		findings: slices.Repeat([]report.Finding{report.Empty}, places),
	}
}

// Proposed lays out a header. The indicator is nil until it is known.
func Proposed(h *chain.Header, indicator chain.Indicator) *Grid {
	g := newGrid(h.Height, h.Shards(), h.Depth, h.FirstSlot)
	copy(g.spends, h.Spends)
	if g.Judged = indicator != nil && indicator.Check(h.Groups()) == nil; g.Judged {
		g.failed = indicator
	}
	return g.judge(nil)
}

// Decided lays out a block. It leaves out whatever lies outside the network's shape.
func Decided(p chain.Params, b *report.Block) *Grid {
	g := newGrid(b.Height, p.Shards, min(max(b.Depth, 0), p.MaxDepth), b.FirstSlot)
	g.Decided, g.Judged = true, true
	for from, row := range b.Spends {
		for to, tiny := range row {
			for layer, slot := range tiny {
				if place := (chain.Place{From: from, To: to, Layer: layer}); slot != nil && g.Has(place) {
					g.spends[g.index(place)] = *slot
				}
			}
		}
	}
	for from, row := range b.Indicator {
		for layer, bit := range row {
			if place := (chain.Place{From: from, Layer: layer}); bit != 0 && g.Has(place) {
				g.failed.Set(place.Group(g.Depth))
			}
		}
	}
	return g.judge(b.Verdicts)
}

func (g *Grid) judge(verdicts []report.Verdict) *Grid {
	for i, slot := range g.spends {
		switch {
		case slot == chain.Empty:
		case !g.Judged:
			g.findings[i] = Waiting
		case g.Failed(i/g.Depth/g.Shards, i%g.Depth):
			g.findings[i] = report.Unknown
		default:
			g.findings[i] = report.Valid
		}
	}
	for _, v := range verdicts {
		if !g.Has(v.Place) {
			continue
		}
		if g.findings[g.index(v.Place)] = v.Finding; v.Finding == report.Culprit {
			g.culprits = append(g.culprits, v)
		}
	}
	g.counts = map[report.Finding]int{}
	for _, finding := range g.findings {
		g.counts[finding]++
	}
	return g
}

func (g *Grid) index(p chain.Place) int { return p.Index(g.Shards, g.Depth) }

// Has reports whether the block has such a place.
func (g *Grid) Has(p chain.Place) bool {
	return min(p.From, p.To, p.Layer) >= 0 && max(p.From, p.To) < g.Shards && p.Layer < g.Depth
}

// At returns how a place fared.
func (g *Grid) At(p chain.Place) report.Finding {
	if !g.Has(p) {
		return report.Empty
	}
	return g.findings[g.index(p)]
}

// Tiny returns the findings of tiny block (from, to), by layer.
func (g *Grid) Tiny(from, to int) []report.Finding {
	return g.findings[g.index(chain.Place{From: from, To: to}):][:g.Depth]
}

// Spent returns the coin that a place lists, if it lists one.
func (g *Grid) Spent(p chain.Place) (chain.Coin, bool) {
	if !g.Has(p) || g.spends[g.index(p)] == chain.Empty {
		return chain.Coin{}, false
	}
	return chain.Coin{Community: uint8(p.From), Slot: g.spends[g.index(p)]}, true
}

// Made returns the coin that a valid place makes.
func (g *Grid) Made(p chain.Place) chain.Coin {
	return chain.Coin{Community: uint8(p.To), Slot: g.firstSlot + uint32(p.Group(g.Depth))}
}

// Failed returns the indicator's entry for a group.
func (g *Grid) Failed(from, layer int) bool {
	return layer < g.Depth && g.failed.Bit(from*g.Depth+layer)
}

// FailedGroups counts the ones in the indicator.
func (g *Grid) FailedGroups() int { return g.failed.Count() }

// Count returns the number of places with a finding.
func (g *Grid) Count(f report.Finding) int { return g.counts[f] }

// Places is K²·Q.
func (g *Grid) Places() int { return len(g.findings) }

// Listed counts the places that are not empty.
func (g *Grid) Listed() int { return g.Places() - g.Count(report.Empty) }

// Culprits lists the places that failed a check.
func (g *Grid) Culprits() []report.Verdict { return g.culprits }

// Crime names what a culprit did, and the checks that caught it.
func Crime(v report.Verdict) (name, checks string) {
	checks = strings.Join(v.Failed, " and ") + " check"
	switch {
	case len(v.Failed) != 1:
		return "an invalid transaction", checks + "s"
	case v.Failed[0] == "address":
		return "a theft", checks
	}
	return "a forgery", checks
}

// TinyName is the paper's name for the tiny block of a place.
func TinyName(p chain.Place) string { return fmt.Sprintf("b(%d,%d)", p.From, p.To) }

// Shown returns the block to draw for a snapshot, or nil before the first. A
// pinned block comes first. Otherwise a running network shows its last decided
// block, which holds still long enough to read, and a paused one the block
// that it is in the middle of.
func Shown(p chain.Params, s *report.Snapshot, pinned *report.Block) *Grid {
	round := s.Round
	underWay := round.Header != nil && round.Header.Depth > 0 && round.Height > s.Status.Height
	switch {
	case pinned != nil:
		return Decided(p, pinned)
	case underWay && (s.Status.Paused || s.Latest == nil):
		return Proposed(round.Header, round.Indicator)
	case s.Latest != nil:
		return Decided(p, s.Latest)
	}
	return nil
}
