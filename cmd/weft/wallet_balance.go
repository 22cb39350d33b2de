package main

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/wallet"
)

// listedAccount has a community and a balance if a node answers.
type listedAccount struct {
	wallet.Account
	Community *int `json:"community,omitempty"`
	Balance   *int `json:"balance,omitempty"`
}

func (f *walletFlags) listCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "list",
		Short: "List your keys, and the network's dev accounts",
		Long:  "List your keys. If a node answers, add their balances and the network's dev accounts.",
		Example: `  weft wallet list
  weft wallet list --json`,
		Args: arguments(0, 0),
	}
	out := addOutputFlags(command)
	command.RunE = func(command *cobra.Command, _ []string) error {
		keys, err := wallet.Open(f.dir)
		if err != nil {
			return err
		}
		accounts, damaged := keys.List()
		session, err := f.connect(command)
		switch {
		case err == nil:
			session.warnIfUntrusted(command)
			accounts = append(accounts, session.PublicAccounts(chain.DevPrefix)...)
		case !errors.As(err, new(noNodeError)):
			return err
		case !out.json:
			walletNote(command, "balances and dev accounts are left out: %v", err)
		}
		listed := make([]listedAccount, len(accounts))
		for i, account := range accounts {
			if listed[i].Account = account; session != nil {
				page, err := session.Coins(command.Context(), account.Address, 0)
				if err != nil {
					return err
				}
				listed[i].Community, listed[i].Balance = new(account.Address.Community(session.Genesis().Shards)), new(page.Balance)
			}
		}
		return errors.Join(out.print(listed, func(w io.Writer) { writeAccountList(w, listed, keys) }), damaged)
	}
	return command
}

func writeAccountList(w io.Writer, listed []listedAccount, keys *wallet.Keystore) {
	switch {
	case len(listed) == 0:
		fmt.Fprintf(w, "no keys in %s yet; \"weft wallet new NAME\" makes one\n", keys.Dir())
	case listed[0].Balance == nil:
		fmt.Fprintln(w, "NAME\tADDRESS")
		for _, a := range listed {
			fmt.Fprintf(w, "%s\t%s\n", a.Name, a.Address)
		}
	default:
		fmt.Fprintln(w, "NAME\tCOINS\tCOMMUNITY\tSECRET\tADDRESS")
		for _, a := range listed {
			secret := "yours"
			if a.Public {
				secret = "public"
			}
			fmt.Fprintf(w, "%s\t%d\t%d\t%s\t%s\n", a.Name, *a.Balance, *a.Community, secret, addressBook{}.short(a.Address))
		}
	}
}

func (f *walletFlags) balanceCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "balance NAME|ADDRESS",
		Short: "Show how many coins an account has",
		Long:  "Show how many coins an account has, by the node's word. It needs no passphrase.",
		Example: `  weft wallet balance dev0
  weft wallet balance alice --json`,
		Args:              arguments(1, 1),
		ValidArgsFunction: f.completeAccount,
	}
	out := addOutputFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		session, account, err := f.lookUp(command, args[0])
		if err != nil {
			return err
		}
		page, err := session.Coins(command.Context(), account.Address, 0)
		if err != nil {
			return err
		}
		balance := struct {
			wallet.Account
			Community int    `json:"community"`
			Balance   int    `json:"balance"`
			Height    uint64 `json:"height"`
		}{account, account.Address.Community(session.Genesis().Shards), page.Balance, page.Height}
		return out.print(balance, func(w io.Writer) { writeBalance(w, session, account, page) })
	}
	return command
}

func writeBalance(w io.Writer, session *walletSession, account wallet.Account, page chain.CoinPage) {
	fmt.Fprintf(w, "%s has %s at block %d", addressBook(session.Names()).short(account.Address), counted(page.Balance, "coin"), page.Height)
	if account.Public {
		fmt.Fprint(w, " (its secret is public)")
	}
	fmt.Fprintln(w)
}

func (f *walletFlags) coinsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "coins NAME|ADDRESS",
		Short: "List an account's coins",
		Long:  "List an account's coins, by the node's word. A coin is a slot in a shard, written community:slot.",
		Example: `  weft wallet coins alice
  weft wallet coins dev0 --limit 5 --json`,
		Args:              arguments(1, 1),
		ValidArgsFunction: f.completeAccount,
	}
	out := addOutputFlags(command)
	limit := command.Flags().Uint("limit", 0, "list no more than this many (default: all)")
	command.RunE = func(command *cobra.Command, args []string) error {
		session, account, err := f.lookUp(command, args[0])
		if err != nil {
			return err
		}
		if *limit == 0 {
			*limit = math.MaxUint
		}
		page, err := session.Coins(command.Context(), account.Address, int(min(*limit, math.MaxInt32)))
		if err != nil {
			return err
		}
		page.Coins, page.Next = append([]chain.HeldCoin{}, page.Coins...), ""
		return out.print(page, func(w io.Writer) {
			writeHeldCoins(w, page)
			writeBalance(w, session, account, page)
		})
	}
	return command
}

func writeHeldCoins(w io.Writer, page chain.CoinPage) {
	if len(page.Coins) > 0 {
		fmt.Fprintln(w, "COIN\tMADE IN")
	}
	for _, coin := range page.Coins {
		origin := "the genesis"
		if coin.Height > 0 {
			origin = fmt.Sprintf("block %d", coin.Height)
		}
		if coin.Pending {
			origin += ", and being spent"
		}
		fmt.Fprintf(w, "%s\t%s\n", coin.Coin, origin)
	}
	if more := page.Balance - len(page.Coins); more > 0 {
		fmt.Fprintf(w, "and %d more\n", more)
	}
}
