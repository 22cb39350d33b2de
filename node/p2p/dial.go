package p2p

import (
	"context"
	"errors"
	"net"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
)

const (
	// maxDials bounds the dials that a host starts together, so that the
	// handshakes of a large network in one process do not all time out. A dial
	// gives up its slot after slotTime, so that silent peers keep no one waiting.
	maxDials       = 8
	slotTime       = time.Second
	connectTimeout = 3 * time.Second

	// The wait between dials doubles from minBackoff. It stays short while
	// nobody listens, as such a dial costs almost nothing and the peer may be
	// restarting. Failed handshakes and name look-ups cost more.
	minBackoff     = 15 * time.Millisecond
	absentBackoff  = 250 * time.Millisecond
	refusedBackoff = 2 * time.Second
	// steadyLink is how long a link must last for the back-off to start afresh.
	steadyLink = time.Second

	// The end of a pair that does not lead dials too, in case it alone can
	// reach the other; but only after the leader has had time for all its peers.
	followerWait        = time.Second
	followerWaitPerNode = 100 * time.Millisecond

	// hangUpsToWarn is more than a crash or a race between two dials explains.
	hangUpsToWarn = 3

	// spareHandshakes is how many incoming handshakes may be in progress beyond
	// one for each validator.
	spareHandshakes = 64
	// acceptRetry is the pause after a failure such as running out of descriptors.
	acceptRetry = 100 * time.Millisecond
)

// SetAddress says where a peer listens: a name, an IPv4 address or a bracketed
// IPv6 address, and a port. Of each pair the lower number dials first, and a
// later call dials at once from either end. A link that works is kept.
func (h *Host) SetAddress(peer int, hostPort string) {
	if peer == h.config.Self {
		return
	}
	r := h.remote(peer)
	if r == nil {
		return
	}
	if _, _, err := net.SplitHostPort(hostPort); err != nil {
		h.log.Error("a peer's address is not a host:port", "peer", peer, "address", hostPort)
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if hostPort != r.address {
		r.abandonDial()
	}
	if r.address == "" && !h.leads(r) {
		h.scheduleDial(r, absentBackoff)
		r.changed()
	} else {
		r.dialNow()
	}
	r.address = hostPort
}

func (r *remote) dialNow() {
	r.eager, r.backoff = true, 0
	r.changed()
}

// scheduleDial backs off, up to limit. The caller holds h.mu.
func (h *Host) scheduleDial(r *remote, limit time.Duration) {
	r.backoff = min(max(2*r.backoff, minBackoff), limit)
	wait := r.backoff
	if !h.leads(r) {
		wait += followerWait + time.Duration(len(h.remotes))*followerWaitPerNode
	}
	r.nextDial = time.Now().Add(wait)
}

// dial makes one attempt to link to r, and schedules the next.
func (h *Host) dial(r *remote) {
	ctx, cancel := context.WithCancel(h.ctx)
	defer cancel()
	h.mu.Lock()
	address, needed := r.address, r.link == nil && !r.blocked
	r.cancelDial, r.eager = cancel, false
	h.mu.Unlock()
	if !needed {
		return
	}

	reached, err := h.connect(ctx, r, address)

	h.mu.Lock()
	r.cancelDial = nil
	if err == nil || ctx.Err() != nil { // whoever cancelled has decided what comes next
		h.mu.Unlock()
		return
	}
	if _, lookup := errors.AsType[*net.DNSError](err); reached || lookup {
		h.scheduleDial(r, refusedBackoff)
	} else {
		h.scheduleDial(r, absentBackoff)
	}
	if errors.Is(err, errHungUp) {
		r.hangUps++
	} else {
		r.hangUps = 0
	}
	warn := r.hangUps == hangUpsToWarn
	h.mu.Unlock()

	if warn {
		h.log.Warn("a peer keeps hanging up: it has cut this node off, or its genesis does not list this node's key",
			"peer", r.number, "address", address)
	}
	h.log.Debug("dial failed", "peer", r.number, "address", address, "error", err)
	h.report(r.number, err)
}

// connect dials within a slot. reached is whether anything answered.
func (h *Host) connect(ctx context.Context, r *remote, address string) (reached bool, err error) {
	select {
	case h.dialSlots <- struct{}{}:
	case <-ctx.Done():
		return false, ctx.Err()
	}
	release := sync.OnceFunc(func() { <-h.dialSlots })
	defer release()
	defer time.AfterFunc(slotTime, release).Stop()

	dialer := net.Dialer{Timeout: connectTimeout}
	socket, err := dialer.DialContext(ctx, "tcp", address)
	if err != nil {
		return false, err
	}
	_, err = h.handshake(ctx, socket, network.DirOutbound, r.id)
	return true, err
}

// accept runs for the life of the host.
func (h *Host) accept() {
	slots := make(chan struct{}, len(h.remotes)+spareHandshakes)
	for h.ctx.Err() == nil {
		socket, err := h.listener.Accept()
		if err != nil {
			select {
			case <-h.ctx.Done():
			case <-time.After(acceptRetry):
				h.log.Warn("cannot accept a peer", "error", err)
			}
			continue
		}
		select {
		case slots <- struct{}{}:
		default:
			_ = socket.Close()
			continue
		}
		h.wg.Go(func() {
			defer func() { <-slots }()
			if peer, err := h.handshake(h.ctx, socket, network.DirInbound, ""); err != nil {
				h.log.Debug("incoming handshake failed", "address", socket.RemoteAddr(), "error", err)
				h.report(peer, err)
			}
		})
	}
}
