package repair

import (
	"errors"
	"fmt"
	"time"

	"weft/chain"
	"weft/chain/threshold"
	"weft/node/consensus"
	"weft/node/wire"
)

// grace is how long a node that is a block or two behind waits before it asks:
// their strips are usually still on the way.
const (
	grace       = 50 * time.Millisecond
	graceBlocks = 2
)

// CatchUp brings a ledger up to the height that is known to be decided. It takes
// a batch of decisions from any one peer, and then strips from K.
type CatchUp struct {
	keys  consensus.Keys
	peers *Peers

	// startAt is when to begin, and never while the ledger is not behind.
	startAt time.Duration
	// headers asks for decisions, which are known to exist up to target.
	headers *inquiry
	target  uint64
	// decisions are verified, and wait for their strips.
	decisions []chain.Decision
	gather    *Gather
}

// NewCatchUp returns a node's catch-up, at rest.
func NewCatchUp(keys consensus.Keys, peers *Peers) *CatchUp {
	return &CatchUp{keys: keys, peers: peers, startAt: never}
}

// Poll returns the requests that are due, or the next blocks.
func (c *CatchUp) Poll(now time.Duration, height, decided uint64) ([]wire.Addressed, []consensus.Block) {
	if height >= decided {
		*c = *NewCatchUp(c.keys, c.peers)
		return nil, nil
	}
	if c.startAt = min(c.startAt, now+grace); now < c.startAt && decided-height <= graceBlocks {
		return nil, nil
	}
	if c.gather == nil {
		for len(c.decisions) > 0 && c.decisions[0].Header.Height <= height {
			c.decisions = c.decisions[1:]
		}
		if len(c.decisions) == 0 {
			if c.headers == nil || c.headers.request.From != height+1 {
				c.headers = newInquiry(c.peers, wire.Request{Purpose: wire.ForHeaders, From: height + 1, Count: wire.MaxBatchBlocks}, 0)
				c.target = decided
			}
			return c.headers.poll(now, 1), nil
		}
		headers := make([]*chain.Header, len(c.decisions))
		for i, d := range c.decisions {
			headers[i] = d.Header
		}
		c.gather = NewGather(c.keys.Rules, c.peers, wire.ForRepair, headers)
	}
	requests, done := c.gather.Poll(now)
	if !done {
		return requests, nil
	}
	blocks := make([]consensus.Block, len(c.gather.Headers()))
	for i := range blocks {
		blocks[i] = consensus.Block{Decision: c.decisions[i], Strip: c.gather.Rebuild(i, c.keys.Node)}
	}
	c.decisions, c.gather = c.decisions[len(blocks):], nil
	return nil, blocks
}

// Deadline is when Poll is next due.
func (c *CatchUp) Deadline() time.Duration {
	switch {
	case c.gather != nil:
		return c.gather.Deadline()
	case c.headers != nil:
		return c.headers.deadline
	}
	return c.startAt
}

// Receive takes a peer's answer. An error names that peer's fault.
func (c *CatchUp) Receive(from int, a *wire.Answer) error {
	if c.gather != nil {
		return c.gather.Receive(from, a)
	}
	if c.headers == nil || !c.headers.answered(from, a) {
		return nil
	}
	if err := c.verify(a); err != nil {
		c.peers.demote(from)
		return fmt.Errorf("sent garbage for the headers from height %d: %w", a.Request.From, err)
	}
	size := 0
	for _, d := range a.Decisions {
		size += Weight(c.keys.Rules.Params, d.Header)
	}
	// A peer that sends less than it could must not get to set the pace.
	if FitsBatch(len(a.Decisions), size) && a.Request.From+uint64(len(a.Decisions)) <= c.target {
		c.peers.demote(from)
	}
	if len(a.Decisions) > 0 {
		c.decisions, c.headers = a.Decisions, nil
	}
	return nil
}

func (c *CatchUp) verify(a *wire.Answer) error {
	if len(a.Decisions) > wire.MaxBatchBlocks {
		return errors.New("there are more than were asked for")
	}
	rules := c.keys.Rules
	messages, signatures := make([][]byte, len(a.Decisions)), make([]threshold.Signature, len(a.Decisions))
	for i, d := range a.Decisions {
		if err := rules.CheckDecision(d); err != nil {
			return err
		}
		if d.Header.Height != a.Request.From+uint64(i) {
			return fmt.Errorf("height %d is out of place", d.Header.Height)
		}
		messages[i], signatures[i] = rules.VoteMessage(d.Certificate.Ballot), d.Certificate.Signature
	}
	if !c.keys.Pi.VerifyAll(messages, signatures) {
		return errors.New("no quorum signed one of the certificates")
	}
	return nil
}
