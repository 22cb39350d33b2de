package sim

import (
	"fmt"

	"weft/node/byzantine"
	"weft/node/consensus"
	"weft/node/internal/engine"
	"weft/node/report"
)

// role is what one of the f faulty nodes does for a whole run.
type role struct {
	name string
	// conduct is nil for a role whose code is honest.
	conduct func(plot) engine.Conduct
}

const (
	// twins are two honest hosts with one key.
	twins = "twins"
	// dies crashes during the storm, and never returns.
	dies = "dies"
	// losesRecord loses its safety record during the storm. It stays under audit, and only follows.
	losesRecord = "loses-record"
)

// roles lists every role. Those that need luck to bite come more than once.
func roles() []role {
	forget := role{"forget-locks", func(p plot) engine.Conduct { return forgetLocks{p} }}
	all := []role{
		{name: twins}, {name: twins}, {name: twins}, {name: dies}, {name: losesRecord},
		forget, forget, forget,
		{"propose-twice", func(p plot) engine.Conduct { return &proposeTwice{plot: p} }},
		{"poison-strips", func(p plot) engine.Conduct { return poisonStrips{p} }},
		{"blind-spot", func(p plot) engine.Conduct { return &blindSpot{plot: p} }},
		{"spoil-bodies", func(p plot) engine.Conduct { return spoilBodies{p} }},
		{"false-shares", func(p plot) engine.Conduct { return falseShares{p} }},
		{"fickle", func(p plot) engine.Conduct { return &fickle{plot: p} }},
		{"scramble", func(p plot) engine.Conduct { return scramble{p} }},
		{"squat", func(p plot) engine.Conduct {
			return &squat{plot: p, junk: p.dice.chance(0.5), roaming: p.dice.chance(0.5)}
		}},
	}
	for _, b := range report.Behaviours() {
		if b != report.Honest {
			all = append(all, role{string(b), func(p plot) engine.Conduct { return behaviour(b, p.self) }})
		}
	}
	return all
}

func behaviour(b report.Behaviour, keys consensus.Keys) engine.Conduct {
	conduct, err := byzantine.New(b, keys)
	if err != nil {
		panic(fmt.Sprintf("sim: a listed behaviour does not exist: %v", err))
	}
	return conduct
}
