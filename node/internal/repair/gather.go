package repair

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"weft/chain"
	"weft/node/wire"
)

// Gather collects K agreeing strips for each of a run of headers.
type Gather struct {
	rules    *chain.Rules
	headers  []*chain.Header
	checkers []chain.Checker
	strips   [][]chain.Strip
	*inquiry
}

// FitsBatch reports whether one more block can join a batch that so far has the
// given number of blocks and bytes. The asker and the server count alike.
func FitsBatch(blocks, bytes int) bool {
	return blocks < wire.MaxBatchBlocks && bytes < wire.MaxBatchBytes
}

// Weight is what a block counts for in a batch: the bytes that a server reads for it.
func Weight(p chain.Params, h *chain.Header) int {
	return chain.HeaderSize(p.Nodes, p.Shards, h.Depth) + h.Groups()*p.Width()
}

// NewGather starts on consecutive, authentic headers: as many as fit one batch.
func NewGather(r *chain.Rules, peers *Peers, purpose wire.Purpose, headers []*chain.Header) *Gather {
	g, size := &Gather{rules: r}, 0
	if purpose == wire.ForProposal {
		size = headers[0].Groups() * chain.BodySize
	}
	for _, h := range headers {
		if len(g.headers) > 0 && !FitsBatch(len(g.headers), size) {
			break
		}
		var checker chain.Checker
		if h.Depth > 0 {
			checker = r.Checker(h)
		}
		g.headers, g.checkers, size = append(g.headers, h), append(g.checkers, checker), size+Weight(r.Params, h)
	}
	g.strips = make([][]chain.Strip, len(g.headers))
	last := g.headers[len(g.headers)-1].Hash()
	g.inquiry = newInquiry(peers, wire.Request{Purpose: purpose, From: headers[0].Height, Count: uint16(len(g.headers)), Last: last}, size)
	return g
}

// Headers returns those that the gather took on.
func (g *Gather) Headers() []*chain.Header { return g.headers }

// Add takes a node's strip for header i. It is an error only if the strip is not
// the node's encoding of that block: a false hash is the leader's fault.
func (g *Gather) Add(i, node int, strip []byte) error {
	h, have := g.headers[i], g.strips[i]
	if g.missing(i) == 0 || slices.ContainsFunc(have, func(s chain.Strip) bool { return s.Node == node }) {
		return nil
	}
	var err error
	if g.request.Purpose == wire.ForProposal {
		err = g.checkers[i].Agree(node, SplitStrips(h, strip))
	} else {
		err = g.checkers[i].AgreeIncoming(node, strip)
	}
	if err == nil {
		g.strips[i] = append(have, chain.Strip{Node: node, Data: strip})
	} else if !errors.Is(err, chain.ErrFalseHash) {
		return fmt.Errorf("sent garbage for height %d: %w", h.Height, err)
	}
	return nil
}

// SplitStrips divides what [wire.ForProposal] joins.
func SplitStrips(h *chain.Header, both []byte) chain.Strips {
	outgoing := min(len(both), h.Groups()*chain.BodySize)
	return chain.Strips{Outgoing: both[:outgoing:outgoing], Incoming: both[outgoing:]}
}

// Receive takes a peer's answer. An error names that peer's fault.
func (g *Gather) Receive(from int, a *wire.Answer) error {
	if !g.answered(from, a) {
		return nil
	}
	if len(a.Strips) < len(g.headers) {
		g.peers.demote(from)
	}
	for i, strip := range a.Strips[:min(len(a.Strips), len(g.headers))] {
		if err := g.Add(i, from, strip); err != nil {
			g.peers.demote(from)
			return err
		}
	}
	return nil
}

func (g *Gather) missing(i int) int {
	if g.headers[i].Depth == 0 {
		return 0
	}
	return g.rules.Shards - len(g.strips[i])
}

// Poll returns the requests that are due, and whether every header has its strips.
func (g *Gather) Poll(now time.Duration) (requests []wire.Addressed, done bool) {
	wanted := 0
	for i := range g.headers {
		wanted = max(wanted, g.missing(i))
	}
	if wanted == 0 {
		return nil, true
	}
	return g.poll(now, wanted), false
}

// Deadline is when Poll is next due. A nil gather has none.
func (g *Gather) Deadline() time.Duration {
	if g == nil {
		return never
	}
	return g.deadline
}

// Strips returns K agreeing strips for header i, if it has places, once the gather is done.
func (g *Gather) Strips(i int) []chain.Strip { return g.strips[i] }

// Rebuild interpolates a node's own strip for header i, once the gather is done.
func (g *Gather) Rebuild(i, node int) []byte {
	if g.headers[i].Depth == 0 {
		return nil
	}
	return g.rules.Interpolate(g.strips[i], g.rules.Code.Point(node))
}
