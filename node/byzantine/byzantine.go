// Package byzantine makes a node misbehave. Each behaviour wraps the honest
// node as an [engine.Conduct]: it has the node's keys, and changes what the node
// proposes, sends or hears.
package byzantine

import (
	"fmt"

	"weft/node/consensus"
	"weft/node/internal/engine"
	"weft/node/report"
)

// New returns a behaviour for the node with these keys.
func New(b report.Behaviour, keys consensus.Keys) (engine.Conduct, error) {
	n := faulty{engine.Honest{Rules: keys.Rules}, keys}
	switch b {
	case report.Honest:
		return n.Honest, nil
	case report.Silent:
		return silent{n}, nil
	case report.Equivocate:
		return &equivocate{faulty: n}, nil
	case report.SendWrongResults:
		return wrongResults{n}, nil
	case report.SendWrongIndicator:
		return &wrongIndicator{faulty: n}, nil
	case report.GarbleRepair:
		return garbleRepair{n}, nil
	case report.InconsistentStrips:
		return inconsistentStrips{n}, nil
	case report.CutNonHomologous:
		return nonHomologous{n}, nil
	case report.WithholdStrips:
		return withholdStrips{n}, nil
	case report.FalseHashes:
		return falseHashes{n}, nil
	case report.DoubleSpend:
		return doubleSpend{n}, nil
	case report.Mint:
		return mint{n}, nil
	}
	return nil, fmt.Errorf("unknown behaviour %.40q: choose from %v", b, report.Behaviours())
}

// faulty is what every behaviour starts from.
type faulty struct {
	engine.Honest
	keys consensus.Keys
}

// victim picks the f nodes after this one: the most that can be cheated with a quorum left.
func (n faulty) victim(node int) bool {
	distance := (node - n.keys.Node + n.Nodes) % n.Nodes
	return distance >= 1 && distance <= n.Faults
}

// otherHalf picks so many nodes that neither they nor the rest make a quorum.
func (n faulty) otherHalf(node int) bool { return node >= n.Nodes/2 }

// garbled returns a copy in which every byte is wrong, in a way that depends on the salt.
func garbled(data []byte, salt int) []byte {
	wrong := make([]byte, len(data))
	for i, b := range data {
		wrong[i] = b ^ byte(1+(i*31+salt*17)%255)
	}
	return wrong
}
