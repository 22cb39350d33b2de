package p2p

import "time"

const (
	// A peer's queue holds at most maxQueuedFrames frames, and as many bytes as
	// maxQueuedFullFrames of the longest. A peer that never reads costs that,
	// and the frame that is being written.
	maxQueuedFrames     = 4096
	maxQueuedFullFrames = 4
	// holdTime is how long a frame waits for a link: enough for nodes that start
	// together, and too little to flood one that returns with stale frames.
	holdTime = 2 * time.Second
)

// queue holds the frames that wait for one peer, oldest first.
type queue struct {
	entries []entry
	bytes   int64
}

type entry struct {
	parts   [][]byte
	expires time.Time
}

func (q *queue) empty() bool { return len(q.entries) == 0 }

// push adds frame, and drops the oldest frames to stay within the limits.
func (q *queue) push(now time.Time, maxFrame int, parts ...[]byte) {
	q.entries = append(q.entries, entry{parts, now.Add(holdTime)})
	q.bytes += int64(length(parts))
	for len(q.entries) > maxQueuedFrames || q.bytes > maxQueuedFullFrames*int64(maxFrame) {
		q.pop()
	}
}

// pop removes the oldest frame from a queue that is not empty.
func (q *queue) pop() [][]byte {
	parts := q.entries[0].parts
	q.entries[0] = entry{} // or the array would keep the frame alive
	q.entries = q.entries[1:]
	q.bytes -= int64(length(parts))
	return parts
}

// expire drops the frames that have waited for holdTime.
func (q *queue) expire(now time.Time) {
	for !q.empty() && !now.Before(q.entries[0].expires) {
		q.pop()
	}
}
