package sim

import (
	"fmt"
	"strings"
	"time"

	"weft/node/wire"
)

// climate is the noise on every link.
type climate struct {
	// A frame takes from 0 to delay, so frames overtake each other.
	delay time.Duration
	// These are chances. A straggler is late by up to maxStraggle.
	loss, duplication, straggling float64
}

const maxStraggle = 2 * time.Second

func drawClimate(d dice) climate {
	return climate{
		delay:       pick[time.Duration](d, 2, 10, 10, 40, 150) * time.Millisecond,
		loss:        pick(d, 0, 0, 0, 0.01, 0.03, 0.15),
		duplication: pick(d, 0, 0.02, 0.2),
		straggling:  pick(d, 0, 0, 0.01, 0.05),
	}
}

func (c climate) String() string {
	return fmt.Sprintf("delays up to %s, %g%% lost, %g%% duplicated, %g%% late by up to %s", c.delay, 100*c.loss, 100*c.duplication, 100*c.straggling, maxStraggle)
}

func (c climate) delays(d dice) []time.Duration {
	copies := 1
	if d.chance(c.loss) {
		return nil
	} else if d.chance(c.duplication) {
		copies = 2
	}
	delays := make([]time.Duration, copies)
	for i := range delays {
		if delays[i] = d.between(calmDelay/10, c.delay); d.chance(c.straggling) {
			delays[i] += d.between(0, maxStraggle)
		}
	}
	return delays
}

// side is a set of hosts, by index.
type side []bool

func (s *storm) drawSide(share float64) side {
	members := make(side, len(s.hosts))
	for i, h := range s.hosts {
		if members[i] = s.dice.chance(share); h.index != h.node {
			members[i] = !members[h.node] // twins do the most harm apart
		}
	}
	return members
}

func (s *storm) name(members side) string {
	var names []string
	for i, h := range s.hosts {
		if members[i] {
			names = append(names, strings.TrimPrefix(h.String(), "node "))
		}
	}
	return "{" + strings.Join(names, " ") + "}"
}

// partition keeps frames from leaving a side and, unless it is one-way, from entering it.
type partition struct {
	side   side
	oneWay bool
	until  time.Duration
}

func (s *storm) partition(members side, oneWay bool, span time.Duration) {
	s.partitions = append(s.partitions, partition{members, oneWay, s.now + span})
	s.tally.Partitions++
	verb := "are cut off"
	if oneWay {
		verb = "cannot be heard"
	}
	s.logf("nodes %s %s for %s", s.name(members), verb, span.Round(time.Millisecond))
}

// blow is the storm's [weather].
func (s *storm) blow(from, to *host, m wire.Message) []time.Duration {
	if s.healed {
		return climate{delay: min(s.climate.delay, 10*time.Millisecond)}.delays(s.dice)
	}
	delays := s.climate.delays(s.dice)
	if view, ok := viewOf(m); ok {
		delays = s.waylay(s.ambushAt(view), from, to, m, delays)
	}
	for _, p := range s.partitions {
		if s.now < p.until && p.side[from.index] != p.side[to.index] && (p.side[from.index] || !p.oneWay) {
			return nil
		}
	}
	return delays
}
