package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"weft/node/report"
)

func statusCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "status",
		Short: "Show a network's shape, height and health",
		Example: `  weft status
  weft status --api 127.0.0.1:7546 --json`,
		Args: arguments(0, 0),
	}
	node, out := addClientFlags(command), addOutputFlags(command)
	command.RunE = func(command *cobra.Command, _ []string) error {
		client, err := node.client()
		if err != nil {
			return err
		}
		status, err := client.Status(command.Context())
		if err != nil {
			return err
		}
		return out.print(status, func(w io.Writer) { writeStatus(w, status) })
	}
	return command
}

func describeShape(s report.Status) string {
	return fmt.Sprintf("%s, %s, up to %s, protocol %s, degree %d",
		counted(s.Nodes, "node"), counted(s.Shards, "shard"), counted(s.Faults, "fault"), printable(s.Protocol), s.Degree)
}

func writeStatus(w io.Writer, s report.Status) {
	source := fmt.Sprintf("node %d", s.Node)
	if s.Throwaway {
		source += " of a throwaway testnet"
	} else if s.Testnet {
		source += " of a testnet"
	}
	state := "running"
	if s.Paused {
		state = "paused"
	} else if s.Stall != "" {
		state = "stalled: " + printable(s.Stall)
	}
	fmt.Fprintf(w, "chain\t%s\n", s.ChainID)
	fmt.Fprintf(w, "shape\t%s\n", describeShape(s))
	fmt.Fprintf(w, "height\t%d\n", s.Height)
	fmt.Fprintf(w, "view\t%d, in %s, led by node %d\n", s.View, s.Phase, s.Leader)
	fmt.Fprintf(w, "supply\t%s\n", counted(s.Supply, "coin"))
	if s.Protocol != "fast" {
		fmt.Fprintf(w, "slots\t%d of %d in each shard\n", s.Slots, s.Capacity)
	}
	fmt.Fprintf(w, "pending\t%s\n", counted(s.Pending, "transaction"))
	fmt.Fprintf(w, "source\t%s\n", source)
	fmt.Fprintf(w, "state\t%s\n", state)
}
