// Package p2p moves opaque frames between numbered validators.
//
// [Listen] starts a [Host], and [Host.SetAddress] tells it where each peer is.
// From then on it keeps one link to every peer by itself: a TCP connection,
// secured by libp2p's TLS with the validators' Ed25519 keys, that carries one
// yamux stream. Frames arrive in order and at most once. They are lost when a
// link breaks or a queue overflows, so the protocol above must repeat itself.
//
// The host uses go-libp2p's connection stack without its swarm. The peers are
// known, so there is nothing to discover, and the swarm's dial back-off would
// keep a restarted validator out for seconds to minutes. Fixed limits on
// handshakes, streams, windows and queues take the resource manager's place.
package p2p

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"slices"
	"sync"
	"syscall"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/transport"
)

// Config describes one validator's place in a network.
type Config struct {
	// Self indexes Validators, and Identity is the private half of that key.
	Self       int
	Identity   ed25519.PrivateKey
	Validators []ed25519.PublicKey
	// A peer must have the same chain id and protocol version.
	ChainID [32]byte
	Version uint32
	// Listen is a host:port. Port 0 picks a free one.
	Listen string
	// MaxFrame is the size of the longest frame, in bytes.
	MaxFrame int
	// BytesPerSecond, unless it is 0, limits the frames sent to all peers
	// together, and separately those received.
	BytesPerSecond int
	// Deliver is called with each frame, in order, from one goroutine for each
	// peer. It may block, which holds that peer back. The frame is its to keep.
	Deliver func(from int, frame []byte)
	// Refused, if set, is told why a connection was turned away, at most once
	// in ten seconds for each peer. All strangers are peer -1.
	Refused func(peer int, reason string)
	// Logger may be nil. libp2p's own log is discarded, for the whole process:
	// its errors come back to the host, which logs them here.
	Logger *slog.Logger
}

func (c Config) check() error {
	switch {
	case c.Self < 0 || c.Self >= len(c.Validators):
		return fmt.Errorf("there is no node %d among %d validators", c.Self, len(c.Validators))
	case len(c.Identity) != ed25519.PrivateKeySize || !c.Validators[c.Self].Equal(c.Identity.Public()):
		return fmt.Errorf("the identity key is not that of validator %d", c.Self)
	case c.MaxFrame < 1 || c.MaxFrame > math.MaxInt32:
		return fmt.Errorf("the frame limit %d is not between 1 and %d bytes", c.MaxFrame, math.MaxInt32)
	case c.BytesPerSecond < 0:
		return fmt.Errorf("the bandwidth limit %d is negative", c.BytesPerSecond)
	case c.Deliver == nil:
		return errors.New("there is no function to deliver frames to")
	}
	return nil
}

// Host is one validator's end of the network. It is safe for concurrent use.
type Host struct {
	config   Config
	log      *slog.Logger
	hello    hello
	listener net.Listener
	upgrader transport.Upgrader
	remotes  []*remote // by number; this host's own is never linked
	byID     map[peer.ID]*remote

	traffic            traffic
	sending, receiving *throttle
	dialSlots          chan struct{}

	ctx  context.Context // ends on Close
	stop context.CancelFunc
	wg   sync.WaitGroup

	mu       sync.Mutex    // guards what follows, and each remote
	linked   chan struct{} // closed and replaced at each new link
	refusals refusals
}

// Listen binds the port and starts accepting the validators' connections.
func Listen(config Config) (*Host, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	h := &Host{
		config:    config,
		log:       config.Logger,
		hello:     hello{version: config.Version, chainID: config.ChainID},
		byID:      make(map[peer.ID]*remote),
		sending:   newThrottle(config.BytesPerSecond),
		receiving: newThrottle(config.BytesPerSecond),
		dialSlots: make(chan struct{}, maxDials),
		linked:    make(chan struct{}),
		refusals:  make(refusals),
	}
	if h.log == nil {
		h.log = slog.New(slog.DiscardHandler)
	}
	_, _ = rand.Read(h.hello.incarnation[:]) // never fails
	err := h.addRemotes()
	if err != nil {
		return nil, err
	}
	if h.upgrader, err = newUpgrader(config.Identity, gater{h}); err != nil {
		return nil, fmt.Errorf("setting up libp2p: %w", err)
	}
	h.listener, err = net.Listen("tcp", config.Listen)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("cannot listen for peers on %s: %w", config.Listen, syscall.EADDRINUSE)
	} else if err != nil {
		return nil, fmt.Errorf("cannot listen for peers on %q: %w", config.Listen, err)
	}

	h.ctx, h.stop = context.WithCancel(context.Background())
	h.wg.Go(h.accept)
	for _, r := range h.remotes {
		if r.number != config.Self {
			h.wg.Go(func() { h.tend(r) })
		}
	}
	return h, nil
}

func (h *Host) addRemotes() error {
	for number, key := range h.config.Validators {
		id, err := peerID(key)
		if err != nil {
			return fmt.Errorf("the key of validator %d: %w", number, err)
		}
		if other := h.byID[id]; other != nil {
			return fmt.Errorf("validators %d and %d have the same key", other.number, number)
		}
		r := &remote{number: number, id: id, wake: make(chan struct{}, 1)}
		h.remotes, h.byID[id] = append(h.remotes, r), r
	}
	return nil
}

// remote returns another validator. Any other number is logged, and gives nil.
func (h *Host) remote(peer int) *remote {
	if peer < 0 || peer >= len(h.remotes) || peer == h.config.Self {
		h.log.Error("no such peer", "peer", peer)
		return nil
	}
	return h.remotes[peer]
}

// Addr returns the host:port that the host is bound to.
func (h *Host) Addr() string { return h.listener.Addr().String() }

// Traffic returns the bytes written to and read from TCP connections so far,
// handshakes and the framing of TLS and yamux included.
func (h *Host) Traffic() (sent, received uint64) {
	return h.traffic.sent.Load(), h.traffic.received.Load()
}

// Connected reports, for each validator, whether there is a link to it now.
// The host's own entry is false.
func (h *Host) Connected() []bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	connected := make([]bool, len(h.remotes))
	for i, r := range h.remotes {
		connected[i] = r.connected()
	}
	return connected
}

// WaitConnected returns once there are links to at least that many peers.
func (h *Host) WaitConnected(ctx context.Context, peers int) error {
	for {
		h.mu.Lock()
		linked, count := h.linked, 0
		for _, r := range h.remotes {
			if r.connected() {
				count++
			}
		}
		h.mu.Unlock()
		if count >= peers {
			return nil
		}
		select {
		case <-linked:
		case <-ctx.Done():
			return fmt.Errorf("node %d reached %d of %d peers: %w", h.config.Self, count, peers, ctx.Err())
		case <-h.ctx.Done():
			return fmt.Errorf("node %d reached %d of %d peers: %w", h.config.Self, count, peers, net.ErrClosed)
		}
	}
}

// Block replaces the set of peers that the host is cut off from. It closes
// their links, refuses new ones and drops frames for them. A peer that leaves
// the set is dialled at once.
func (h *Host) Block(peers []int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, r := range h.remotes {
		was := r.blocked
		r.blocked = slices.Contains(peers, r.number)
		if r.blocked {
			h.cutOff(r)
		} else if was {
			r.dialNow()
		}
	}
}

// Close ends every link, drops what is queued and waits for the host's
// goroutines. It waits for calls of Deliver too, so release those first.
func (h *Host) Close() error {
	h.mu.Lock()
	h.stop()
	for _, r := range h.remotes {
		h.cutOff(r)
	}
	h.mu.Unlock()
	err := h.listener.Close()
	h.wg.Wait()
	if errors.Is(err, net.ErrClosed) {
		return nil
	}
	return err
}
