// Package repair fetches from peers what a node lacks. Any K strips that agree
// with a header give every other, coded or plain, so one [Gather] serves a node
// that is behind ([CatchUp]), one that never had the strips of a header proposed
// again, and an explorer that wants the addresses. A [Server] answers them all.
//
// All are state machines: Poll returns requests to send, Receive takes an
// answer, and Deadline says when Poll is next due.
package repair

import (
	"math"
	"slices"
	"time"

	"weft/chain"
	"weft/node/wire"
)

const (
	// firstPatience is how long a peer has to answer before another is asked too.
	// It doubles each time that all have been asked, up to maxPatience.
	firstPatience = 200 * time.Millisecond
	maxPatience   = 1600 * time.Millisecond
	// slowLink, in bytes a second, adds to the patience for a large answer.
	slowLink = 4 << 20
	never    = time.Duration(math.MaxInt64)
)

// Peers is a node's peers in the order in which it asks them: those that failed it last.
type Peers struct {
	nodes int
	order []int
}

// NewPeers starts with the node's successors, which spreads the load.
func NewPeers(nodes, self int) *Peers {
	p := &Peers{nodes: nodes}
	for i := 1; i < nodes; i++ {
		p.order = append(p.order, (self+i)%nodes)
	}
	return p
}

func (p *Peers) demote(peer int) {
	p.order = append(slices.DeleteFunc(p.order, func(other int) bool { return other == peer }), peer)
}

// inquiry puts one request to as many peers as it takes.
type inquiry struct {
	peers   *Peers
	request wire.Request
	// asked covers this pass over the peers. An answer is welcome from each of
	// owing, and counted on from each of awaited, until the deadline.
	asked, owing       chain.Bits
	awaited            []int
	patience, transfer time.Duration
	deadline           time.Duration
	resting            bool
}

func newInquiry(peers *Peers, request wire.Request, answerBytes int) *inquiry {
	return &inquiry{
		peers: peers, request: request, asked: chain.NewBits(peers.nodes), owing: chain.NewBits(peers.nodes),
		patience: firstPatience, transfer: time.Duration(answerBytes) * time.Second / slowLink,
	}
}

// poll keeps `wanted` peers at work on the request.
func (q *inquiry) poll(now time.Duration, wanted int) []wire.Addressed {
	if now >= q.deadline {
		for _, peer := range q.awaited {
			q.peers.demote(peer)
		}
		q.awaited, q.resting = nil, false
	}
	if q.resting {
		return nil
	}
	var requests []wire.Addressed
	for _, peer := range q.peers.order {
		if len(q.awaited) < wanted && !q.asked.Bit(peer) {
			q.asked.Set(peer)
			q.owing.Set(peer)
			q.awaited, q.deadline = append(q.awaited, peer), now+q.patience+q.transfer
			requests = append(requests, wire.Addressed{To: peer, Message: &q.request})
		}
	}
	if len(q.awaited) == 0 {
		clear(q.asked)
		q.resting, q.deadline = true, now+q.patience/4
		q.patience = min(2*q.patience, maxPatience)
	}
	return requests
}

// answered reports whether a is the one answer that a peer owes.
func (q *inquiry) answered(from int, a *wire.Answer) bool {
	if a.Request != q.request || !q.owing.Bit(from) {
		return false
	}
	q.owing.Clear(from)
	q.awaited = slices.DeleteFunc(q.awaited, func(peer int) bool { return peer == from })
	return true
}
