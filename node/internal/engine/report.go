package engine

import (
	"slices"
	"time"

	"weft/chain"
	"weft/node/report"
	"weft/node/wire"
)

// Report is an engine's state at one moment. It shares nothing that changes, and
// is cheap enough to take after every input.
type Report struct {
	status report.NodeStatus
	counts

	// Now is the time of the last input.
	Now    time.Duration
	Round  report.Round
	Coding *report.Coding
	// Peers holds what each peer last said of itself, unverified.
	Peers  []Whereabouts
	Slots  uint32
	Supply int
	// OffersMade and OffersHeard count this view's offers, as an entry and as its leader.
	OffersMade, OffersHeard int
	// Read is the height that the explorer has reached, and Judging whether it is at work on verdicts.
	Read    uint64
	Judging bool
}

// Whereabouts is a peer's view and decided height.
type Whereabouts struct{ View, Height uint64 }

type counts struct {
	counters       report.Counters
	sent, received [wire.Kinds]report.Flow
	phases         [chain.Decide + 1]report.Span
}

// tally is what an engine counts about itself.
type tally struct {
	counts
	whereabouts []Whereabouts
	// flows covers the current view and the next, whose proposal can come first.
	flows [2]viewFlows
	// phase is the one being timed.
	phase      chain.Phase
	phaseBegan time.Duration
}

type viewFlows struct {
	view     uint64
	down, up [4]report.Flow
}

func newTally(nodes int) tally { return tally{whereabouts: make([]Whereabouts, nodes)} }

// Report describes the engine now.
func (e *Engine) Report() Report {
	r := Report{
		status: e.replica.Status(), counts: e.counts, Now: e.now,
		Round: e.replica.Round(), Coding: e.replica.Coding(), Peers: e.whereabouts,
		Slots: e.ledger.Slots(), Supply: e.ledger.Supply(),
	}
	e.addFlows(&r.Round)
	r.OffersMade, r.OffersHeard = e.pool.OffersMade(r.Round.View), e.builder.OffersHeard(r.Round.View)
	r.status.Pending, r.status.StorageBytes = e.pool.Len(), e.store.Size()
	if e.reader != nil {
		r.Read, r.Judging = e.reader.Index.Height(), e.reader.inquest != nil
	}
	return r
}

// Brief is Status without the counters, which take a little longer to lay out.
func (r Report) Brief() report.NodeStatus { return r.status }

// Status fills in all but what only the network layer knows.
func (r Report) Status() report.NodeStatus {
	s := r.status
	s.Counters = r.counters
	s.Counters.Sent, s.Counters.Received = map[string]report.Flow{}, map[string]report.Flow{}
	for kind := range wire.Kinds {
		s.Counters.Sent[kind.String()], s.Counters.Received[kind.String()] = r.sent[kind], r.received[kind]
	}
	s.Counters.Phases = map[string]report.Span{}
	for phase, span := range r.phases {
		s.Counters.Phases[chain.Phase(phase).String()] = span
	}
	return s
}

func (e *Engine) countSent(m wire.Message, size int) { e.count(&e.sent, m, size) }

func (e *Engine) countReceived(from int, m wire.Message, size int) {
	e.count(&e.received, m, size)
	if s, ok := m.(interface {
		View() uint64
		Height() uint64
	}); ok {
		e.whereabouts = slices.Clone(e.whereabouts) // reports share the old one
		e.whereabouts[from] = Whereabouts{s.View(), s.Height()}
	}
}

func (e *Engine) count(byKind *[wire.Kinds]report.Flow, m wire.Message, size int) {
	add := func(f *report.Flow) { f.Messages, f.Bytes = f.Messages+1, f.Bytes+uint64(size) }
	add(&byKind[m.Kind()])
	view, ok := phaseView(m)
	if !ok || view-e.replica.View() > 1 {
		return
	}
	flows := &e.flows[view%2]
	if flows.view != view {
		*flows = viewFlows{view: view}
	}
	// From PREPARE to DECIDE the kinds alternate between the leader's message and its vote.
	if step := m.Kind() - wire.KindPrepare; step%2 == 0 {
		add(&flows.down[step/2])
	} else {
		add(&flows.up[step/2])
	}
}

// phaseView returns the view of a message of one of the four phases.
func phaseView(m wire.Message) (uint64, bool) {
	switch m := m.(type) {
	case *wire.Prepare:
		return m.View(), true
	case *wire.PrepareVote:
		return m.Ballot.View, true
	case *wire.PreCommit:
		return m.Certificate.View, true
	case *wire.PreCommitVote:
		return m.Ballot.View, true
	case *wire.Commit:
		return m.Certificate.View, true
	case *wire.Vote:
		return m.Ballot.View, true
	case *wire.Decide:
		return m.Certificate.View, true
	}
	return 0, false
}

func (t *tally) addFlows(r *report.Round) {
	if flows := t.flows[r.View%2]; flows.view == r.View {
		r.Down, r.Up = flows.down, flows.up
	}
}

func (t *tally) countBlock(d chain.Decision) {
	confirmed, invalidated := d.Header.Outcome(d.Indicator())
	t.counters.Blocks++
	t.counters.Places += uint64(len(d.Header.Spends))
	t.counters.Confirmed += uint64(confirmed)
	t.counters.Invalidated += uint64(invalidated)
}

func (t *tally) countEvent(now time.Duration, event report.Event) {
	next := event.Phase
	switch event.Kind {
	case report.FaultEvent:
		t.counters.Faults++
		return
	case report.ViewChangeEvent:
		t.counters.ViewChanges++
		next = chain.NewView
	case report.PhaseEvent:
	default:
		return
	}
	// The time from one decision to the next proposal counts as decide.
	t.phases[t.phase].Count++
	t.phases[t.phase].Seconds += (now - t.phaseBegan).Seconds()
	t.phase, t.phaseBegan = next, now
}
