package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/wallet"
)

// usualShards is K on a network that was given no shape.
const usualShards = 4

func (f *walletFlags) newCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "new NAME",
		Short: "Make a key, and show its recovery phrase",
		Long: `Make a key, and show its recovery phrase this once.

The 24 words alone restore the key, so write them down and keep them secret. The
passphrase only locks the copy on this machine.`,
		Example: `  weft wallet new alice
  weft wallet new bob --community 2
  weft wallet new ci --passphrase-file pass.txt --mnemonic-file words.txt --json`,
		Args: arguments(1, 1),
	}
	out, source, flags := addOutputFlags(command), addPassphraseFlag(command), command.Flags()
	wordsPath := flags.String("mnemonic-file", "", "write the phrase to a new `file`, instead of showing it")
	community := flags.Int("community", 0, "find a key in this community")
	shards := flags.Int("shards", 0, "the number of communities, for --community (default: the node's, or 4)")
	command.RunE = func(command *cobra.Command, args []string) error {
		keys, err := f.keystoreFor(args[0])
		if err != nil {
			return err
		}
		if _, err := os.Lstat(*wordsPath); err == nil && *wordsPath != stdinName {
			return withHint(fmt.Errorf("%s already exists, and the new phrase would overwrite it", *wordsPath),
				`choose another file; to use a phrase that you have, run "weft wallet restore"`)
		}
		made, phrase := newKey{}, wallet.NewPhrase()
		if flags.Changed("community") {
			if !flags.Changed("shards") {
				*shards = f.nodeShards(command)
			}
			if phrase, err = wallet.NewPhraseIn(*community, *shards); err != nil {
				return usageErrorf("%w", err)
			}
			made.Community, made.Shards = community, *shards
		}
		passphrase, err := source.choose(command, args[0])
		if err != nil {
			return err
		}
		words := strings.Join(phrase.Words(), " ")
		if *wordsPath == "" || *wordsPath == stdinName {
			made.Mnemonic = words
		} else if err := writeNewFile(*wordsPath, []byte(words+"\n"), 0o600); err != nil {
			return fmt.Errorf("saving the phrase: %w", err)
		} else {
			made.MnemonicFile = *wordsPath
		}
		if made.Account, err = keys.Create(args[0], phrase, passphrase); err != nil {
			if made.MnemonicFile != "" {
				os.Remove(made.MnemonicFile) // it is of no key
			}
			return err
		}
		return out.print(made, func(w io.Writer) { made.write(w, keys) })
	}
	return command
}

// newKey is what new and restore print.
type newKey struct {
	wallet.Account
	Community    *int   `json:"community,omitempty"`
	Shards       int    `json:"shards,omitempty"`
	Mnemonic     string `json:"mnemonic,omitempty"`
	MnemonicFile string `json:"mnemonic_file,omitempty"`
}

func (k newKey) write(w io.Writer, keys *wallet.Keystore) {
	fmt.Fprintf(w, "name\t%s\naddress\t%s\n", k.Name, k.Address)
	if k.Community != nil {
		fmt.Fprintf(w, "community\t%d of %d\n", *k.Community, k.Shards)
	}
	fmt.Fprintf(w, "keystore\t%s\n", keys.Dir())
	if k.MnemonicFile != "" {
		fmt.Fprintf(w, "phrase\t%s (anyone who reads it can spend the coins)\n", k.MnemonicFile)
	}
	if k.Mnemonic == "" {
		return
	}
	fmt.Fprint(w, "\nWrite down this recovery phrase, which is shown only now.\nAnyone who has it can spend the coins.\n\n")
	const perLine = 4
	for i, word := range strings.Fields(k.Mnemonic) {
		if fmt.Fprintf(w, "\t%2d. %s", i+1, word); i%perLine == perLine-1 {
			fmt.Fprintln(w)
		}
	}
	fmt.Fprintf(w, "\nTo get some coins: weft faucet %s\n", k.Name)
}

// keystoreFor opens the keystore, if a new key may have that name in it.
func (f *walletFlags) keystoreFor(name string) (*wallet.Keystore, error) {
	keys, err := wallet.Open(f.dir)
	if err != nil {
		return nil, err
	}
	return keys, keys.CheckNewName(name)
}

// nodeShards asks the node for K, and says so if it has to assume one.
func (f *walletFlags) nodeShards(command *cobra.Command) int {
	if client, err := f.client(); err == nil {
		if status, err := client.Status(command.Context()); err == nil && status.Shards > 0 {
			return status.Shards
		}
	}
	walletNote(command, "no node answers, so this is for the usual %d shards; --shards gives another number", usualShards)
	return usualShards
}

func (f *walletFlags) restoreCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "restore NAME",
		Short: "Bring a key back from its recovery phrase",
		Long: `Bring a key back from its BIP-39 recovery phrase, under a new passphrase.

Capitals, spacing, line breaks and numbering in the phrase make no difference.`,
		Example: `  weft wallet restore alice
  weft wallet restore alice --mnemonic-file words.txt --passphrase-file pass.txt`,
		Args: arguments(1, 1),
	}
	out, source := addOutputFlags(command), addPassphraseFlag(command)
	wordsPath := command.Flags().String("mnemonic-file", "", "read the phrase from a `file`, or - for standard input, instead of asking")
	command.RunE = func(command *cobra.Command, args []string) error {
		keys, err := f.keystoreFor(args[0])
		if err != nil {
			return err
		}
		if source.path == stdinName && (*wordsPath == "" || *wordsPath == stdinName) {
			return usageErrorf("the phrase and the passphrase cannot both come from standard input")
		}
		if err := source.check(); err != nil {
			return err
		}
		phrase, err := readPhrase(command, *wordsPath)
		if err != nil {
			return err
		}
		passphrase, err := source.choose(command, args[0])
		if err != nil {
			return err
		}
		account, err := keys.Create(args[0], phrase, passphrase)
		if err != nil {
			return err
		}
		made := newKey{Account: account}
		return out.print(made, func(w io.Writer) { made.write(w, keys) })
	}
	return command
}

func (f *walletFlags) addressCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "address NAME",
		Short: "Show an account's address",
		Long: `Show an account's address. A key of your own needs no node and no passphrase.
A dev account's address depends on the network's number of shards.`,
		Example: `  weft wallet address alice
  weft wallet address dev0 --json`,
		Args:              arguments(1, 1),
		ValidArgsFunction: f.completeAccount,
	}
	out := addOutputFlags(command)
	shards := command.Flags().Uint8("shards", 0, "the number of communities, for a dev account (default: the node's, or 4)")
	command.RunE = func(command *cobra.Command, args []string) error {
		account, err := f.address(command, args[0], int(*shards))
		if err != nil {
			return err
		}
		if account.Public && !out.json {
			walletNote(command, "the secret of %s is public: anyone can spend its coins", account.Name)
		}
		return out.print(account, func(w io.Writer) { fmt.Fprintln(w, account.Address) })
	}
	return command
}

func (f *walletFlags) address(command *cobra.Command, text string, shards int) (wallet.Account, error) {
	if !wallet.IsPublicName(text) {
		keys, err := wallet.Open(f.dir)
		if err != nil {
			return wallet.Account{}, err
		}
		return keys.Resolve(text)
	}
	if shards == 0 {
		if _, account, err := f.lookUp(command, text); !errors.As(err, new(noNodeError)) {
			return account, err
		}
		shards = f.nodeShards(command)
	}
	name := strings.ToLower(strings.TrimSpace(text))
	key, ok := chain.PublicAccount(name, shards)
	if !ok {
		return wallet.Account{}, fmt.Errorf("no network has an account %.40q", name)
	}
	return wallet.Account{Name: name, Address: key.Address(), Public: true}, nil
}
