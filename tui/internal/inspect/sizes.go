package inspect

import (
	"fmt"

	"weft/chain"
	"weft/node/report"
)

// StripBytes is what one node receives of a block of the given depth: both its coded strips.
func StripBytes(p chain.Params, depth int) int {
	return p.Shards * depth * (chain.BodySize + p.Width())
}

// BlockBytes is the size of a plain block of the given depth, empty places included.
func BlockBytes(p chain.Params, depth int) int {
	return p.Shards * p.Shards * depth * chain.TransactionSize
}

// Traffic adds up a round's messages, both ways.
func Traffic(round report.Round) (total report.Flow) {
	for i, down := range round.Down {
		total.Messages += down.Messages + round.Up[i].Messages
		total.Bytes += down.Bytes + round.Up[i].Bytes
	}
	return total
}

// Bytes writes a size in decimal units, to two or three figures.
func Bytes(n float64) string {
	if n < 1000 {
		return fmt.Sprintf("%.0f B", n)
	}
	unit := 0
	for n /= 1000; n >= 999.5 && unit < 3; n /= 1000 {
		unit++
	}
	if n < 9.95 {
		return fmt.Sprintf("%.1f %cB", n, "KMGT"[unit])
	}
	return fmt.Sprintf("%.0f %cB", n, "KMGT"[unit])
}
