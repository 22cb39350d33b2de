package p2p

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/sec"
	manet "github.com/multiformats/go-multiaddr/net"
)

// handshakeTimeout bounds everything from an open socket to a link.
const handshakeTimeout = 15 * time.Second

var errHungUp = errors.New("the peer hung up before its hello")

// handshake turns a socket into an adopted link, or closes it. It returns the
// number of the validator at the other end, if it got as far as knowing.
func (h *Host) handshake(ctx context.Context, socket net.Conn, direction network.Direction, expect peer.ID) (number int, err error) {
	l := &link{raw: countedConn{socket, &h.traffic}}
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	keepOpen := context.AfterFunc(ctx, func() { _ = socket.Close() })
	defer func() {
		if err != nil {
			keepOpen()
			_ = socket.Close()
			if l.conn != nil {
				_ = l.conn.Close()
			}
		}
	}()

	wrapped, err := manet.WrapNetConn(l.raw)
	if err != nil {
		return stranger, err
	}
	l.conn, err = h.upgrader.Upgrade(ctx, nil, wrapped, direction, expect, &network.NullScope{})
	if err != nil {
		return stranger, explainKeyMismatch(err, socket.RemoteAddr(), direction)
	}
	r := h.byID[l.conn.RemotePeer()] // the gater has let no one else through
	if err := h.greet(ctx, r, l); err != nil {
		return r.number, err
	}
	if !keepOpen() {
		return r.number, ctx.Err()
	}
	return r.number, h.adopt(r, l)
}

// explainKeyMismatch words the way in which two networks usually meet: another
// genesis has other keys, so TLS fails before either side can say hello.
func explainKeyMismatch(err error, address net.Addr, direction network.Direction) error {
	if _, ok := errors.AsType[sec.ErrPeerIDMismatch](err); ok {
		return refusal(fmt.Sprintf(
			"the node at %s does not have this validator's key: it has another genesis, or the address is wrong", address))
	}
	// crypto/tls has no exported type for an alert that it receives.
	if direction == network.DirInbound && strings.Contains(err.Error(), "remote error: tls: bad certificate") {
		return refusal(fmt.Sprintf(
			"a node at %s expected another key here: it has another genesis, or a wrong address", address))
	}
	return err
}

// greet opens the link's stream and reads the peer's hello. The follower
// speaks first. The leader answers a wrong hello here, and a right one in adopt.
func (h *Host) greet(ctx context.Context, r *remote, l *link) (err error) {
	if h.leads(r) {
		l.stream, err = l.conn.AcceptStream()
	} else if l.stream, err = l.conn.OpenStream(ctx); err == nil {
		_, err = l.stream.Write(h.hello.encode())
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errHungUp, err)
	}
	if l.theirs, err = readHello(l.stream); err != nil {
		return err
	}
	mismatch := h.hello.check(l.theirs)
	if mismatch != nil && h.leads(r) {
		// The follower hangs up when it has read this; to close first could
		// lose it.
		_, _ = l.stream.Write(h.hello.encode())
		_, _ = io.CopyN(io.Discard, l.stream, 1)
	}
	return mismatch
}
