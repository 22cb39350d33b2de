package sim

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"time"

	"weft/node/consensus"
	"weft/node/internal/engine"
	"weft/node/report"
	"weft/node/wire"
)

// calmDelay is how long a frame takes when no weather says otherwise.
const calmDelay = time.Millisecond

// weather decides the fate of a frame: it arrives once after each of the delays.
type weather func(from, to *host, m wire.Message) []time.Duration

// network is hosts that exchange frames in virtual time, on one goroutine.
type network struct {
	*world
	clock
	keys   []consensus.Keys
	timing consensus.Timing
	// hosts starts with one for each node, in order. Twins follow.
	hosts []*host

	// Each of these may be nil.
	weather    weather
	auditor    *auditor
	transcript io.Writer
	// listFrames adds a line to the transcript for each frame.
	listFrames bool

	// interrupted is a context's Err.
	interrupted func() error

	inFlight int
	byKind   [wire.Kinds]report.Flow
	// digest sums up every frame with its time, sender and receiver.
	digest    uint32
	violation *Violation
}

// newNetwork returns a host for each node, honest and not yet started.
func newNetwork(ctx context.Context, w *world, bls bool) (*network, error) {
	keys, err := w.keys(bls)
	if err != nil {
		return nil, err
	}
	n := &network{world: w, keys: keys, timing: consensus.DefaultTiming(w.Nodes), interrupted: ctx.Err}
	for node := range w.Nodes {
		n.addHost(node)
	}
	return n, nil
}

func (n *network) start() {
	for _, h := range n.hosts {
		h.start()
	}
}

func (n *network) running() bool { return n.violation == nil && n.interrupted() == nil }

// runUntil reports whether done came true within the given time, with no violation.
func (n *network) runUntil(patience time.Duration, done func() bool) bool {
	for limit := n.now + patience; n.running(); {
		if done() {
			return true
		}
		if !n.step(limit) {
			break
		}
	}
	return false
}

func (n *network) wait(span time.Duration) { n.runUntil(span, func() bool { return false }) }

// carry takes a frame to every host that has the node's key.
func (n *network) carry(from *host, node int, frame []byte) {
	for _, flow := range []*report.Flow{&n.byKind[frame[0]], &from.sent} {
		flow.Messages, flow.Bytes = flow.Messages+1, flow.Bytes+uint64(len(frame))
	}
	stamp := binary.BigEndian.AppendUint64([]byte{byte(from.index), byte(node)}, uint64(n.now))
	n.digest = crc32.Update(crc32.Update(n.digest, crc32.IEEETable, stamp), crc32.IEEETable, frame)

	var m wire.Message
	if n.auditor != nil {
		if m = n.auditor.inspect(from, frame); m == nil {
			return
		}
	}
	for _, to := range n.hosts {
		if to.node != node {
			continue
		}
		delays := []time.Duration{calmDelay}
		if n.weather != nil {
			delays = n.weather(from, to, m)
		}
		if n.listFrames {
			n.logf("%s > %s  %s", from, to, describeFrame(m, len(frame), delays))
		}
		for _, delay := range delays {
			n.deliver(from.node, to, frame, delay)
		}
	}
}

func (n *network) deliver(from int, to *host, frame []byte, delay time.Duration) {
	n.inFlight++
	n.after(delay, func() {
		n.inFlight--
		to.input(func(e *engine.Engine, now time.Duration) error { return e.Receive(now, engine.Decode(from, frame)) })
	})
}

// fail ends the run at its first violation.
func (n *network) fail(check Check, format string, args ...any) {
	if n.violation == nil {
		n.violation = &Violation{Check: check, Detail: fmt.Sprintf(format, args...), Seconds: n.now.Seconds()}
		n.logf("VIOLATION of %s: %s", check, n.violation.Detail)
	}
}
