package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/wallet"
)

// receiptJudge is the genesis that a receipt is held to, and where it came from.
type receiptJudge struct {
	genesis *chain.Genesis
	source  string
	names   addressBook
}

func (f *walletFlags) judgeOf(command *cobra.Command, receipt *wallet.Receipt, path string) (receiptJudge, error) {
	if path != "" {
		data, err := readInput(command, path, wallet.MaxGenesisSize)
		if err != nil {
			return receiptJudge{}, fmt.Errorf("reading the genesis: %w", err)
		}
		if len(data) > wallet.MaxGenesisSize {
			return receiptJudge{}, fmt.Errorf("%s is over the limit of %d bytes for a genesis", path, wallet.MaxGenesisSize)
		}
		genesis, err := chain.ParseGenesis(data)
		if err != nil {
			return receiptJudge{}, fmt.Errorf("the genesis %s: %w", path, err)
		}
		return receiptJudge{genesis: genesis, source: "the genesis in " + path}, nil
	}
	keys, err := wallet.Open(f.dir)
	if err != nil {
		return receiptJudge{}, err
	}
	network, apis, err := keys.NetworkOf(receipt.ChainID)
	if err != nil {
		return receiptJudge{}, err
	}
	where := cmp.Or(strings.Join(apis, ", "), "a network that this wallet once used")
	return receiptJudge{network.Genesis(), "the pinned genesis of " + where, network.Names()}, nil
}

// pinnedGenesis is what genesis and trust print.
type pinnedGenesis struct {
	ChainID chain.Hash `json:"chain_id"`
	API     string     `json:"api,omitempty"`
	File    string     `json:"file,omitempty"`
}

func (f *walletFlags) genesisCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "genesis",
		Short: "Save the network's genesis, to check receipts with",
		Long:  "Print the genesis that is pinned at the API, or save it, to check receipts on any machine.",
		Example: `  weft wallet genesis --out genesis.json
  weft wallet verify rent.json --genesis genesis.json`,
		Args: arguments(0, 0),
	}
	out := addOutputFlags(command)
	path := command.Flags().StringP("out", "o", stdinName, "the `file` to write, or - for standard output")
	command.RunE = func(command *cobra.Command, _ []string) error {
		session, err := f.connect(command)
		network, offline := f.pinned(err)
		if offline {
			walletNote(command, "%v; this is the genesis that was pinned there", err)
		} else {
			if err != nil {
				return err
			}
			if err := session.Untrusted(); err != nil {
				return err
			}
			network = session.Network
		}
		data, err := json.MarshalIndent(network.Genesis(), "", "  ")
		if err != nil {
			return err
		}
		if data = append(data, '\n'); *path == stdinName {
			_, err := command.OutOrStdout().Write(data)
			return err
		}
		if err := writeNewFile(*path, data, 0o644); err != nil {
			return err
		}
		return out.print(pinnedGenesis{ChainID: network.ChainID(), File: *path}, func(w io.Writer) {
			fmt.Fprintf(w, "wrote %s, the genesis of chain %s\n", *path, network.ChainID())
		})
	}
	return command
}

func (f *walletFlags) trustCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "trust [CHAIN_ID]",
		Short: "Accept a new genesis at an API",
		Long: `Pin the genesis that the node has now, in place of the one first seen at its API.

Do this only if you know why it changed: whoever made a genesis can prove anything
under it. With a chain id from a source that you trust, no other is accepted.`,
		Example: `  weft wallet trust
  weft wallet trust "$chain_id" --api node0.example.org:7545`,
		Args: arguments(0, 1),
	}
	out := addOutputFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(args) == 1 {
			var err error
			if f.expected, err = chain.ParseHash(args[0]); err != nil {
				return usageErrorf("the chain id %w", err)
			}
		}
		session, err := f.connect(command)
		if err != nil {
			return err
		}
		if err := session.Trust(); err != nil {
			return err
		}
		pinned := pinnedGenesis{ChainID: session.ChainID(), API: session.client.URL()}
		return out.print(pinned, func(w io.Writer) { fmt.Fprintf(w, "pinned chain %s at %s\n", pinned.ChainID, pinned.API) })
	}
	return command
}
