//go:build long

package lesson

import (
	"testing"

	"weft/chain"
)

func TestBuiltinLessonsOnOtherShapes(t *testing.T) {
	for name, wish := range map[string]chain.Wish{
		"small": small,
		"K=1":   {Nodes: 4, Shards: 1, Faults: 1},
		"f=0":   {Nodes: 4, Shards: 2, Faults: 0},
		"paper": {Nodes: 16, Shards: 2, Faults: 1, Preset: chain.Paper()},
	} {
		t.Run(name, func(t *testing.T) { takeAll(t, wish) })
	}
}
