package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"weft/chain"
)

func txCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "tx ID",
		Short: "Show where a transaction stands",
		Long: `Show where a transaction stands: pending, confirmed, invalid or conflict.

Transactions are not gossiped, so only the node that one was submitted to knows
its id. This is that node's word; "weft wallet receipt" gives a proof.`,
		Example: `  weft tx 9f2c41d07a6e83b5c1d2e3f405162738495a6b7c8d9eafb0c1d2e3f405162738
  weft tx "$id" --json`,
		Args: arguments(1, 1),
	}
	node, out := addClientFlags(command), addOutputFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		id, err := chain.ParseHash(args[0])
		if err != nil {
			return usageErrorf("the transaction id %w", err)
		}
		client, err := node.client()
		if err != nil {
			return err
		}
		found, err := client.Settlements(command.Context(), []chain.Hash{id})
		if err != nil {
			return err
		}
		if len(found) == 0 {
			return withHint(fmt.Errorf("the node at %s knows no transaction %s", client.URL(), id),
				"only the node that a transaction was submitted to knows it; name that one with --api")
		}
		return out.print(found[0], func(w io.Writer) { writeSettlement(w, found[0]) })
	}
	return command
}

func writeSettlement(w io.Writer, s chain.Settlement) {
	fmt.Fprintf(w, "id\t%s\n", s.ID)
	fmt.Fprintf(w, "status\t%s\n", s.Status)
	if s.Reason != "" {
		fmt.Fprintf(w, "reason\t%s\n", printable(s.Reason))
	}
	if s.Height != 0 {
		fmt.Fprintf(w, "height\t%d\n", s.Height)
	}
	fmt.Fprintf(w, "attempts\t%d\n", s.Attempts)
	fmt.Fprintf(w, "coin\t%s\n", s.Coin)
	fmt.Fprintf(w, "from\t%s\n", s.From)
	fmt.Fprintf(w, "to\t%s\n", s.To)
}
