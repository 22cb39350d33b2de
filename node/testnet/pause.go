package testnet

import (
	"context"
	"fmt"
	"slices"
	"time"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/report"
)

const (
	// settleWait bounds the wait for a phase's messages to land before the timers stop.
	settleWait = 500 * time.Millisecond
	// stepSlack is how long a step may take beyond the nodes' own timers.
	stepSlack = 3 * time.Second
	// lookEvery is how often a pause or a step looks at the nodes' reports.
	lookEvery = 2 * time.Millisecond
)

// hold applies [node.Node.Hold] to every node, and to the clock of the traffic.
func (t *Network) hold(limit *consensus.Position, timers bool) {
	t.mu.Lock()
	t.paused = limit != nil
	t.mu.Unlock()
	t.clock.Run(timers)
	t.each(func(m member) { m.Hold(limit, timers) })
	t.traffic.wake()
}

func (t *Network) resume() { t.hold(nil, true) }

func (t *Network) isPaused() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.paused
}

// pause lets the current phase finish, so that what is on show is at rest.
func (t *Network) pause(ctx context.Context) {
	if !t.isPaused() {
		t.hold(new(consensus.Position), true)
		t.freeze(ctx)
	}
}

func (t *Network) freeze(ctx context.Context) {
	waitUntil(ctx, settleWait, t.atRest)
	t.hold(new(consensus.Position), false)
	// Where nothing is amiss the rest is sure to come, and only a busy machine delays it.
	amiss := func(m member) bool { return !m.up() || m.isolated || m.behaviour != report.Honest }
	if !slices.ContainsFunc(t.all(), amiss) {
		waitUntil(ctx, stepSlack, t.atRest)
	}
}

// step runs the timers until the leader has opened its next phase, or the view has timed out.
func (t *Network) step(ctx context.Context) string {
	t.pause(ctx)
	waitUntil(ctx, stepSlack, t.offersLanded)
	from, timer := t.position()
	height := t.feed.Height()
	next := consensus.Position{View: from.View, Phase: from.Phase + 1}
	if t.stall() != "" {
		timer = 0
	}
	t.hold(&next, true)
	moved := waitUntil(ctx, timer+stepSlack, func() bool {
		at, _ := t.position()
		return from.Before(at)
	})
	t.freeze(ctx)

	at, _ := t.position()
	switch {
	case !moved && t.stall() != "":
		return "nothing moved: " + t.stall()
	case !moved:
		return fmt.Sprintf("nothing moved in view %d; step again", from.View)
	case at.View == from.View:
		return fmt.Sprintf("ran %s of view %d", at.Phase, at.View)
	case t.feed.Height() > height:
		return fmt.Sprintf("ran decide of view %d", from.View)
	}
	return fmt.Sprintf("view %d timed out", from.View)
}

// position is the furthest that any node has got, with the longest that one may still wait.
func (t *Network) position() (furthest consensus.Position, timer time.Duration) {
	for _, m := range t.running() {
		s := m.Report().Brief()
		if at := (consensus.Position{View: s.View, Phase: s.Phase}); furthest.Before(at) {
			furthest = at
		}
		timer = max(timer, time.Duration(s.TimerLeftMS)*time.Millisecond)
	}
	return furthest, timer
}

// atRest reports whether every node in reach has caught up and voted, and the gateway has read it all.
func (t *Network) atRest() bool {
	furthest, _ := t.position()
	height, cutOff := t.feed.Height(), outnumbered(t.all())
	voters := 0
	for _, m := range t.running() {
		if m.isolated == cutOff || m.behaviour == report.Silent {
			continue
		}
		if s := m.Report().Brief(); s.View != furthest.View || s.Phase != furthest.Phase || s.Height < height {
			return false
		}
		voters++
	}
	if gateway := t.pick().Report(); gateway.Read < height || gateway.Judging {
		return false
	}
	if furthest.Phase < chain.Prepare || furthest.Phase > chain.Commit {
		return true
	}
	round := t.Node(t.rules.Leader(furthest.View)).Report().Round
	return len(round.Tallies[furthest.Phase-chain.Prepare].Voters) >= voters
}

// offersLanded reports whether a leader that is about to propose has heard of all that was submitted.
func (t *Network) offersLanded() bool {
	at, _ := t.position()
	leader := t.all()[t.rules.Leader(at.View)]
	if at.Phase != chain.NewView || !leader.up() {
		return true
	}
	made := 0
	for _, m := range t.running() {
		if r := m.Report(); r.Round.View == at.View && m.isolated == leader.isolated && m.behaviour != report.Silent {
			made += r.OffersMade
		}
	}
	return leader.Report().OffersHeard >= made
}

func waitUntil(ctx context.Context, limit time.Duration, done func() bool) bool {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	ticker := time.NewTicker(lookEvery)
	defer ticker.Stop()
	for !done() {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return false
		}
	}
	return true
}
