package p2p

import (
	"context"
	"errors"
	"net"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/transport"
)

// remote is what a host knows of one other validator.
type remote struct {
	number int
	id     peer.ID
	wake   chan struct{} // tells tend that a field below changed

	blocked bool
	link    *link
	queue   queue
	expiry  *time.Timer // set while frames wait for a link

	address    string
	nextDial   time.Time
	eager      bool // the next dial ignores nextDial
	backoff    time.Duration
	cancelDial context.CancelFunc // set during a dial
	hangUps    int                // dials in a row that ended in errHungUp
}

func (r *remote) connected() bool { return r.link != nil && !r.link.conn.IsClosed() }

func (r *remote) abandonDial() {
	if r.cancelDial != nil {
		r.cancelDial()
	}
}

// changed has tend look at r again.
func (r *remote) changed() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

// link is one connection to a remote, with its only stream.
type link struct {
	raw    net.Conn
	conn   transport.CapableConn
	stream network.MuxedStream
	theirs hello

	// These are set when the link is adopted.
	ctx     context.Context // ends when it is dropped
	cancel  context.CancelFunc
	since   time.Time
	writing bool // a goroutine is draining the queue into it
}

// tend runs for the life of the host. It reads from r while there is a link,
// and dials while there is none. Being r's only reader, it keeps frames in
// order across links.
func (h *Host) tend(r *remote) {
	for h.ctx.Err() == nil {
		h.mu.Lock()
		l, wait := r.link, time.Until(r.nextDial)
		dialable := r.address != "" && !r.blocked
		if r.eager {
			wait = 0
		}
		h.mu.Unlock()

		var due <-chan time.Time
		switch {
		case l != nil:
			h.lose(r, l, h.receive(r, l))
			continue
		case dialable && wait <= 0:
			h.dial(r)
			continue
		case dialable:
			due = time.After(wait)
		}
		select {
		case <-due:
		case <-r.wake:
		case <-h.ctx.Done():
		}
	}
}

var (
	errCutOff    = errors.New("cut off")
	errDuplicate = errors.New("already linked")
	errReplaced  = errors.New("replaced by a new link")
)

// adopt makes l the link to r, and starts writing to it.
//
// Both ends may dial at once, so the one that leads chooses: it keeps its first
// link unless the peer has restarted, and answers with its hello only on the
// link that it keeps. No frame is ever written to the loser.
func (h *Host) adopt(r *remote, l *link) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if r.blocked || h.ctx.Err() != nil {
		return errCutOff
	}
	var greeting []byte
	if h.leads(r) {
		if r.connected() && r.link.theirs.incarnation == l.theirs.incarnation {
			return errDuplicate
		}
		greeting = h.hello.encode()
	}
	h.drop(r, errReplaced)
	r.queue.expire(time.Now())

	l.ctx, l.cancel = context.WithCancel(h.ctx)
	l.since, l.writing = time.Now(), true
	r.link, r.hangUps, r.eager = l, 0, false
	r.abandonDial()
	r.changed()
	h.wg.Go(func() { h.drain(r, l, greeting) })
	close(h.linked)
	h.linked = make(chan struct{})
	h.log.Debug("peer connected", "peer", r.number, "address", l.raw.RemoteAddr())
	return nil
}

// leads reports whether this host is the end of the pair that dials as a rule.
func (h *Host) leads(r *remote) bool { return h.config.Self < r.number }

// lose drops l after an error on it, unless it is gone already.
func (h *Host) lose(r *remote, l *link, cause error) {
	h.report(r.number, cause)
	h.mu.Lock()
	defer h.mu.Unlock()
	if r.link == l {
		h.drop(r, cause)
	}
}

// drop closes r's link, if it has one. The caller holds h.mu.
func (h *Host) drop(r *remote, cause error) {
	l := r.link
	if l == nil {
		return
	}
	r.link = nil
	l.cancel()
	// The socket goes first, or TLS would wait to say goodbye to a peer that
	// may not be reading.
	_ = l.raw.Close()
	h.wg.Go(func() { _ = l.conn.Close() })

	if time.Since(l.since) > steadyLink {
		r.backoff = 0
	}
	h.scheduleDial(r, absentBackoff)
	h.scheduleExpiry(r)
	h.log.Debug("peer disconnected", "peer", r.number, "cause", cause)
}

// cutOff ends all contact with r. The caller holds h.mu.
func (h *Host) cutOff(r *remote) {
	r.queue = queue{}
	if r.expiry != nil {
		r.expiry.Stop()
		r.expiry = nil
	}
	h.drop(r, errCutOff)
	r.abandonDial()
}
