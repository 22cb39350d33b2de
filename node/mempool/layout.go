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
	retries, fresh []chain.Envelope
}

// seat is the place that a layout gives an offer.
type seat struct {
	entry    int
	envelope chain.Envelope
	layer    int
}

// layout seats offers in a block, ordered by layer. Entries take turns, from
// first on, both for room and for a coin that several of them claim.
func layout(r *chain.Rules, l *chain.Ledger, byEntry []offers, first int) []seat {
	limit, shards := r.DepthLimit(l.Slots()), r.Shards
	var seats []seat
	taken := map[chain.Coin]bool{}
	// next is the first free layer of each tiny block.
	next := make([]int, shards*shards)
	place := func(entry int, e chain.Envelope, limit int) {
		if int(e.Coin.Community) >= shards || int(e.To) >= shards || taken[e.Coin] || !l.Live(e.Coin) {
			return
		}
		if layer := &next[int(e.Coin.Community)*shards+int(e.To)]; *layer < limit {
			seats, taken[e.Coin] = append(seats, seat{entry, e, *layer}), true
			*layer++
		}
	}

	longest := 0
	for _, o := range byEntry {
		longest = max(longest, len(o.fresh))
	}
	// An entry can call anything a retry, so retries leave half the room to the rest.
	retryLimit := limit
	if longest > 0 {
		retryLimit = (limit + 1) / 2
	}
	for turn := range byEntry {
		entry := (first + turn) % len(byEntry)
		if len(byEntry[entry].retries) == 0 {
			continue
		}
		for _, e := range byEntry[entry].retries {
			place(entry, e, retryLimit)
		}
		// Close these groups, so that no stranger's theft can sink a retry again.
		for row := range slices.Chunk(next, shards) {
			used := slices.Max(row)
			for to := range row {
				row[to] = used
			}
		}
	}
	for i := range longest {
		for turn := range byEntry {
			if entry := (first + turn) % len(byEntry); i < len(byEntry[entry].fresh) {
				place(entry, byEntry[entry].fresh[i], limit)
			}
		}
	}

	slices.SortStableFunc(seats, func(a, b seat) int { return a.layer - b.layer })
	return seats[:worthSeating(seats, shards)]
}

// worthSeating picks Q: it cuts the seats, ordered by layer, after the layer at
// which the block carries the most for its cost. Padding costs as much as payments.
func worthSeating(seats []seat, shards int) int {
	best, bestYield := 0, 0.0
	for i, s := range seats {
		if i+1 < len(seats) && seats[i+1].layer == s.layer {
			continue
		}
		places := (s.layer + 1) * shards * shards
		yield := float64(i+1) / float64(places+lightPlaces)
		if best == 0 || places <= lightPlaces || yield >= bestYield {
			best, bestYield = i+1, yield
		}
	}
	return best
}
