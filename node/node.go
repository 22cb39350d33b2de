// Package node runs one validator: an engine on one goroutine, with its own
// libp2p host, its own store and its own clock. A [Node] is a [report.Service].
package node

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/explorer"
	"weft/node/internal/engine"
	"weft/node/internal/feed"
	"weft/node/mempool"
	"weft/node/p2p"
	"weft/node/report"
	"weft/node/store"
	"weft/node/wire"
)

// maxQueuedPerPeer bounds the messages from one peer that wait for the engine.
// Past it the peer's link is simply not read.
const maxQueuedPerPeer = 8

// Config is what a node starts from.
type Config struct {
	Genesis *chain.Genesis
	Secrets chain.Secrets
	// Dir is the data folder, from [store.Create].
	Dir string
	// Listen and Peers are host:port, the latter by node number.
	Listen string
	Peers  []string
	// Pace is the least time for a phase, and Idle the wait before an empty block (0: the default).
	Pace, Idle time.Duration
	// BytesPerSecond, unless 0, limits the node's link in each direction.
	BytesPerSecond int
	// Explore indexes the coins from the start. Otherwise that begins with the first question about them.
	Explore bool
	// VoteWithoutRecord overrides the loss of the safety record.
	VoteWithoutRecord bool
	Logger            *slog.Logger

	// The rest is for a testnet. Feed gathers several nodes' events; Conduct is
	// nil for an honest node; Paused starts with [Node.Hold] at the first position.
	Feed    *feed.Feed
	Conduct engine.Conduct
	Paused  bool
}

// Node is a running validator.
type Node struct {
	rules   *chain.Rules
	self    int
	store   *store.Store
	host    *p2p.Host
	feed    *feed.Feed
	ownFeed bool
	clock   Clock
	screen  *mempool.Screen

	// Only the loop touches the engine.
	engine *engine.Engine
	inbox  chan delivery
	queued []chan struct{}
	calls  chan func() error

	quit, done chan struct{}
	quitOnce   sync.Once
	// err is why the loop ended, and closeErr how the clean-up went. Both are set before done is closed.
	err, closeErr error

	mu      sync.Mutex
	latest  engine.Report
	archive *explorer.Archive
	// changed is closed and replaced when the explorer moves.
	changed chan struct{}

	summaries [recentBlocks]atomic.Pointer[report.BlockSummary]
}

// Start opens the store, binds the port and joins the network.
func Start(c Config) (*Node, error) {
	rules, err := chain.NewRules(c.Genesis)
	if err != nil {
		return nil, err
	}
	keys, err := consensus.NewKeys(rules, c.Secrets)
	if err != nil {
		return nil, err
	}
	if c.Logger == nil {
		c.Logger = slog.New(slog.DiscardHandler)
	}
	n := &Node{
		rules: rules, self: keys.Node, feed: c.Feed, ownFeed: c.Feed == nil, screen: mempool.NewScreen(rules),
		inbox: make(chan delivery, rules.Nodes*maxQueuedPerPeer), calls: make(chan func() error),
		quit: make(chan struct{}), done: make(chan struct{}), changed: make(chan struct{}),
	}
	for range rules.Nodes {
		n.queued = append(n.queued, make(chan struct{}, maxQueuedPerPeer))
	}
	if n.ownFeed {
		n.feed = feed.New(c.Logger, func() (time.Duration, uint64) { return n.clock.Now(), n.Sent() })
	}
	if n.store, err = store.Open(c.Dir, rules.ChainID, n.self); err != nil {
		return nil, advise(err)
	}
	if err := n.join(c, keys); err != nil {
		return nil, errors.Join(advise(err), n.release())
	}
	n.clock.Run(!c.Paused)
	n.publish()
	go n.loop(c.Explore)
	return n, nil
}

func (n *Node) join(c Config, keys consensus.Keys) error {
	validators := make([]ed25519.PublicKey, n.rules.Nodes)
	for i, key := range c.Genesis.Validators {
		validators[i] = ed25519.PublicKey(key)
	}
	var err error
	n.host, err = p2p.Listen(p2p.Config{
		Self: n.self, Identity: keys.Identity, Validators: validators, ChainID: n.rules.ChainID, Version: wire.Version,
		Listen: c.Listen, MaxFrame: wire.MaxFrame(n.rules.Params), BytesPerSecond: c.BytesPerSecond,
		Deliver: n.deliver, Refused: n.refused, Logger: c.Logger.With("node", n.self),
	})
	if err != nil {
		return err
	}
	for peer, address := range c.Peers {
		n.SetAddress(peer, address)
	}

	if n.store.Lost() && c.VoteWithoutRecord {
		if err := n.store.Forgive(); err != nil {
			return err
		}
		n.tell("node %d votes without its safety record, and counts as one of the faulty until the chain moves on", n.self)
	} else if n.store.Lost() {
		n.tell("node %d has lost its safety record: it follows the chain, and does not vote", n.self)
	}
	height, err := n.store.Height()
	if err != nil {
		return err
	}
	n.feed.Skip(height)

	config := engine.Config{Keys: keys, Store: n.store, Outside: outside{n}, Timing: consensus.DefaultTiming(n.rules.Nodes), Conduct: c.Conduct}
	if config.Timing.Pace = c.Pace; c.Idle > 0 {
		config.Timing.Idle = c.Idle
	}
	if c.Paused {
		config.Limit = new(consensus.Position)
	}
	n.engine, err = engine.New(config)
	return err
}

func (n *Node) refused(peer int, reason string) {
	who := "a stranger"
	if peer >= 0 {
		who = fmt.Sprintf("node %d", peer)
	}
	n.tell("node %d refused a link with %s: %s", n.self, who, reason)
}

func (n *Node) tell(format string, args ...any) {
	n.feed.Publish(report.Event{Kind: report.NodeEvent, Node: n.self, Reason: fmt.Sprintf(format, args...)})
}

// release frees what Start took.
func (n *Node) release() error {
	n.stop()
	var err error
	if n.host != nil {
		err = n.host.Close()
	}
	if n.ownFeed {
		n.feed.Close()
	}
	return errors.Join(err, n.store.Close())
}

func (n *Node) stop() { n.quitOnce.Do(func() { close(n.quit) }) }

// Close stops the node, and waits until nothing of it runs.
func (n *Node) Close() error {
	n.stop()
	<-n.done
	return n.closeErr
}

// Done is closed once the node has stopped, whether it was closed or halted by itself.
func (n *Node) Done() <-chan struct{} { return n.done }

// Err is why the node halted by itself, or nil.
func (n *Node) Err() error {
	select {
	case <-n.done:
		return n.err
	default:
		return nil
	}
}

// outside connects the engine to the host and the feed.
type outside struct{ n *Node }

func (o outside) Send(to int, head, tail []byte) { o.n.host.Send(to, head, tail) }
func (o outside) Event(e report.Event)           { o.n.feed.Publish(e) }
func (o outside) ViewEnded(v report.ViewRecord)  { o.n.feed.ViewEnded(v) }
func (outside) UnixMilli() int64                 { return time.Now().UnixMilli() }
