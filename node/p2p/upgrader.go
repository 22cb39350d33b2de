package p2p

import (
	"crypto/ed25519"
	"fmt"
	"log/slog"
	"time"

	"github.com/libp2p/go-libp2p/core/control"
	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/core/transport"
	"github.com/libp2p/go-libp2p/gologshim"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	"github.com/libp2p/go-libp2p/p2p/net/upgrader"
	tls "github.com/libp2p/go-libp2p/p2p/security/tls"
	"github.com/multiformats/go-multiaddr"
)

const (
	// maxWindow bounds what a peer can send ahead of Deliver. It fills a link of
	// 40 MB/s with a round trip of 100 ms.
	maxWindow = 4 << 20
	// A link that is silent for keepAlive is pinged, and is dead if the answer,
	// or any write to the socket, takes over deadLink.
	keepAlive = 20 * time.Second
	deadLink  = 20 * time.Second
	// roundTripInterval is how often yamux measures a link, to size its window.
	roundTripInterval = 5 * time.Minute
)

// newUpgrader returns the libp2p stack that secures and multiplexes a socket.
func newUpgrader(identity ed25519.PrivateKey, g gater) (transport.Upgrader, error) {
	gologshim.SetDefaultHandler(slog.DiscardHandler) // the default is stderr, under the dashboard

	muxer := *yamux.DefaultTransport
	muxer.MaxIncomingStreams, muxer.AcceptBacklog = 1, 1
	muxer.MaxStreamWindowSize = maxWindow
	muxer.KeepAliveInterval, muxer.ConnectionWriteTimeout = keepAlive, deadLink
	muxer.MeasureRTTInterval = roundTripInterval
	muxers := []upgrader.StreamMuxer{{ID: yamux.ID, Muxer: &muxer}}

	key, err := crypto.UnmarshalEd25519PrivateKey(identity)
	if err != nil {
		return nil, err
	}
	security, err := tls.New(tls.ID, key, muxers)
	if err != nil {
		return nil, err
	}
	return upgrader.New([]sec.SecureTransport{security}, muxers, nil, nil, g)
}

func peerID(key ed25519.PublicKey) (peer.ID, error) {
	public, err := crypto.UnmarshalEd25519PublicKey(key)
	if err != nil {
		return "", err
	}
	return peer.IDFromPublicKey(public)
}

// gater admits the other validators, unless they are blocked. It decides as
// soon as TLS has proved who is there.
type gater struct{ host *Host }

func (g gater) InterceptSecured(_ network.Direction, id peer.ID, addresses network.ConnMultiaddrs) bool {
	h := g.host
	r := h.byID[id]
	switch {
	case r == nil:
		h.report(stranger, refusal(fmt.Sprintf(
			"the node at %s is not a validator here: it may have another genesis", addresses.RemoteMultiaddr())))
		return false
	case r.number == h.config.Self:
		h.report(stranger, refusal(fmt.Sprintf(
			"the node at %s has this node's own key", addresses.RemoteMultiaddr())))
		return false
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	return !r.blocked
}

func (gater) InterceptPeerDial(peer.ID) bool                      { return true }
func (gater) InterceptAddrDial(peer.ID, multiaddr.Multiaddr) bool { return true }
func (gater) InterceptAccept(network.ConnMultiaddrs) bool         { return true }

func (gater) InterceptUpgraded(network.Conn) (bool, control.DisconnectReason) { return true, 0 }
