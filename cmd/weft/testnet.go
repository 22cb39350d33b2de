package main

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/node/api"
	"weft/node/testnet"
)

func testnetCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "testnet",
		Short: "Run a whole network in this process, with the dashboard",
		Long: `Run a whole network in this process: real nodes, each with its own store and its
own libp2p host on loopback. The accounts dev0, dev1 and so on are funded, and
their secrets are public.

Without --home the network is thrown away on exit.`,
		Example: `  weft testnet
  weft testnet --nodes 7 --shards 2 --home ./net
  weft testnet --protocol paper --pace 1s
  weft testnet --json --pace 0 --blocks 10`,
		Args: arguments(0, 0),
	}
	command.RunE = addTestnetFlags(command).run
	return command
}

// testnetFlags start a testnet. A command may change the fields before it calls run.
type testnetFlags struct {
	*serveFlags
	wish   *chain.Wish
	config testnet.Config
}

func addTestnetFlags(command *cobra.Command) *testnetFlags {
	f := &testnetFlags{
		serveFlags: addServeFlags(command, api.DefaultAddress),
		wish:       addShapeFlags(command),
		config:     testnet.Config{Pace: testnet.DefaultPace, Traffic: chain.Unset},
	}
	flags := command.Flags()
	flags.StringVar(&f.config.Home, "home", "", "keep the network in this `folder`, and resume it from there")
	flags.Var((*duration)(&f.config.Pace), "pace", "the least time for a phase, so that people can follow; 0 for full speed")
	flags.Var((*paymentRate)(&f.config.Traffic), "traffic",
		fmt.Sprintf("background payments a second; 0 for none (default %d, or %d under paper)", testnet.DefaultTraffic, testnet.PaperTraffic))
	flags.BoolVar(&f.config.Paused, "paused", false, `start paused; "weft ctl step" and "weft ctl resume" go on`)
	flags.Uint64Var(&f.config.Seed, "seed", 0, "the seed of the background traffic")
	flags.StringVar(&f.tokenFile, "token-file", "", "a `file` with the token that the controls and the faucet then need (default $WEFT_TOKEN)")
	return f
}

func (f *testnetFlags) run(command *cobra.Command, _ []string) error {
	if command.Flags().Changed("home") && f.config.Home == "" {
		// Most likely an unset variable in a script, which means to keep its chain.
		return usageErrorf("--home is empty: name a folder, or leave the flag out for a throwaway network")
	}
	if f.config.Home == "" {
		// An impossible shape is a mistake on the command line, so it comes before a port in use.
		if _, err := chain.Fit(*f.wish); err != nil {
			return err
		}
	}
	return f.serve(command, func(ctx context.Context, log *slog.Logger) (network, error) {
		config := f.config
		config.Wish, config.Idle, config.BytesPerSecond, config.Logger = *f.wish, f.idle, int(f.bandwidth), log
		return testnet.Start(ctx, config)
	})
}
