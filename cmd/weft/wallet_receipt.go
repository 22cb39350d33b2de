package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/wallet"
)

// provedPayment is what a valid receipt shows.
type provedPayment struct {
	File    string        `json:"file"`
	Valid   bool          `json:"valid"`
	ChainID chain.Hash    `json:"chain_id"`
	From    chain.Address `json:"from"`
	To      chain.Address `json:"to"`
	Coins   int           `json:"coins"`
	Height  uint64        `json:"height"`
	Time    time.Time     `json:"time"`
	// Made lists the coins that the receiver got. They tell one payment from another.
	Made []chain.Coin `json:"made"`
}

func describeReceipt(file string, r *wallet.Receipt) provedPayment {
	p := provedPayment{File: file, Valid: true, ChainID: r.ChainID, From: r.From, To: r.To, Coins: r.Coins}
	p.Height, p.Time = r.Settled()
	for _, payment := range r.Payments {
		p.Made = append(p.Made, payment.Made)
	}
	return p
}

func (p provedPayment) write(w io.Writer, names addressBook) {
	const shown = 5
	coins := strings.Trim(fmt.Sprint(p.Made[:min(shown, len(p.Made))]), "[]")
	if len(p.Made) > shown {
		coins += " ..."
	}
	fmt.Fprintf(w, "coins\t%d (%s)\nfrom\t%s\nto\t%s\n", p.Coins, coins, names.full(p.From), names.full(p.To))
	fmt.Fprintf(w, "block\t%d, dated %s\nchain\t%s\n", p.Height, p.Time.Local().Format(time.DateTime), p.ChainID)
}

func (f *walletFlags) receiptCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "receipt NAME [SEND|COIN] | ID",
		Short: "Write the proof of a payment to a file",
		Long: `Write the proof of a payment to a file, which anyone with the genesis can check.

  NAME        the account's latest send
  NAME SEND   one of its sends, by the number that "weft wallet history" shows
  NAME COIN   the payment that gave it a coin, as "weft wallet coins" shows them
  ID          one transaction`,
		Example: `  weft wallet receipt alice --out rent.json
  weft wallet receipt dev0 3
  weft wallet receipt bob 1:4260`,
		Args:              arguments(1, 2),
		ValidArgsFunction: f.completeAccount,
	}
	out := addOutputFlags(command)
	path := command.Flags().StringP("out", "o", "", "the `file` to write, or - for standard output (default: a new name in this folder)")
	command.RunE = func(command *cobra.Command, args []string) error {
		session, receipt, err := f.receipt(command, args)
		if err != nil {
			return err
		}
		if *path == stdinName {
			_, err := command.OutOrStdout().Write(receipt.Encode())
			return err
		}
		proved := describeReceipt(*path, receipt)
		if *path == "" {
			first := proved.Made[0]
			proved.File = fmt.Sprintf("receipt-%.8s-%d-%d-x%d.json", proved.ChainID, first.Community, first.Slot, proved.Coins)
		}
		if err := writeNewFile(proved.File, receipt.Encode(), 0o644); err != nil {
			return err
		}
		return out.print(proved, func(w io.Writer) {
			fmt.Fprintf(w, "wrote\t%s\n", proved.File)
			proved.write(w, session.Names())
		})
	}
	return command
}

func (f *walletFlags) receipt(command *cobra.Command, args []string) (*walletSession, *wallet.Receipt, error) {
	if id, err := chain.ParseHash(args[0]); err == nil && len(args) == 1 {
		session, err := f.connect(command)
		if err != nil {
			return nil, nil, err
		}
		receipt, err := session.TransactionReceipt(command.Context(), id)
		return session, receipt, err
	}
	number, coin, isCoin := 0, chain.Coin{}, false
	if len(args) == 2 {
		var err error
		if isCoin = strings.Contains(args[1], ":"); isCoin {
			if coin, err = chain.ParseCoin(args[1]); err != nil {
				return nil, nil, usageErrorf("%w", err)
			}
		} else if number, err = strconv.Atoi(args[1]); err != nil || number < 1 {
			return nil, nil, usageErrorf("%.24q is neither the number of a send nor a coin such as 1:258", args[1])
		}
	}
	session, account, err := f.connectAs(command, args[0])
	if err != nil {
		return nil, nil, err
	}
	var receipt *wallet.Receipt
	if isCoin {
		receipt, err = session.CoinReceipt(command.Context(), account.Address, coin)
	} else {
		receipt, err = session.SendReceipt(command.Context(), account.Address, number)
	}
	return session, receipt, err
}

func (f *walletFlags) verifyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "verify FILE",
		Short: "Check a receipt, offline",
		Long: `Check a receipt against a genesis, with no node.

The genesis is the file after --genesis, or else one that this wallet has pinned.
Whoever made a genesis can prove anything under it, so do not take it from the
payer: "weft wallet genesis" saves that of a node that you trust.`,
		Example: `  weft wallet verify rent.json
  weft wallet verify rent.json --genesis genesis.json --json`,
		Args: arguments(1, 1),
	}
	out := addOutputFlags(command)
	genesisPath := command.Flags().String("genesis", "", "the genesis `file` (default: the pinned one of the receipt's chain)")
	command.RunE = func(command *cobra.Command, args []string) error {
		data, err := readInput(command, args[0], wallet.MaxReceiptSize)
		if err != nil {
			return fmt.Errorf("reading the receipt: %w", err)
		}
		receipt, err := wallet.ParseReceipt(data)
		if err != nil {
			return err
		}
		judge, err := f.judgeOf(command, receipt, *genesisPath)
		if err != nil {
			return err
		}
		if err := receipt.Verify(judge.genesis); err != nil {
			return err
		}
		proved := describeReceipt(args[0], receipt)
		return out.print(proved, func(w io.Writer) {
			fmt.Fprintf(w, "valid\tby %s\n", judge.source)
			proved.write(w, judge.names)
		})
	}
	return command
}
