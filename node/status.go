package node

import (
	"context"
	"fmt"

	"weft/chain"
	"weft/node/mempool"
	"weft/node/report"
)

// recentBlocks is how many blocks a snapshot lists.
const recentBlocks = 32

var _ report.Service = (*Node)(nil)

// Genesis implements [report.Service].
func (n *Node) Genesis(context.Context) (*chain.Genesis, error) { return n.rules.Genesis, nil }

// Events implements [report.Service].
func (n *Node) Events(ctx context.Context) (<-chan report.Event, error) { return n.feed.Subscribe(ctx) }

// Control implements [report.Service].
func (n *Node) Control(_ context.Context, c report.Command) (report.Result, error) {
	return report.Result{}, chain.Refuse(chain.Unsupported, "%s is a control of \"weft testnet\": this node is only one of its network", c.Action)
}

// Status implements [report.Service].
func (n *Node) Status(context.Context) (report.Status, error) {
	r, p := n.Report(), n.rules.Params
	own := r.Brief()
	s := report.Status{
		ChainID: n.rules.ChainID, Protocol: p.Protocol(), Nodes: p.Nodes, Shards: p.Shards, Faults: p.Faults,
		Degree: p.Degree(r.Slots), Height: own.Height, View: own.View, Phase: own.Phase, Leader: p.Leader(own.View),
		Supply: r.Supply, Node: n.self, Slots: r.Slots, Capacity: p.Capacity(), Pending: own.Pending,
	}
	if reached := 1 + n.peers(); reached < p.Quorum() {
		s.Stall = fmt.Sprintf("node %d reaches %d of the other nodes, and a quorum needs %d of %d", n.self, reached-1, p.Quorum(), p.Nodes)
	} else if p.DepthLimit(r.Slots) == 0 {
		s.Stall = mempool.FullShards(p, r.Slots)
	}
	return s, nil
}

func (n *Node) peers() (linked int) {
	for _, connected := range n.host.Connected() {
		if connected {
			linked++
		}
	}
	return linked
}

// Describe is the node's report on itself. It works after the node has stopped too.
func (n *Node) Describe() report.NodeStatus {
	r := n.Report()
	s := r.Status()
	s.Counters.SentBytes, s.Counters.ReceivedBytes = n.host.Traffic()
	select {
	case <-n.done:
		if s.State, s.TimerLeftMS = report.Stopped, 0; n.err != nil {
			s.State, s.Problem = report.Failed, n.err.Error()
		}
	default:
		s.Peers = n.peers()
		// The engine's clock is that of its last input.
		s.TimerLeftMS = max(0, s.TimerLeftMS-float64((n.clock.Now()-r.Now).Milliseconds()))
	}
	return s
}

// Snapshot implements [report.Service].
func (n *Node) Snapshot(ctx context.Context, _ int) (report.Snapshot, error) {
	s, err := n.Glance(ctx)
	if err != nil {
		return s, err
	}
	r := n.Report()
	for peer, connected := range n.host.Connected() {
		status := report.NodeStatus{Node: peer, State: report.Unreachable, Height: r.Peers[peer].Height, View: r.Peers[peer].View}
		if peer == n.self {
			status = n.Describe()
		} else if connected {
			status.State = report.Connected
		}
		s.Nodes = append(s.Nodes, status)
	}
	n.feed.Recent(&s)
	return s, nil
}

// Glance is a snapshot without the nodes and the feed's part. It never waits for the loop.
func (n *Node) Glance(ctx context.Context) (s report.Snapshot, err error) {
	if s.Status, err = n.Status(ctx); err != nil {
		return s, err
	}
	r, top := n.Report(), s.Status.Height
	s.Round, s.Coding, s.Blocks = r.Round, r.Coding, []report.BlockSummary{}
	latest := top
	for height := top - min(top, recentBlocks) + 1; height <= top; height++ {
		summary, err := n.summary(height)
		if err != nil {
			return s, err
		}
		if s.Blocks = append(s.Blocks, summary); summary.Depth > 0 {
			latest = height
		}
	}
	if latest > 0 {
		b, _, err := n.describe(latest)
		s.Latest = &b
		return s, err
	}
	return s, nil
}
