package testnet

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"weft/chain"
	"weft/node"
	"weft/node/report"
)

// regateway is how long a wait for the gateway lasts before it is chosen anew.
const regateway = time.Second

// catchUp gives the gateway a moment to reach the last block that any node announced.
func (t *Network) catchUp(ctx context.Context) {
	wait, cancel := context.WithTimeout(ctx, regateway)
	defer cancel()
	_, _ = t.pick().AwaitHeight(wait, t.feed.Height()) // if it cannot, its answer is just older
}

// Status implements [report.Service].
func (t *Network) Status(ctx context.Context) (report.Status, error) {
	t.catchUp(ctx)
	s, err := t.pick().Status(ctx)
	t.complete(&s)
	return s, err
}

// complete adds what only the testnet knows to a node's status.
func (t *Network) complete(s *report.Status) {
	t.mu.Lock()
	s.Testnet, s.Throwaway, s.Paused = true, t.scratch != "", t.paused
	t.mu.Unlock()
	if stall := t.stall(); stall != "" || t.rules.DepthLimit(s.Slots) > 0 {
		s.Stall = stall
	}
}

// stall explains why no quorum can form, if that is so.
func (t *Network) stall() string {
	members := t.all()
	cutOff := outnumbered(members)
	var down, isolated, silent int
	for _, m := range members {
		switch {
		case !m.up():
			down++
		case m.isolated == cutOff:
			isolated++
		case m.behaviour == report.Silent || !m.Report().Brief().Voting:
			silent++
		}
	}
	if down+isolated+silent <= t.rules.Faults {
		return ""
	}
	var parts []string
	for _, part := range []struct {
		nodes int
		state string
	}{{down, "down"}, {isolated, "cut off"}, {silent, "not voting"}} {
		if part.nodes == 1 {
			parts = append(parts, "1 node is "+part.state)
		} else if part.nodes > 1 {
			parts = append(parts, fmt.Sprintf("%d nodes are %s", part.nodes, part.state))
		}
	}
	return fmt.Sprintf("%s, and a quorum needs %d of %d", strings.Join(parts, ", "), t.rules.Quorum(), t.rules.Nodes)
}

// Snapshot implements [report.Service]. It waits for no node.
func (t *Network) Snapshot(ctx context.Context, follow int) (report.Snapshot, error) {
	s, err := ask(t, func(n *node.Node) (report.Snapshot, error) { return n.Glance(ctx) })
	if err != nil && !chain.Refused(err, chain.Unavailable) {
		return s, err
	}
	t.complete(&s.Status)
	t.mu.Lock()
	s.PaceMS = float64(t.pace) / float64(time.Millisecond)
	t.mu.Unlock()
	s.TrafficTPS = t.traffic.rate()

	members := t.all()
	timedOut := s.Round.TimedOut
	for _, m := range members {
		status := m.Describe()
		status.Behaviour, status.Isolated, status.Height = m.behaviour, m.isolated, m.height()
		s.Nodes = append(s.Nodes, status)
	}
	if leader := members[s.Round.Leader]; leader.up() {
		if round := leader.Report().Round; round.View == s.Round.View && round.Phase >= s.Round.Phase {
			s.Round = round
			s.Round.TimedOut = slices.Compact(slices.Sorted(slices.Values(slices.Concat(timedOut, round.TimedOut))))
		}
	}
	if follow >= 0 && follow < len(members) && members[follow].up() {
		s.Coding = members[follow].Report().Coding
	}
	s.Coding = withPartials(s.Coding, members)
	t.feed.Recent(&s)
	return s, nil
}

// withPartials adds the other nodes' binary results for the same view: as its
// leader received them, or until it has merged them, as each node reports its own.
func withPartials(followed *report.Coding, members []member) *report.Coding {
	if followed == nil {
		return nil
	}
	c := *followed
	c.Partials = slices.Clone(c.Partials)
	leader := int(c.View % uint64(len(members)))
	for i, m := range members {
		if other := m.Report().Coding; other != nil && other.View == c.View && c.Partials[i] == nil {
			c.Partials[i] = other.Vector
		}
	}
	if led := members[leader].Report().Coding; led != nil && led.View == c.View {
		for i, vector := range led.Partials {
			if vector != nil {
				c.Partials[i] = vector
			}
		}
	}
	return &c
}
