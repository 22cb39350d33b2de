package engine

import (
	"fmt"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/internal/repair"
	"weft/node/report"
	"weft/node/wire"
)

func (e *Engine) pollCatchUp() bool {
	requests, blocks := e.catchUp.Poll(e.now, e.ledger.Height(), e.replica.Decided())
	e.send(requests...)
	if blocks == nil {
		return false
	}
	from := e.ledger.Height() + 1
	e.apply(e.replica.Append(blocks))
	if to := e.ledger.Height(); to >= from {
		e.counters.Repaired += to - from + 1
		what := fmt.Sprintf("strips for blocks %d to %d", from, to)
		if from == to {
			what = fmt.Sprintf("strip for block %d", to)
		}
		e.announce(report.Event{Kind: report.RepairEvent, Height: to, Reason: fmt.Sprintf("node %d rebuilt its %s from its peers' strips", e.self, what)})
	}
	return true
}

func (e *Engine) pollLacking() bool {
	h := e.replica.Lacking()
	if h == nil {
		e.lacking = nil
		return false
	}
	if e.lacking == nil || e.lacking.Headers()[0] != h {
		e.lacking = repair.NewGather(e.rules, e.peers, wire.ForProposal, []*chain.Header{h})
	}
	requests, done := e.lacking.Poll(e.now)
	e.send(requests...)
	if done {
		e.apply(e.replica.Supply(consensus.Held{Header: h, Strips: repair.SplitStrips(h, e.lacking.Rebuild(0, e.self))}))
	}
	return done
}

// answered hands an answer to whatever asked. An error names the sender's fault.
func (e *Engine) answered(from int, a *wire.Answer) error {
	switch r, purpose := e.reader, a.Request.Purpose; {
	case purpose == wire.ForHeaders || purpose == wire.ForRepair:
		return e.catchUp.Receive(from, a)
	case purpose == wire.ForProposal && e.lacking != nil:
		return e.lacking.Receive(from, a)
	case purpose == wire.ForReading && r != nil && r.gather != nil:
		return r.gather.Receive(from, a)
	case purpose == wire.ForVerdicts && r != nil && r.inquest != nil:
		r.inquest.Receive(from, a)
	}
	return nil
}
