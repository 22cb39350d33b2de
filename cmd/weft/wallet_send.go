package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/wallet"
)

func (f *walletFlags) sendCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "send --from NAME --to NAME|ADDRESS [--coins N]",
		Short: "Pay coins, and wait for the proof",
		Long: `Pay coins, one transaction for each, and wait until their proofs are checked.

Each payment is written to a journal before it leaves, so after Ctrl-C or a lost
connection "weft wallet history" knows what went through. Payments that are still
open count towards the next send to the same address, and cannot be paid twice.`,
		Example: `  weft wallet send --from dev0 --to dev1 --coins 3
  weft wallet send --from alice --to "$address" --passphrase-file pass.txt --json`,
		Args: arguments(0, 0),
	}
	out, source, meter, flags := addOutputFlags(command), addPassphraseFlag(command), addMeterFlags(command), command.Flags()
	from := flags.String("from", "", "the `name` of the account that pays")
	to := flags.String("to", "", "the `name` or address that is paid")
	coins := flags.String("coins", "1", "the `number` of coins")
	for _, name := range []string{"from", "to"} {
		if err := errors.Join(command.MarkFlagRequired(name), command.RegisterFlagCompletionFunc(name, f.completeAccount)); err != nil {
			panic(err) // both flags were just defined
		}
	}
	command.RunE = func(command *cobra.Command, _ []string) error {
		n, err := parseCoinCount(*coins)
		if err != nil {
			return err
		}
		if err := f.checkAccount(*to); err != nil {
			return err
		}
		session, payer, err := f.connectAs(command, *from)
		if err != nil {
			return err
		}
		payee, err := session.Resolve(*to)
		if err != nil {
			return err
		}
		key, err := session.payingKey(command, payer, n, source)
		if err != nil {
			return err
		}
		send, err := session.Send(command.Context(), wallet.Order{Key: key, To: payee.Address, Coins: n, Watch: meter.watch(session, out)})
		meter.clear()
		if send == nil {
			return err
		}
		entry, names := send.Entry(), addressBook(session.Names())
		printErr := out.print(entry, func(w io.Writer) { writeSend(w, entry, names) })
		if open := entry.Pending + entry.Unsettled; open > 0 {
			err = withHint(err, fmt.Sprintf(`%s may still go through: see "weft wallet history %s" before you send again`, counted(open, "payment"), names.short(send.From)))
		}
		return errors.Join(err, printErr)
	}
	return command
}

// parseCoinCount reads decimal only, where a flag's own parser would take 010 for 8.
func parseCoinCount(text string) (int, error) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || n < 1 {
		return 0, usageErrorf("%.24q is not a number of coins: give a whole number, 1 or more", text)
	}
	return n, nil
}

// payingKey unlocks an account, once it is clear that it can pay.
func (s *walletSession) payingKey(command *cobra.Command, payer wallet.Account, coins int, source *passphraseSource) (*chain.Key, error) {
	if payer.Name == "" {
		name, known := s.Names()[payer.Address]
		if !known {
			return nil, withHint(errors.New("this wallet has no key for the address after --from"), `"weft wallet list" shows the accounts that can pay`)
		}
		var err error
		if payer, err = s.Resolve(name); err != nil {
			return nil, err
		}
	}
	if err := s.Untrusted(); err != nil {
		return nil, err
	}
	if err := s.Afford(command.Context(), payer.Address, coins); err != nil {
		return nil, err
	}
	if key, ok := chain.PublicAccount(payer.Name, s.Genesis().Shards); ok {
		return key, nil
	}
	passphrase, err := source.read(command, fmt.Sprintf("Passphrase for %s: ", payer.Name))
	if err != nil {
		return nil, err
	}
	return s.keys.Unlock(payer.Name, passphrase)
}

func writeSend(w io.Writer, e wallet.Entry, names addressBook) {
	from, to := names.short(e.From), names.short(e.To)
	if e.Outcome != wallet.Paid {
		fmt.Fprintf(w, "send %d, of %s from %s to %s, did not finish: %s\n", e.Send, counted(e.Coins, "coin"), from, to, describeTally(e.Tally))
		return
	}
	first, retried := e.Height, 0
	for _, p := range e.Payments {
		if p.State == wallet.Confirmed {
			first = min(first, p.Height)
		}
		if p.Attempts > 1 {
			retried++
		}
	}
	blocks := fmt.Sprintf("block %d", e.Height)
	if first < e.Height {
		blocks = fmt.Sprintf("blocks %d to %d", first, e.Height)
	}
	fmt.Fprintf(w, "sent %s from %s to %s: confirmed in %s, and the proof is checked\n", counted(e.Coins, "coin"), from, to, blocks)
	if retried > 0 {
		fmt.Fprintf(w, "%d shared a group with an invalid transaction, and went again\n", retried)
	}
	if len(e.Payments) == 1 {
		fmt.Fprintf(w, "transaction %s\n", e.Payments[0].ID)
	}
	fmt.Fprintf(w, "for a receipt: weft wallet receipt %s %d\n", from, e.Send)
}

func describeTally(t wallet.Tally) string {
	parts := []string{fmt.Sprintf("%d confirmed", t.Confirmed)}
	for _, part := range []struct {
		n    int
		text string
	}{{t.Pending, "pending"}, {t.Unsettled, "unsettled"}, {t.Carried, "carried into a later send"}, {t.Unsent, "not sent"}} {
		if part.n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", part.n, part.text))
		}
	}
	return strings.Join(parts, ", ")
}
