package api

import (
	"cmp"
	"errors"
	"slices"

	"weft/chain"
	"weft/node/report"
)

// These checks do not make an answer true. They make it fit together, so that a
// caller can index one part by another without a node being able to crash it.

// maxPoints bounds N+K, which each need a point of the field.
const maxPoints = 256

func expect(holds bool, otherwise string) error {
	if holds {
		return nil
	}
	return errors.New(otherwise)
}

func below(limit int, numbers ...int) bool {
	return !slices.ContainsFunc(numbers, func(n int) bool { return n < 0 || n >= limit })
}

func checkStatus(s report.Status) error {
	return expect(below(maxPoints, s.Nodes, s.Shards-1, s.Nodes+s.Shards-1) && below(s.Nodes, s.Faults, s.Leader, s.Node), "no network has such a shape")
}

func checkAdmissions(admissions []chain.Admission, txs []*chain.Transaction) error {
	matches := func(a chain.Admission, tx *chain.Transaction) bool { return a.ID == tx.ID() }
	return expect(slices.EqualFunc(admissions, txs, matches), "it is not about the transactions that were submitted")
}

func checkSettlements(settlements []chain.Settlement, ids []chain.Hash) error {
	statuses := []chain.Status{chain.Pending, chain.Confirmed, chain.Invalid, chain.Conflict}
	strange := func(s chain.Settlement) bool {
		return !slices.Contains(ids, s.ID) || !slices.Contains(statuses, s.Status)
	}
	return expect(len(settlements) <= len(ids) && !slices.ContainsFunc(settlements, strange), "it has a transaction that was not asked about, or an unknown status")
}

func checkBlock(b report.Block) error {
	shards := len(b.Spends)
	fits := shards > 0 && len(b.Indicator) == shards
	for from := 0; fits && from < shards; from++ {
		fits = len(b.Spends[from]) == shards && len(b.Indicator[from]) == b.Depth &&
			!slices.ContainsFunc(b.Spends[from], func(tiny []*uint32) bool { return len(tiny) != b.Depth })
	}
	for _, v := range b.Verdicts {
		fits = fits && below(shards, v.From, v.To) && below(b.Depth, v.Layer)
	}
	return expect(fits, "the parts of its block differ in size")
}

func checkEvent(e report.Event) error {
	return expect(e.Kind != report.BlockEvent || e.Outcome != nil, "a block event has no outcome")
}

func checkSnapshot(s report.Snapshot) error {
	nodes, shards := s.Status.Nodes, s.Status.Shards
	fits := len(s.Nodes) == nodes && roundFits(s.Round, s.Status)
	for i, n := range s.Nodes {
		fits = fits && n.Node == i
	}
	for _, v := range s.Views {
		fits = fits && roundFits(v.Round, s.Status)
	}
	for _, e := range s.Events {
		fits = fits && checkEvent(e) == nil
	}
	if b := s.Latest; b != nil {
		fits = fits && checkBlock(*b) == nil && len(b.Spends) == shards
	}
	if c := s.Coding; c != nil {
		fits = fits && codingFits(c, s.Status)
	}
	return cmp.Or(checkStatus(s.Status), expect(fits, "the parts of its snapshot do not fit together"))
}

func roundFits(r report.Round, s report.Status) bool {
	fits := below(s.Nodes, r.Leader) && below(s.Nodes, r.TimedOut...)
	for _, tally := range r.Tallies {
		fits = fits && below(s.Nodes, tally.Voters...)
	}
	return fits && (r.Header == nil || headerFits(r.Header, s, r.Indicator))
}

func codingFits(c *report.Coding, s report.Status) bool {
	fits := below(s.Nodes, c.Node) && len(c.Partials) <= s.Nodes && below(s.Shards, c.Sample.From, c.Sample.To)
	for _, entry := range c.Column {
		fits = fits && below(s.Nodes, entry.Node)
	}
	return fits && c.Header != nil && headerFits(c.Header, s, append([]chain.Indicator{c.Vector, c.Merged}, c.Partials...)...)
}

// headerFits lets an indicator be empty, which stands for not yet known.
func headerFits(h *chain.Header, s report.Status, indicators ...chain.Indicator) bool {
	misfit := func(g chain.Indicator) bool { return len(g) > 0 && g.Check(h.Groups()) != nil }
	return h.Shards() == s.Shards && len(h.Incoming.Hashes) == s.Nodes && !slices.ContainsFunc(indicators, misfit)
}
