package consensus

import (
	"slices"
	"time"

	"weft/chain"
	"weft/node/report"
)

// maxPatience bounds how long back-off can make a node wait for one phase.
const maxPatience = time.Minute

// Timing is how long things may take. No rule of safety depends on it.
type Timing struct {
	// Pace is the least time that a leader gives each phase.
	Pace time.Duration
	// Idle is how long a leader with nothing to send waits before an empty block.
	Idle time.Duration
	// Patience is the least wait for a phase, on top of those two, before a timeout.
	Patience time.Duration
	// PerPlace is added to the wait for PREPARE's votes, for each place of a strip.
	PerPlace time.Duration
}

// DefaultTiming suits a network of this size on one busy machine.
func DefaultTiming(nodes int) Timing {
	n := time.Duration(nodes)
	return Timing{Idle: 250 * time.Millisecond, Patience: 750*time.Millisecond + n*15*time.Millisecond, PerPlace: n * 300 * time.Microsecond}
}

// pacemaker holds the timers.
type pacemaker struct {
	timing Timing
	limit  *Position
	now    time.Duration
	// progressed is when the current phase began, and repeated when the last timeout left.
	progressed, repeated time.Duration
	// failures counts the views that failed since the last decision.
	failures int
	// needed is the patience that each leader's last view called for. Without it,
	// a slow link would pay a failed view for every block.
	needed      []time.Duration
	informAfter []time.Duration
}

func newPacemaker(t Timing, nodes int) pacemaker {
	return pacemaker{timing: t, needed: make([]time.Duration, nodes), informAfter: make([]time.Duration, nodes)}
}

// SetPace changes [Timing.Pace]. It takes effect at the next Tick.
func (r *Replica) SetPace(pace time.Duration) {
	if pace != r.timing.Pace {
		r.timing.Pace, r.progressed = pace, r.now
	}
}

// SetLimit keeps the replica, as a leader, from opening a phase past the limit,
// and lets it open those up to it regardless of the pace. nil lifts the limit.
// It takes effect at the next Tick.
func (r *Replica) SetLimit(limit *Position) { r.limit = limit }

func (r *Replica) mayOpen(phase chain.Phase) bool {
	if r.limit != nil {
		return !r.limit.Before(Position{r.round.view, phase})
	}
	return r.now >= r.round.lead.since+r.timing.Pace
}

// Deadline is when the replica next needs a Tick.
func (r *Replica) Deadline() time.Duration {
	deadline := r.alarm()
	if l := r.round.lead; l != nil && r.limit == nil && l.since+r.timing.Pace > r.now {
		deadline = min(deadline, l.since+r.timing.Pace)
	}
	return deadline
}

// alarm is when the next timeout is due.
func (r *Replica) alarm() time.Duration {
	if r.round.timedOut {
		return r.repeated + r.timing.Patience/2
	}
	return r.progressed + r.allowance() + r.round.patience
}

// allowance is the part of a phase that is known beforehand: what a correct
// leader spends waiting on purpose, and the time to verify a strip.
func (r *Replica) allowance() time.Duration {
	switch h := r.round.header; {
	case r.round.phase == chain.NewView:
		return max(r.timing.Pace, r.timing.Idle)
	case r.round.phase == chain.Prepare && h != nil:
		return r.timing.Pace + time.Duration(h.Groups())*r.timing.PerPlace
	}
	return r.timing.Pace
}

// rateLeader notes what the view that is ending called for: thrice its slowest
// phase, or if it failed, no less than it had.
func (r *Replica) rateLeader(decided bool) {
	if r.needed[r.leader()] = r.round.patience; decided {
		r.needed[r.leader()] = 3 * min(r.round.slowest, r.round.patience)
	}
}

// patience is what f+1 leaders have needed, so that no f can draw it out by
// dawdling. It grows by half with each view that fails.
func (r *Replica) patience() time.Duration {
	patience := max(r.timing.Patience, slices.Sorted(slices.Values(r.needed))[r.rules.Quorum()-1])
	for i := 0; i < r.failures && patience < maxPatience; i++ {
		patience += patience / 2
	}
	return min(patience, maxPatience)
}

// reach notes that the leader has opened a phase, which restarts the timer.
func (r *Replica) reach(phase chain.Phase) {
	if phase <= r.round.phase {
		return
	}
	r.round.slowest = max(r.round.slowest, r.now-r.progressed-r.allowance())
	r.round.phase, r.progressed = phase, r.now
	leader := r.leader()
	r.emit(report.Event{Kind: report.PhaseEvent, Peer: &leader})
}
