package sim

import (
	"fmt"
	"slices"
	"time"

	"weft/node/consensus"
	"weft/node/internal/engine"
)

// storm is one seed's adversary. It stays within what the protocol promises to bear:
// f faulty nodes, any crashes and weather until it heals, and wipes that leave K strips of every block.
type storm struct {
	*auditor
	dice dice

	length  time.Duration
	climate climate
	// malice is the chance that a view is ambushed.
	malice     float64
	ambushes   map[uint64]*ambush
	partitions []partition
	healed     bool

	// roles names the faulty nodes' roles, by node.
	roles map[int]string
	// rebuilding holds, for each node, the height that it had before it was wiped.
	rebuilding []uint64
	tally      *Tally
}

// newStorm casts the roles and sets the times of the mishaps, on a network that has not started.
func newStorm(a *auditor, d dice, tally *Tally) *storm {
	s := &storm{
		auditor: a, dice: d, tally: tally, length: d.between(2*time.Second, 12*time.Second),
		climate: drawClimate(d), malice: pick(d, 0, 0.15, 0.3, 0.6),
		ambushes: map[uint64]*ambush{}, roles: map[int]string{}, rebuilding: make([]uint64, a.Nodes),
	}
	s.weather = s.blow
	s.timing.Patience = pick(d, 300*time.Millisecond, 300*time.Millisecond, s.timing.Patience)
	s.timing.Pace = pick(d, 0, 0, 0, 20*time.Millisecond)
	s.cast()
	for _, h := range s.hosts {
		h.skew = d.between(0, time.Hour)
	}
	s.sometimes(pick(d, 0, 0, 1, 3), func() {
		s.partition(s.drawSide(pick(d, 0.2, 0.5)), d.chance(0.25), d.between(0, s.length/2))
	})
	s.sometimes(pick(d, 0, 1, 3, 10), func() { s.crash(pick(d, s.hosts...), d.IntN(3*s.Nodes), s.drawDowntime()) })
	s.sometimes(pick(d, 0, 0, 0, 1), func() {
		s.logf("the power fails")
		for _, h := range s.hosts {
			s.crash(h, d.IntN(4), s.drawDowntime())
		}
	})
	s.sometimes(pick(d, 0, 0, 1, 4), func() { s.tryWipe(pick(d, s.hosts...)) })
	return s
}

// sometimes does something at so many moments of the storm.
func (s *storm) sometimes(times int, do func()) {
	for range times {
		s.after(s.dice.between(0, s.length-1), do)
	}
}

// cast gives up to f nodes a role each: often the same, and often to successive leaders.
func (s *storm) cast() {
	d, nodes := s.dice, s.dice.Perm(s.Nodes)
	if d.chance(0.5) {
		for i := range nodes {
			nodes[i] = (nodes[0] + i) % s.Nodes
		}
	}
	if nodes = nodes[:s.Faults]; d.chance(0.15) {
		nodes = nodes[:d.IntN(s.Faults+1)]
	}
	cabal, r := map[int]consensus.Keys{}, pick(d, roles()...)
	for _, node := range nodes {
		if d.chance(0.5) {
			r = pick(d, roles()...)
		}
		h := s.hosts[node]
		s.roles[node] = r.name
		switch r.name {
		case dies:
			s.sometimes(1, func() { h.restart(); h.crashIn(d.IntN(3*s.Nodes), never) })
		case losesRecord:
			s.sometimes(1, func() { s.loseRecord(h) })
		case twins:
			h.faulty, s.addHost(node).faulty = true, true
		default:
			cabal[node] = s.keys[node]
			h.faulty, h.conduct = true, r.conduct(plot{engine.Honest{Rules: s.Rules}, s.keys[node], cabal, d, s.oracle.coins})
		}
	}
}

func (s *storm) describeRoles() []string {
	described := []string{}
	for node := range s.Nodes {
		if name, ok := s.roles[node]; ok {
			described = append(described, fmt.Sprintf("%d:%s", node, name))
		}
	}
	return described
}

func (s *storm) drawDowntime() time.Duration {
	return s.dice.between(0, pick(s.dice, time.Millisecond, 100*time.Millisecond, 2*time.Second))
}

func (s *storm) crash(h *host, effects int, downtime time.Duration) {
	if s.roles[h.node] != dies {
		h.crashIn(effects, downtime)
	}
}

func (s *storm) loseRecord(h *host) {
	s.logf("%s loses its safety record", h)
	h.stop()
	h.safety.erase()
	s.after(s.drawDowntime(), h.restart)
}

// tryWipe wipes a host if no block can be lost by it. At least N−2f correct nodes
// hold an agreeing strip of each block, and K of them must keep theirs.
func (s *storm) tryWipe(h *host) {
	if s.roles[h.node] == dies {
		return
	}
	if !h.faulty {
		others := 0
		for node, height := range s.rebuilding {
			if node != h.node && s.dossiers[node].stored < height {
				others++
			}
		}
		if others+1 > s.Nodes-2*s.Faults-s.Shards {
			return
		}
		// It may have stored a block in the input that it last crashed in.
		s.rebuilding[h.node] = s.oracle.height()
	}
	s.logf("%s is wiped", h)
	s.tally.Wipes++
	s.wipe(h)
	s.after(s.drawDowntime(), h.restart)
}

// heal ends the weather and the crashes. The faulty nodes carry on.
func (s *storm) heal() {
	s.logf("the network heals")
	s.healed = true
	for _, h := range s.hosts {
		if s.roles[h.node] != dies {
			h.fuse = 0
			h.restart()
		}
	}
}

// dependable lists the correct hosts that will be there in the end.
func (s *storm) dependable() []*host {
	return slices.DeleteFunc(slices.Clone(s.hosts), func(h *host) bool { return h.faulty || s.roles[h.node] == dies })
}
