package p2p

import (
	"bufio"
	"sync"
	"time"
)

// batchSize is how many bytes of queued frames go out in one write.
const batchSize = 16 << 10

var batches = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, batchSize) }}

// Send queues one frame, the parts joined, for a peer, and never blocks. The
// caller must not change the parts afterwards, but may send them to other peers.
//
// A full queue drops its oldest frames. Without a link, a frame waits for two
// seconds; for a blocked peer it is dropped. A frame over MaxFrame, or for a
// number that is no peer's, is dropped and logged as an error.
func (h *Host) Send(peer int, parts ...[]byte) {
	r := h.remote(peer)
	if r == nil {
		return
	}
	if length(parts) > h.config.MaxFrame {
		h.log.Error("frame too long to send", "peer", peer, "bytes", length(parts), "limit", h.config.MaxFrame)
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if r.blocked || h.ctx.Err() != nil {
		return
	}
	r.queue.push(time.Now(), h.config.MaxFrame, parts...)
	if l := r.link; l == nil {
		h.scheduleExpiry(r)
	} else if !l.writing {
		l.writing = true
		h.wg.Go(func() { h.drain(r, l, nil) })
	}
}

// scheduleExpiry frees r's frames as they go stale, for as long as it has no
// link. The caller holds h.mu.
func (h *Host) scheduleExpiry(r *remote) {
	if r.expiry != nil || r.queue.empty() {
		return
	}
	r.expiry = time.AfterFunc(holdTime, func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		r.expiry = nil
		if r.link == nil {
			r.queue.expire(time.Now())
			h.scheduleExpiry(r)
		}
	})
}

// drain writes greeting and then r's queue to l. It ends when the queue is
// empty, so an idle link has neither a writer nor a buffer.
func (h *Host) drain(r *remote, l *link, greeting []byte) {
	batch := batches.Get().(*bufio.Writer)
	defer batches.Put(batch)
	defer batch.Reset(nil)
	batch.Reset(h.sending.pace(l.ctx, l.stream))

	_, err := batch.Write(greeting)
	for err == nil {
		h.mu.Lock()
		switch {
		case r.link == l && !r.queue.empty():
			parts := r.queue.pop()
			h.mu.Unlock()
			err = writeFrame(batch, parts...)
		case r.link == l && batch.Buffered() > 0:
			h.mu.Unlock()
			err = batch.Flush()
		default:
			l.writing = false
			h.mu.Unlock()
			return
		}
	}
	h.lose(r, l, err)
}

// receive delivers the frames on l until it fails.
func (h *Host) receive(r *remote, l *link) error {
	stream := h.receiving.pace(l.ctx, l.stream)
	deliver := func(frame []byte) {
		if l.ctx.Err() == nil {
			h.config.Deliver(r.number, frame)
		}
	}
	for {
		if err := readFrame(stream, h.config.MaxFrame, deliver); err != nil {
			return err
		}
	}
}
