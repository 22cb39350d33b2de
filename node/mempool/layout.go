package mempool

import (
	"slices"

	"weft/chain"
)

// lightPlaces is about what a block's certificates cost, counted in places. A
// block this small takes every offer, however much padding that needs.
const lightPlaces = 256

// offers is what one entry has offered for a view.
type offers struct {
	view           uint64
	messages       int
	retries, fresh []chain.Envelope
}

// seat is the place that a layout gives an offer.
type seat struct {
	entry    int
	envelope chain.Envelope
	layer    int
}

// layout seats offers in a block, ordered by layer. Entries take turns from
// first on. So whatever the others offer, an entry comes first when it leads.
func layout(r *chain.Rules, l *chain.Ledger, byEntry []offers, first int) []seat {
	limit, shards := r.DepthLimit(l.Slots()), r.Shards
	turns := takeTurns(shards, l, byEntry, first)
	var seats []seat
	// next is the first free layer of each tiny block.
	next := make([]int, shards*shards)
	place := func(s seat, limit int) {
		e := s.envelope
		if layer := &next[int(e.Coin.Community)*shards+int(e.To)]; *layer < limit {
			s.layer = *layer
			seats, *layer = append(seats, s), *layer+1
		}
	}

	longest := 0
	for _, t := range turns {
		longest = max(longest, len(t.fresh))
	}
	for i, t := range turns {
		if len(t.retries) == 0 {
			continue
		}
		// An entry can call anything a retry, so retries leave half the room to
		// the rest. An odd layer, which may be the only one, is for the leader's own.
		retryLimit := limit
		if longest > 0 && i == 0 {
			retryLimit = (limit + 1) / 2
		} else if longest > 0 {
			retryLimit = limit / 2
		}
		for _, s := range t.retries {
			place(s, retryLimit)
		}
		// Close these groups, so that no stranger's theft can sink a retry again.
		for row := range slices.Chunk(next, shards) {
			used := slices.Max(row)
			for to := range row {
				row[to] = used
			}
		}
	}
	retryDepth := slices.Max(next)
	for i := range longest {
		for _, t := range turns {
			if i < len(t.fresh) {
				place(t.fresh[i], limit)
			}
		}
	}

	slices.SortStableFunc(seats, func(a, b seat) int { return a.layer - b.layer })
	return seats[:worthSeating(seats, shards, retryDepth+1)]
}

// turn is the offers of one entry that may be seated.
type turn struct{ retries, fresh []seat }

// takeTurns drops impossible offers, and gives each coin to the first entry that
// claims it. A retry has no better right: else a false one could freeze any coin.
func takeTurns(shards int, l *chain.Ledger, byEntry []offers, first int) []turn {
	taken := map[chain.Coin]bool{}
	turns := make([]turn, len(byEntry))
	for i := range turns {
		entry := (first + i) % len(byEntry)
		grant := func(envelopes []chain.Envelope) (granted []seat) {
			for _, e := range envelopes {
				if int(e.To) < shards && l.Live(e.Coin) && !taken[e.Coin] {
					granted, taken[e.Coin] = append(granted, seat{entry: entry, envelope: e}), true
				}
			}
			return granted
		}
		turns[i] = turn{grant(byEntry[entry].retries), grant(byEntry[entry].fresh)}
	}
	return turns
}

// worthSeating picks Q: it cuts the seats, ordered by layer, after the layer at
// which the block carries the most for its cost. Padding costs as much as payments.
// It keeps leastDepth layers, or sparse retries could crowd out everything behind them.
func worthSeating(seats []seat, shards, leastDepth int) int {
	best, bestYield := 0, 0.0
	for i, s := range seats {
		if i+1 < len(seats) && seats[i+1].layer == s.layer {
			continue
		}
		places := (s.layer + 1) * shards * shards
		yield := float64(i+1) / float64(places+lightPlaces)
		if s.layer < leastDepth || places <= lightPlaces || yield >= bestYield {
			best, bestYield = i+1, yield
		}
	}
	return best
}
