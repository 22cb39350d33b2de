package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"weft/wallet"
)

// accountHistory is what history prints.
type accountHistory struct {
	wallet.Account
	// Offline is set if no node answered, and the entries are the journal's last word.
	Offline bool           `json:"offline"`
	Entries []wallet.Entry `json:"entries"`

	names addressBook
}

func (f *walletFlags) historyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "history NAME|ADDRESS",
		Short: "Show what an account sent and received",
		Long: `Show what an account sent and received, the latest first, and settle any send
that was cut short. With no node, show the sends as they were last seen.

  confirmed   a proof was checked for every coin
  pending     the node has payments that it has yet to settle
  unsettled   payments are signed, and the node lacks them or proves nothing
  incomplete  it is over, and fewer coins were paid than asked for
  reported    the node says so, and nothing was proved`,
		Example: `  weft wallet history alice
  weft wallet history dev0 --limit 0 --json`,
		Args:              arguments(1, 1),
		ValidArgsFunction: f.completeAccount,
	}
	out := addOutputFlags(command)
	limit := command.Flags().Uint("limit", 20, "show no more than this many entries; 0 for all")
	command.RunE = func(command *cobra.Command, args []string) error {
		h, err := f.history(command, args[0], int(min(*limit, math.MaxInt32)))
		if err != nil {
			return err
		}
		return out.print(h, h.write)
	}
	return command
}

func (f *walletFlags) history(command *cobra.Command, text string, limit int) (h accountHistory, err error) {
	session, account, err := f.connectAs(command, text)
	if err == nil {
		h = accountHistory{Account: account, names: session.Names()}
		h.Entries, err = session.History(command.Context(), account.Address, limit)
		return h, err
	}
	network, ok := f.pinned(err)
	if !ok {
		return h, err
	}
	walletNote(command, "%v; these are the wallet's own sends, as last seen", err)
	h = accountHistory{Offline: true, names: network.Names()}
	if h.Account, err = network.Resolve(text); err == nil {
		h.Entries, err = network.Journal(h.Address, limit)
	}
	return h, err
}

func (h accountHistory) write(w io.Writer) {
	if len(h.Entries) == 0 {
		fmt.Fprintf(w, "no payments for %s yet\n", h.names.short(h.Address))
		return
	}
	fmt.Fprintln(w, "TIME\tSEND\tBLOCK\tPAYMENT\tSTATUS")
	for _, e := range h.Entries {
		payment := fmt.Sprintf("sent %d to %s", e.Coins, h.names.short(e.To))
		if e.Direction == wallet.Received {
			payment = fmt.Sprintf("received %d from %s", e.Coins, h.names.short(e.From))
		}
		status := fmt.Sprintf("%s: %s", e.Outcome, describeTally(e.Tally))
		switch e.Outcome {
		case wallet.Paid:
			status = "confirmed by proof"
		case wallet.Reported:
			status = "the node's word only"
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", e.Time.Local().Format(time.DateTime), numberOrDash(uint64(e.Send)), numberOrDash(e.Height), payment, status)
	}
	for _, e := range h.Entries {
		if i := slices.IndexFunc(e.Payments, func(p *wallet.Payment) bool { return p.State == wallet.Unproved }); i >= 0 {
			fmt.Fprintf(w, "\nIn send %d the node proves nothing: %s.\n", e.Send, printable(e.Payments[i].Reason))
		}
	}
	if slices.ContainsFunc(h.Entries, func(e wallet.Entry) bool { return e.Unsettled > 0 }) {
		fmt.Fprintln(w, "\nUnsettled payments are signed, and could still go through. The next send to the\nsame address starts with them, so they cannot be paid twice.")
	}
	if slices.ContainsFunc(h.Entries, func(e wallet.Entry) bool { return e.Direction == wallet.Received }) {
		fmt.Fprintln(w, "\nWho paid a received coin is the node's word; \"weft wallet receipt\" proves it.")
	}
}

func numberOrDash(n uint64) string {
	if n == 0 {
		return "-"
	}
	return strconv.FormatUint(n, 10)
}
