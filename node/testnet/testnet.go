// Package testnet runs a whole network in one process. Each node is a real one,
// with its own keys, store and libp2p host on loopback; the [Network] only starts
// them, pulls their levers and gathers their reports, as an operator would.
package testnet

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"weft/chain"
	"weft/node"
	"weft/node/byzantine"
	"weft/node/consensus"
	"weft/node/home"
	"weft/node/internal/engine"
	"weft/node/internal/feed"
	"weft/node/report"
)

const (
	// DefaultPace is slow enough to follow by eye.
	DefaultPace = 400 * time.Millisecond
	// DefaultTraffic, in transactions a second, keeps the matrix a few layers deep at that pace.
	DefaultTraffic = 36
	// PaperTraffic is the default under a binary lookup, whose shards fill up.
	PaperTraffic = 2
	// meshWait bounds how long the nodes may take to connect to each other.
	meshWait = 2 * time.Minute
)

// Config is what a testnet starts from.
type Config struct {
	// Wish has [chain.Unset] for the numbers not given, and a zero Preset if that is not given.
	Wish chain.Wish
	// Home keeps the network between runs. Without one it is thrown away.
	Home string
	Pace time.Duration
	// Traffic is in transactions a second. If it is negative, the protocol's default applies.
	Traffic float64
	// Idle and BytesPerSecond are as in [node.Config].
	Idle           time.Duration
	BytesPerSecond int
	// Paused starts the network before its first phase.
	Paused bool
	// Seed is for background traffic.
	Seed uint64
	// Funds, if set, returns allocations to add to a new genesis.
	Funds  func(chain.Params) []chain.Allocation
	Logger *slog.Logger
}

// Network is a running testnet.
type Network struct {
	config Config
	rules  *chain.Rules
	homes  []*home.Home
	// scratch is the folder of a throwaway network.
	scratch string
	feed    *feed.Feed
	clock   node.Clock
	traffic *traffic

	// control is held for the whole of a command, and mu only to read or write what follows it.
	control sync.Mutex
	mu      sync.Mutex
	members []member
	gateway int
	pace    time.Duration
	paused  bool
	// retired is the bytes sent by nodes that have since been replaced.
	retired uint64
	err     error

	// life ends with the network, and workers then return.
	life     context.Context
	end      context.CancelFunc
	workers  sync.WaitGroup
	closeErr func() error
}

// member is a node with what has been done to it. A stopped node stays, for its last report.
type member struct {
	*node.Node
	behaviour report.Behaviour
	isolated  bool
	// wiped is set while a stopped node's last report shows blocks that it no longer has.
	wiped bool
}

func (m member) height() uint64 {
	if m.wiped {
		return 0
	}
	return m.Report().Brief().Height
}

func (m member) up() bool {
	select {
	case <-m.Done():
		return false
	default:
		return true
	}
}

// Start creates or resumes a network, and returns once its nodes are connected.
func Start(ctx context.Context, c Config) (*Network, error) {
	if c.Logger == nil {
		c.Logger = slog.New(slog.DiscardHandler)
	}
	if err := errors.Join(checkPace(c.Pace), checkTraffic(max(0, c.Traffic))); err != nil {
		return nil, err
	}
	t := &Network{config: c, pace: c.Pace, paused: true}
	t.life, t.end = context.WithCancel(context.Background())
	t.closeErr = sync.OnceValue(t.shutDown)
	t.feed = feed.New(c.Logger, func() (time.Duration, uint64) { return t.clock.Now(), t.sent() })
	if err := t.boot(ctx); err != nil {
		return nil, errors.Join(err, t.Close())
	}
	return t, nil
}

func (t *Network) boot(ctx context.Context) (err error) {
	if err := t.openHomes(); err != nil {
		return err
	}
	if t.rules, err = chain.NewRules(t.homes[0].Genesis); err != nil {
		return err
	}
	// The nodes start paused, so that no view times out while the mesh forms.
	nodes := make([]*node.Node, len(t.homes))
	var group errgroup.Group
	for i := range nodes {
		group.Go(func() (err error) {
			nodes[i], err = t.launch(i, report.Honest)
			return err
		})
	}
	err = group.Wait()
	t.mu.Lock()
	for _, n := range nodes {
		if n != nil {
			t.members = append(t.members, member{Node: n, behaviour: report.Honest})
		}
	}
	t.mu.Unlock()
	if err != nil {
		return err
	}
	for _, n := range nodes {
		for peer, other := range nodes {
			n.SetAddress(peer, other.Addr())
		}
	}
	ctx, cancel := context.WithTimeout(ctx, meshWait)
	defer cancel()
	for i, n := range nodes {
		if err := n.WaitConnected(ctx, len(nodes)-1); err != nil {
			return errors.Join(fmt.Errorf("connecting node %d to the others: %w", i, err), n.Err())
		}
		t.watch(n)
	}

	t.traffic = newTraffic(t)
	t.workers.Go(t.traffic.run)
	if !t.config.Paused {
		t.resume()
	}
	return nil
}

// launch starts one node, under the network's current settings.
func (t *Network) launch(i int, behaviour report.Behaviour) (*node.Node, error) {
	conduct, err := t.conduct(i, behaviour)
	if err != nil {
		return nil, err
	}
	h := t.homes[i]
	t.mu.Lock()
	c := node.Config{
		Genesis: h.Genesis, Secrets: h.Secrets, Dir: h.DataDir(), Listen: "127.0.0.1:0",
		Pace: t.pace, Idle: t.config.Idle, BytesPerSecond: t.config.BytesPerSecond, Explore: i == t.gateway,
		Logger: t.config.Logger, Feed: t.feed, Conduct: conduct, Paused: t.paused,
	}
	t.mu.Unlock()
	return node.Start(c)
}

func (t *Network) conduct(i int, behaviour report.Behaviour) (engine.Conduct, error) {
	if behaviour == report.Honest {
		return nil, nil
	}
	keys, err := consensus.NewKeys(t.rules, t.homes[i].Secrets)
	if err != nil {
		return nil, err
	}
	return byzantine.New(behaviour, keys)
}

// watch ends the network if a node panics, or if it is the last to halt.
func (t *Network) watch(n *node.Node) {
	t.workers.Go(func() {
		<-n.Done()
		err := n.Err()
		if _, panicked := errors.AsType[*node.PanicError](err); panicked || err != nil && len(t.running()) == 0 {
			t.mu.Lock()
			t.err = err
			t.mu.Unlock()
			t.end()
		}
	})
}

func (t *Network) all() []member {
	t.mu.Lock()
	defer t.mu.Unlock()
	return append([]member(nil), t.members...)
}

func (t *Network) running() []member {
	var running []member
	for _, m := range t.all() {
		if m.up() {
			running = append(running, m)
		}
	}
	return running
}

// each runs f on all running nodes at once, since a busy one keeps it waiting.
func (t *Network) each(f func(member)) {
	var group sync.WaitGroup
	for _, m := range t.running() {
		group.Go(func() { f(m) })
	}
	group.Wait()
}

func (t *Network) sent() uint64 {
	t.mu.Lock()
	defer t.mu.Unlock()
	total := t.retired
	for _, m := range t.members {
		total += m.Sent()
	}
	return total
}

// Node returns one node, which answers only for itself. A restart replaces it.
func (t *Network) Node(i int) *node.Node { return t.all()[i].Node }

// Done is closed once the network is closed, or has failed.
func (t *Network) Done() <-chan struct{} { return t.life.Done() }

// Err is why the network failed, or nil.
func (t *Network) Err() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.err
}

// Close stops every node, and deletes a throwaway network.
func (t *Network) Close() error { return t.closeErr() }

func (t *Network) shutDown() error {
	t.end()
	t.control.Lock()
	defer t.control.Unlock()
	var group errgroup.Group
	for _, m := range t.all() {
		group.Go(m.Close)
	}
	err := group.Wait()
	t.workers.Wait()
	t.feed.Close()
	if t.scratch != "" {
		err = errors.Join(err, os.RemoveAll(t.scratch))
	}
	return err
}
