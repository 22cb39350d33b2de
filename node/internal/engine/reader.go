package engine

import (
	"bytes"
	"slices"
	"time"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/explorer"
	"weft/node/internal/repair"
	"weft/node/report"
	"weft/node/store"
	"weft/node/wire"
)

// maxInquests bounds the blocks that wait for verdicts. The oldest give way, and
// get theirs if someone asks to see them.
const maxInquests = 8

// reader keeps an explorer up with the ledger.
type reader struct {
	explorer.Archive
	debt debt
	// gather fetches the strips for blocks.
	blocks []consensus.Block
	gather *repair.Gather

	unjudged []uint64
	inquest  *repair.Inquest
}

// Explore makes the node decode every block from now on, if it does not yet.
// The archive may be used on any goroutine.
func (e *Engine) Explore(now time.Duration) (explorer.Archive, error) {
	if err := e.run(now, e.explore); err != nil {
		return explorer.Archive{}, err
	}
	return e.reader.Archive, nil
}

func (e *Engine) explore() {
	if e.reader == nil {
		var err error
		e.reader, err = e.restoreReader()
		e.ok(err)
	}
}

func (e *Engine) owner(coin chain.Coin) (chain.Address, bool) { return e.reader.Index.Owner(coin) }

func (e *Engine) pollReader() bool {
	r := e.reader
	if r == nil || e.err != nil {
		return false
	}
	if e.pollInquest() {
		return true
	}
	if r.gather == nil && (r.Index.Height() == e.ledger.Height() || !e.startReading()) {
		return false
	}
	requests, done := r.gather.Poll(e.now)
	e.send(requests...)
	if done {
		e.finishReading()
	}
	return done
}

func (e *Engine) startReading() bool {
	r := e.reader
	var headers []*chain.Header
	size := 0
	for height := r.Index.Height() + 1; height <= e.ledger.Height() && repair.FitsBatch(len(headers), size); height++ {
		b, err := e.store.Block(height)
		if !e.ok(err) {
			return false
		}
		r.blocks, headers, size = append(r.blocks, b), append(headers, b.Header), size+repair.Weight(e.rules.Params, b.Header)
	}
	r.gather = repair.NewGather(e.rules, e.peers, wire.ForReading, headers)
	for i, b := range r.blocks {
		if !e.ok(r.gather.Add(i, e.self, b.Strip)) {
			return false
		}
	}
	return true
}

// finishReading stores settlements before readings: after a crash between the
// two, the blocks are read again, and no payment is left pending for ever.
func (e *Engine) finishReading() {
	r := e.reader
	update := r.Index.Begin()
	var reads []store.Read
	for i, b := range r.blocks {
		r.debt.add(b.Header)
		if b.Header.Depth == 0 {
			continue
		}
		strips := r.gather.Strips(i)
		receivers := e.rules.Receivers(chain.Proof{Decision: b.Decision, Strips: strips})
		owners, err := update.Apply(b.Decision, receivers)
		if !e.ok(err) {
			return
		}
		e.pool.Settle(b.Decision, owners, receivers)
		reads = append(reads, store.Read{
			Height: b.Header.Height, Reading: explorer.Reading{Strips: strips, Owners: owners},
			Touched: touched(b.Decision, owners, receivers),
		})
		if b.Indicator().Count() > 0 {
			r.enqueue(b.Header.Height)
		}
	}
	height := r.blocks[len(r.blocks)-1].Header.Height
	r.blocks, r.gather = nil, nil
	if e.savePayments(); e.err != nil || len(reads) > 0 && !e.ok(e.store.SaveReadings(reads, height)) {
		return
	}
	update.Commit(height)
	if r.debt.due(e.ledger.Supply()) {
		e.ok(e.store.SaveIndex(r.Index.Checkpoint()))
	}
}

// touched lists, in order, the addresses at either end of a block's confirmed payments.
func touched(d chain.Decision, owners, receivers []chain.Address) []chain.Address {
	h := d.Header
	seen := map[chain.Address]bool{}
	var addresses []chain.Address
	for place := range h.Listed() {
		i := place.Index(h.Shards(), h.Depth)
		for _, address := range [...]chain.Address{owners[i], receivers[i]} {
			if !seen[address] && !d.Indicator().Bit(place.Group(h.Depth)) {
				seen[address], addresses = true, append(addresses, address)
			}
		}
	}
	slices.SortFunc(addresses, func(a, b chain.Address) int { return bytes.Compare(a[:], b[:]) })
	return addresses
}

// Judge asks for the verdicts of a block that the explorer has read, and that has failed groups.
func (e *Engine) Judge(now time.Duration, height uint64) error {
	return e.run(now, func() { e.reader.enqueue(height) })
}

func (r *reader) enqueue(height uint64) {
	if slices.Contains(r.unjudged, height) || r.inquest != nil && r.inquest.Decision().Header.Height == height {
		return
	}
	if len(r.unjudged) == maxInquests {
		r.unjudged = slices.Delete(r.unjudged, 0, 1)
	}
	r.unjudged = append(r.unjudged, height)
}

func (e *Engine) pollInquest() bool {
	r := e.reader
	if r.inquest == nil {
		if len(r.unjudged) == 0 {
			return false
		}
		last := len(r.unjudged) - 1
		b, err := e.store.Block(r.unjudged[last])
		if !e.ok(err) {
			return false
		}
		r.unjudged = r.unjudged[:last]
		r.inquest = repair.NewInquest(e.now, e.rules, e.peers, b.Decision, chain.Strip{Node: e.self, Data: b.Results})
	}
	requests, checks, done := r.inquest.Poll(e.now)
	e.send(requests...)
	if !done {
		return false
	}
	d := r.inquest.Decision()
	r.inquest = nil
	if checks != nil && e.ok(e.store.SaveChecks(d.Header.Height, checks)) {
		e.announce(report.Event{Kind: report.VerdictEvent, Height: d.Header.Height, Reason: explorer.Explain(explorer.Describe(e.rules.Params, d, checks))})
	}
	return true
}
