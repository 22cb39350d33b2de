package consensus

import (
	"bytes"
	"maps"
	"slices"

	"weft/chain"
	"weft/node/report"
)

// maxSightings bounds the proposals, and the commit QCs, that are kept for
// heights just ahead of the ledger. A node further behind than this repairs.
const maxSightings = 4

// sighting is a proposal as it arrived, unchecked. It may be decided although it
// came too late or too early for a vote.
type sighting struct {
	hash chain.Hash
	Held
}

func (r *Replica) sight(hash chain.Hash, h Held) {
	if h.Header.Height <= r.ledger.Height() {
		return
	}
	if len(r.sightings) == maxSightings {
		r.sightings = slices.Delete(r.sightings, 0, 1)
	}
	r.sightings = append(r.sightings, sighting{hash, h})
}

// wantsCommit reports whether a commit QC of this height would be of use.
func (r *Replica) wantsCommit(height uint64) bool {
	return height > r.ledger.Height() && height+maxSightings > r.Decided() && r.commits[height] == nil
}

// noteDecided takes a verified commit QC.
func (r *Replica) noteDecided(c *chain.Certificate) {
	if r.wantsCommit(c.Height) {
		r.commits[c.Height] = c
	}
	if c.Height > r.Decided() {
		r.record.Decided = c
		r.failures = 0
	}
	maps.DeleteFunc(r.commits, func(height uint64, _ *chain.Certificate) bool { return height+maxSightings <= r.Decided() })
}

// decideReady appends every next block whose commit QC and strips are here.
func (r *Replica) decideReady() {
	for {
		c := r.commits[r.ledger.Height()+1]
		if c == nil {
			return
		}
		held := r.stripsFor(c.Header)
		if held == nil {
			return
		}
		b := Block{Decision: chain.Decision{Header: held.Header, Certificate: *c}, Strip: held.Strips.Incoming}
		if b.Indicator().Count() > 0 {
			b.Results = r.results(held)
		}
		r.append(b)
	}
}

// stripsFor finds this node's agreeing strips for a decided header.
func (r *Replica) stripsFor(hash chain.Hash) *holding {
	if held := r.held[hash]; held != nil {
		return held
	}
	var found *holding
	r.sightings = slices.DeleteFunc(r.sightings, func(s sighting) bool {
		if s.hash == hash && found == nil && r.rules.Checker(s.Header).Agree(r.keys.Node, s.Strips) == nil {
			found = &holding{Held: s.Held}
		}
		return s.hash == hash
	})
	return found
}

// Append takes repaired blocks, in order, whose decisions the caller has
// verified. It skips those that the ledger already has.
func (r *Replica) Append(blocks []Block) Effects {
	var last *chain.Certificate
	for _, b := range blocks {
		if b.Header.Height == r.ledger.Height()+1 {
			last = &b.Certificate
			r.noteDecided(last)
			r.append(b)
		}
	}
	if last != nil && last.View >= r.round.view {
		r.enterView(last)
	}
	return r.advance()
}

func (r *Replica) append(b Block) {
	h := b.Header
	if h.Parent != r.ledger.Tip() {
		// Only more than f faulty nodes can certify two blocks at one height.
		r.out.Fork = &ForkError{Height: h.Height - 1}
		delete(r.commits, h.Height)
		return
	}
	r.ledger.Append(b.Decision, b.Strip)
	r.out.Save.Blocks = append(r.out.Save.Blocks, b)
	delete(r.commits, h.Height)
	r.releaseDecided()

	outcome := report.Outcome{Hash: b.Hash(), Depth: h.Depth}
	outcome.Confirmed, outcome.Invalidated = h.Outcome(b.Indicator())
	r.out.Events = append(r.out.Events, report.Event{
		Kind: report.BlockEvent, Node: r.keys.Node, View: b.Certificate.View, Height: h.Height, Phase: chain.Decide, Outcome: &outcome,
	})
}

// releaseDecided lets go of the strips for heights that the ledger has.
func (r *Replica) releaseDecided() {
	for hash, held := range r.held {
		if held.Header.Height <= r.ledger.Height() {
			delete(r.held, hash)
			r.out.Save.Release = append(r.out.Save.Release, hash)
		}
	}
	slices.SortFunc(r.out.Save.Release, func(a, b chain.Hash) int { return bytes.Compare(a[:], b[:]) })
	r.sightings = slices.DeleteFunc(r.sightings, func(s sighting) bool { return s.Header.Height <= r.ledger.Height() })
}
