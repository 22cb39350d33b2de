package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/node/api"
	"weft/wallet"
)

func walletCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "wallet",
		Short: "Keep keys, pay, and prove payments",
		Long: `Keep keys, pay, and prove payments.

Every network has the funded accounts dev0, dev1 and so on. Their secrets are
public, and they need no passphrase. Keys of your own are kept encrypted.

The wallet does not take a node's word: it calls a payment confirmed only after
checking a proof against the genesis that it first saw at that API.`,
		Example: `  weft wallet send --from dev0 --to dev1 --coins 3
  weft wallet new alice
  weft faucet alice
  weft wallet history alice`,
	}
	f := addWalletFlags(command)
	addGroup(command, "Keys:", f.newCommand(), f.restoreCommand(), f.listCommand(), f.addressCommand())
	addGroup(command, "Coins:", f.balanceCommand(), f.coinsCommand(), f.sendCommand(), f.historyCommand())
	addGroup(command, "Proofs:", f.receiptCommand(), f.verifyCommand(), f.genesisCommand(), f.trustCommand())
	return command
}

// walletFlags is how a command finds the keystore and a node.
type walletFlags struct {
	*clientFlags
	dir string
	// expected, unless zero, is the only chain to connect to.
	expected chain.Hash
}

func addWalletFlags(command *cobra.Command) *walletFlags {
	f := &walletFlags{clientFlags: addClientFlags(command)}
	command.PersistentFlags().StringVar(&f.dir, "keystore", "", "the wallet's `folder` (default $WEFT_KEYSTORE, or weft/wallet in your config directory)")
	return f
}

// walletSession is a wallet with the client that it talks through.
type walletSession struct {
	*wallet.Session
	keys   *wallet.Keystore
	client *api.Client
}

// connect leaves it to the session to refuse a genesis that has changed.
func (f *walletFlags) connect(command *cobra.Command) (*walletSession, error) {
	keys, err := wallet.Open(f.dir)
	if err != nil {
		return nil, err
	}
	client, err := f.client()
	if err != nil {
		return nil, err
	}
	status, err := client.Status(command.Context())
	if err != nil {
		return nil, noNodeError{wrapper{err}}
	}
	session, err := keys.Connect(command.Context(), client, wallet.Endpoint{API: client.URL(), Throwaway: status.Throwaway, ChainID: f.expected})
	if err != nil {
		return nil, err
	}
	if _, replaced := session.Replaced(); replaced {
		walletNote(command, "the throwaway testnet at %s is gone; pinned the new genesis, chain %.12s", client.URL(), session.ChainID())
	}
	return &walletSession{session, keys, client}, nil
}

// noNodeError is a node that did not answer at all.
type noNodeError struct{ wrapper }

// pinned returns the network last seen at the API, if cause is that no node answers there.
func (f *walletFlags) pinned(cause error) (*wallet.Network, bool) {
	keys, keysErr := wallet.Open(f.dir)
	client, clientErr := f.client()
	if !errors.As(cause, new(noNodeError)) || keysErr != nil || clientErr != nil {
		return nil, false
	}
	network, err := keys.NetworkAt(client.URL())
	return network, err == nil
}

// lookUp connects, and resolves an account for a command that rests on no proof.
func (f *walletFlags) lookUp(command *cobra.Command, text string) (*walletSession, wallet.Account, error) {
	session, account, err := f.connectAs(command, text)
	if err == nil {
		session.warnIfUntrusted(command)
	}
	return session, account, err
}

// connectAs connects, and resolves an account.
func (f *walletFlags) connectAs(command *cobra.Command, text string) (*walletSession, wallet.Account, error) {
	if err := f.checkAccount(text); err != nil {
		return nil, wallet.Account{}, err
	}
	session, err := f.connect(command)
	if err != nil {
		return nil, wallet.Account{}, err
	}
	account, err := session.Resolve(text)
	return session, account, err
}

// checkAccount finds the mistakes in a name or an address that show without a node.
func (f *walletFlags) checkAccount(text string) error {
	keys, err := wallet.Open(f.dir)
	if err == nil && !wallet.IsPublicName(text) {
		_, err = keys.Resolve(text)
	}
	return err
}

func (s *walletSession) warnIfUntrusted(command *cobra.Command) {
	if err := s.Untrusted(); err != nil {
		fmt.Fprintln(command.ErrOrStderr(), "warning:", printable(err.Error()))
		if advised, ok := errors.AsType[hinter](err); ok {
			fmt.Fprintln(command.ErrOrStderr(), "hint:", advised.Hint())
		}
	}
}

func walletNote(command *cobra.Command, format string, args ...any) {
	fmt.Fprintln(command.ErrOrStderr(), "note:", printable(fmt.Sprintf(format, args...)))
}

// addressBook gives addresses the names that the wallet knows them by.
type addressBook map[chain.Address]string

func (b addressBook) short(a chain.Address) string {
	if name, ok := b[a]; ok {
		return name
	}
	text := a.String()
	return text[:13] + "..." + text[len(text)-6:]
}

func (b addressBook) full(a chain.Address) string {
	if name, ok := b[a]; ok {
		return fmt.Sprintf("%s (%s)", a, name)
	}
	return a.String()
}

// completeAccount offers names for a first argument or a flag, without asking a node.
func (f *walletFlags) completeAccount(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	var names []string
	if keys, err := wallet.Open(f.dir); err == nil && len(args) == 0 {
		accounts, _ := keys.List()
		if network, ok := f.pinned(noNodeError{}); ok {
			accounts = append(accounts, network.PublicAccounts(chain.DevPrefix)...)
		}
		for _, a := range accounts {
			if strings.HasPrefix(a.Name, typed) {
				names = append(names, a.Name)
			}
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

// writeNewFile never overwrites. Finding the same bytes there already is no error.
func writeNewFile(path string, data []byte, mode fs.FileMode) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrExist) {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() == int64(len(data)) {
			if old, err := os.ReadFile(path); err == nil && string(old) == string(data) {
				return nil
			}
		}
		return withHint(fmt.Errorf("%s already exists", path), "choose another file: the wallet overwrites none")
	} else if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		os.Remove(path)
	}
	return err
}
