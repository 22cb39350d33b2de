package node

import (
	"context"
	"time"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/internal/engine"
)

// The methods in this file are the levers that a testnet pulls. On a node that has stopped they do nothing.

// Addr is the host:port that the node listens on.
func (n *Node) Addr() string { return n.host.Addr() }

// SetAddress says where a peer listens.
func (n *Node) SetAddress(peer int, hostPort string) {
	if peer < n.rules.Nodes && hostPort != "" {
		n.host.SetAddress(peer, hostPort)
	}
}

// WaitConnected returns once the node has links to this many peers.
func (n *Node) WaitConnected(ctx context.Context, peers int) error {
	return n.host.WaitConnected(ctx, peers)
}

// CutOff closes the links to these peers, and mends all others.
func (n *Node) CutOff(peers []int) { n.host.Block(peers) }

// Sent is the bytes that the node has sent through libp2p.
func (n *Node) Sent() uint64 {
	sent, _ := n.host.Traffic()
	return sent
}

// SetPace sets the least time for a phase.
func (n *Node) SetPace(pace time.Duration) { n.set(func() { n.engine.SetPace(pace) }) }

// SetConduct changes the node's behaviour.
func (n *Node) SetConduct(c engine.Conduct) { n.set(func() { n.engine.SetConduct(c) }) }

// Hold keeps the node from opening a phase past the limit, which nil lifts, and
// stops or runs its timers. It still answers whatever it is sent.
func (n *Node) Hold(limit *consensus.Position, timers bool) {
	n.set(func() {
		n.engine.SetLimit(limit)
		n.clock.Run(timers)
	})
}

func (n *Node) set(change func()) {
	_ = n.do(context.Background(), func() error {
		change()
		return n.engine.Tick(n.clock.Now())
	})
}

// Smuggle is Submit without the entry's check: what a corrupt entry would do.
// Each envelope must name communities that exist.
func (n *Node) Smuggle(ctx context.Context, txs []*chain.Transaction) (admissions []chain.Admission, err error) {
	err = n.do(ctx, func() (err error) {
		admissions, err = n.engine.Submit(n.clock.Now(), txs)
		return err
	})
	return admissions, err
}
