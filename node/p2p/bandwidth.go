package p2p

import (
	"context"
	"io"
	"net"
	"slices"
	"sync/atomic"

	"golang.org/x/time/rate"
)

type traffic struct{ sent, received atomic.Uint64 }

// countedConn counts the bytes on a socket, below TLS.
type countedConn struct {
	net.Conn
	traffic *traffic
}

func (c countedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.traffic.received.Add(uint64(n))
	return n, err
}

func (c countedConn) Write(p []byte) (int, error) {
	n, err := c.Conn.Write(p)
	c.traffic.sent.Add(uint64(n))
	return n, err
}

const (
	// A throttled link moves a hundredth of a second's bytes at a turn, within
	// these bounds, so that a long frame does not hold up the other links.
	turnsPerSecond = 100
	minTurn        = 512
	maxTurn        = 32 << 10
	// burstsPerSecond sizes the bucket to 20 ms, to make up for late timers.
	burstsPerSecond = 50
)

// throttle is a token bucket that all of a host's links share, in one
// direction. It acts on streams, not sockets, so that it delays no handshake
// or keep-alive. A nil throttle has no limit.
type throttle struct {
	bucket *rate.Limiter
	turn   int
}

func newThrottle(bytesPerSecond int) *throttle {
	if bytesPerSecond == 0 {
		return nil
	}
	turn := min(max(bytesPerSecond/turnsPerSecond, minTurn), maxTurn)
	return &throttle{rate.NewLimiter(rate.Limit(bytesPerSecond), max(turn, bytesPerSecond/burstsPerSecond)), turn}
}

// pace returns stream, slowed to the limit. Its waits end with ctx.
func (t *throttle) pace(ctx context.Context, stream io.ReadWriter) io.ReadWriter {
	if t == nil {
		return stream
	}
	return pacedStream{t, ctx, stream}
}

type pacedStream struct {
	*throttle
	ctx    context.Context
	stream io.ReadWriter
}

func (s pacedStream) Read(p []byte) (int, error) {
	n, err := s.stream.Read(p[:min(len(p), s.turn)])
	if err == nil {
		err = s.bucket.WaitN(s.ctx, n)
	}
	return n, err
}

func (s pacedStream) Write(p []byte) (written int, err error) {
	for part := range slices.Chunk(p, s.turn) {
		if err := s.bucket.WaitN(s.ctx, len(part)); err != nil {
			return written, err
		}
		n, err := s.stream.Write(part)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}
