package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/node/report"
	"weft/wallet"
)

const defaultFaucetCoins = 10

func faucetCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "faucet ADDRESS|NAME [COINS]",
		Short: "Get coins from the network's faucet",
		Long: fmt.Sprintf(`Get coins from the network's faucet, %d unless you say, and wait for the proof.

A testnet pays them itself. On a network from "weft init", this command pays them
out of the public faucet accounts in the genesis.`, defaultFaucetCoins),
		Example: `  weft faucet alice
  weft faucet "$address" 100 --json`,
		Args: arguments(1, 2),
	}
	f, out, meter := addWalletFlags(command), addOutputFlags(command), addMeterFlags(command)
	command.ValidArgsFunction = f.completeAccount
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		coins := defaultFaucetCoins
		if len(args) == 2 {
			if coins, err = parseCoinCount(args[1]); err != nil {
				return err
			}
		}
		session, account, err := f.connectAs(command, args[0])
		if err != nil {
			return err
		}
		ask := func(ctx context.Context) ([]chain.Hash, error) {
			result, err := session.client.Control(ctx, report.Command{Action: report.Faucet, Address: &account.Address, Coins: coins})
			return result.Transactions, err
		}
		arrived, err := session.Faucet(command.Context(), wallet.Request{To: account.Address, Coins: coins, Ask: ask, Watch: meter.watch(session, out)})
		meter.clear()
		if err != nil && arrived > 0 {
			return fmt.Errorf("%d of the %d coins arrived, and then: %w", arrived, coins, err)
		} else if err != nil {
			return err
		}
		page, err := session.Coins(command.Context(), account.Address, 0)
		if err != nil {
			return fmt.Errorf("the coins arrived, but the new balance is unknown: %w", err)
		}
		result := struct {
			wallet.Account
			Coins   int `json:"coins"`
			Balance int `json:"balance"`
		}{account, arrived, page.Balance}
		return out.print(result, func(w io.Writer) {
			fmt.Fprintf(w, "%s received %s from the faucet, and now has %d\n", addressBook(session.Names()).short(account.Address), counted(arrived, "coin"), page.Balance)
		})
	}
	return command
}
