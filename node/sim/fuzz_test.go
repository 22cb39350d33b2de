package sim

import (
	"math"
	"slices"
	"testing"
	"time"

	"weft/node/internal/engine"
	"weft/node/wire"
)

// intruder is honest, but calls a function before each message to a peer, and sends what that returns first.
type intruder struct {
	engine.Honest
	self, count int
	before      func(count, to int, m wire.Message) wire.Message
}

func (c *intruder) Send(to int, m wire.Message) []wire.Message {
	if to != c.self {
		c.count++
		if extra := c.before(c.count, to, m); extra != nil {
			return []wire.Message{extra, m}
		}
	}
	return []wire.Message{m}
}

// busyRun makes node 1 send every kind of message, and the others wait for each kind.
func busyRun(s stage, before func(count, to int, m wire.Message) wire.Message) {
	const self = 1
	faulty, correct := s.hosts[self], slices.Concat(s.hosts[:self], s.hosts[self+1:])
	faulty.faulty, faulty.conduct = true, &intruder{Honest: engine.Honest{Rules: s.Rules}, self: self, before: before}
	s.start()
	s.shop(theft, s.hosts[:1])
	s.shop(honestPayment, s.hosts[:1])
	s.wait(50 * time.Millisecond)
	s.shop(honestPayment, s.hosts[self:self+1])
	s.wait(50 * time.Millisecond)
	next := s.hosts[s.Leader(s.view+1)]
	next.stop()
	s.wait(2 * time.Second)
	next.start()
	s.deliver(0, faulty, wire.Encode(new(wire.NewView)), 0) // a straggler from the first view
	for _, h := range []*host{s.hosts[0], faulty} {
		s.wipe(h)
		h.start()
		s.wait(300 * time.Millisecond)
	}
	s.settle(correct...)
}

// FuzzEngine splices bytes into one real frame of a live run, and sends that ahead of
// the true one. No engine may panic, and since the sender counts as faulty, every other
// check must hold too. Whole frames would make a wrong corpus: one moved to an earlier
// point would carry a certificate that no quorum has signed yet.
func FuzzEngine(f *testing.F) {
	p := fast(7, 2, 1)
	var seen [wire.Kinds]int
	busyRun(newStage(f, p), func(count, _ int, m wire.Message) wire.Message {
		if seen[m.Kind()]++; seen[m.Kind()] == 1 {
			frame := wire.Encode(m)
			last := len(frame) - 1
			f.Add(uint16(count), uint16(last), uint16(1), []byte{frame[last] ^ 1})
			f.Add(uint16(count), uint16(1), uint16(last), []byte{0xa0}) // every field is missing
		}
		return nil
	})
	for kind := range wire.Kinds {
		if seen[kind] == 0 {
			f.Errorf("the corpus has no %s", kind)
		}
	}
	f.Add(uint16(1), uint16(0), uint16(math.MaxUint16), []byte{})

	f.Fuzz(func(t *testing.T, point, at, cut uint16, insert []byte) {
		s := newStage(t, p)
		busyRun(s, func(count, to int, m wire.Message) wire.Message {
			if count != int(point) {
				return nil
			}
			frame := wire.Encode(m)
			from := int(at) % len(frame)
			frame = slices.Replace(frame, from, min(from+int(cut), len(frame)), insert...)
			changed, err := wire.Decode(frame)
			if err != nil {
				s.deliver(1, s.hosts[to], frame, 0)
			}
			return changed
		})
	})
}
