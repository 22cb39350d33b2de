package repair

import (
	"slices"
	"time"

	"weft/chain"
	"weft/node/wire"
)

// verdictPatience is how long an inquest lasts. Verdicts are only for display,
// and a block that too many nodes repaired has too few result strips for ever.
const verdictPatience = time.Second

// Inquest finds the culprits of a block with failed groups, from the nodes' result strips.
type Inquest struct {
	rules    *chain.Rules
	decision chain.Decision
	results  []chain.Strip
	checks   []chain.Checks
	ends     time.Duration
	*inquiry
}

// NewInquest starts with the node's own result strip, which may be nil.
func NewInquest(now time.Duration, r *chain.Rules, peers *Peers, d chain.Decision, own chain.Strip) *Inquest {
	request := wire.Request{Purpose: wire.ForVerdicts, From: d.Header.Height, Count: 1, Last: d.Hash()}
	q := &Inquest{rules: r, decision: d, ends: now + verdictPatience, inquiry: newInquiry(peers, request, 0)}
	q.add(own)
	return q
}

// Decision is the block in question.
func (q *Inquest) Decision() chain.Decision { return q.decision }

// Receive takes a peer's answer. Decoding finds the false ones.
func (q *Inquest) Receive(from int, a *wire.Answer) {
	if q.answered(from, a) && len(a.Strips) == 1 {
		q.add(chain.Strip{Node: from, Data: a.Strips[0]})
	}
}

func (q *Inquest) add(s chain.Strip) {
	known := slices.ContainsFunc(q.results, func(other chain.Strip) bool { return other.Node == s.Node })
	if q.checks == nil && !known && len(s.Data) == q.decision.Header.Groups()*chain.ResultSize {
		q.results = append(q.results, s)
		q.checks, _ = q.rules.DecodeChecks(q.decision.Header, q.results) // an error means that more are needed
	}
}

// Poll returns the requests that are due. When it is done, checks is nil if they stay unknown.
func (q *Inquest) Poll(now time.Duration) (requests []wire.Addressed, checks []chain.Checks, done bool) {
	if q.checks != nil || now >= q.ends {
		return nil, q.checks, true
	}
	return q.poll(now, q.rules.Nodes), nil, false
}

// Deadline is when Poll is next due. A nil inquest has none.
func (q *Inquest) Deadline() time.Duration {
	if q == nil {
		return never
	}
	return min(q.deadline, q.ends)
}
