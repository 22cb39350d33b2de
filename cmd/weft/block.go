package main

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/node/api"
	"weft/node/report"
)

// widestMatrix is the most places in a row that fit a terminal.
const widestMatrix = 64

func blockCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "block HEIGHT|HASH|latest",
		Short: "Show a decided block: its matrix, indicator and verdicts",
		Example: `  weft block latest
  weft block 12 --json`,
		Args:      arguments(1, 1),
		ValidArgs: []string{"latest"},
	}
	node, out := addClientFlags(command), addOutputFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		client, err := node.client()
		if err != nil {
			return err
		}
		height, err := api.ResolveBlock(command.Context(), client, strings.TrimSpace(args[0]))
		if chain.Refused(err, chain.BadRequest) {
			return usageErrorf("%w", err)
		} else if err != nil {
			return err
		}
		block, err := client.Block(command.Context(), height)
		if err != nil {
			return err
		}
		return out.print(block, func(w io.Writer) { writeBlock(w, block) })
	}
	return command
}

func writeBlock(w io.Writer, b report.Block) {
	fmt.Fprintf(w, "height\t%d\n", b.Height)
	fmt.Fprintf(w, "hash\t%s\n", b.Hash)
	fmt.Fprintf(w, "parent\t%s\n", b.Parent)
	fmt.Fprintf(w, "time\t%s\n", time.UnixMilli(b.Time).Format(time.RFC3339))
	fmt.Fprintf(w, "view\t%d, led by node %d\n", b.View, b.Leader)
	if b.Proposer != b.Leader {
		fmt.Fprintf(w, "built by\tnode %d, in an earlier view\n", b.Proposer)
	}
	shards := len(b.Spends)
	fmt.Fprintf(w, "depth\tQ=%d, %s\n", b.Depth, counted(shards*shards*b.Depth, "place"))
	fmt.Fprintf(w, "outcome\t%d confirmed, %d invalidated\n", b.Confirmed, b.Invalidated)
	if b.Depth > 0 && shards*b.Depth <= widestMatrix {
		writeMatrix(w, b)
	}
	if len(b.Verdicts) > 0 {
		fmt.Fprint(w, "\nfrom\tto\tlayer\tcoin\tverdict\n")
	}
	for _, v := range b.Verdicts {
		coin, finding := "none", printable(v.Finding)
		if slot := b.Spends[v.From][v.To][v.Layer]; slot != nil {
			coin = chain.Coin{Community: uint8(v.From), Slot: *slot}.String()
		}
		if len(v.Failed) > 0 {
			finding += ": failed the check of its " + printable(strings.Join(v.Failed, " and "))
		}
		fmt.Fprintf(w, "%d\t%d\t%d\t%s\t%s\n", v.From, v.To, v.Layer, coin, finding)
	}
}

func writeMatrix(w io.Writer, b report.Block) {
	findings := map[chain.Place]report.Finding{}
	for _, v := range b.Verdicts {
		findings[v.Place] = v.Finding
	}
	fmt.Fprintln(w)
	for to := range b.Spends {
		fmt.Fprintf(w, "\tto %d", to)
	}
	fmt.Fprint(w, "\tindicator\n")
	for from, row := range b.Spends {
		fmt.Fprintf(w, "from %d\t", from)
		for to, tiny := range row {
			for layer, slot := range tiny {
				fmt.Fprint(w, glyph(findings[chain.Place{From: from, To: to, Layer: layer}], slot != nil, b.Indicator[from][layer] != 0))
			}
			fmt.Fprint(w, "\t")
		}
		for _, entry := range b.Indicator[from] {
			fmt.Fprint(w, entry)
		}
		fmt.Fprintln(w)
	}
	fmt.Fprintln(w, "# confirmed   x invalid   o collateral   ? not yet known   . empty")
}

func glyph(finding report.Finding, listed, failed bool) string {
	switch {
	case finding == report.Culprit:
		return "x"
	case !listed:
		return "."
	case finding == report.Collateral:
		return "o"
	case failed:
		return "?"
	}
	return "#"
}
