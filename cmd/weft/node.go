package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"

	"github.com/spf13/cobra"

	"weft/node"
	"weft/node/home"
	"weft/node/store"
)

type nodeFlags struct {
	*serveFlags
	home   string
	wipe   bool
	config node.Config
}

func nodeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "node --home DIR",
		Short: "Run one node of a network that init wrote",
		Long: `Run one node of a network that "weft init" wrote. Nodes may start in any order:
blocks are decided once N−f of them have found each other.`,
		Example: `  weft node --home net/node0
  weft node --home net/node3 --headless --log-file node3.log
  weft node --home net/node3 --wipe`,
		Args: arguments(0, 0),
	}
	f := &nodeFlags{serveFlags: addServeFlags(command, "the one in config.toml")}
	flags := command.Flags()
	flags.StringVar(&f.home, "home", "", "the node's `folder`")
	flags.Var((*duration)(&f.config.Pace), "pace", "the least time for a phase that this node leads")
	flags.BoolVar(&f.wipe, "wipe", false, "first delete the decided blocks, and rebuild them from the peers; the safety record stays")
	flags.BoolVar(&f.config.VoteWithoutRecord, "vote-without-record", false,
		"vote although the safety record is lost; the node may then vote twice, and counts as one of the f faults")
	command.RunE = f.run
	return command
}

func (f *nodeFlags) run(command *cobra.Command, _ []string) error {
	if f.home == "" {
		return withHint(usageErrorf("--home is missing"), `"weft init --out net" writes the homes of a network; then try --home net/node0`)
	}
	h, err := home.Open(f.home)
	if err != nil {
		return err
	}
	if h.Config.Listen == "" || len(h.Config.Peers) == 0 {
		return withHint(fmt.Errorf(`the config.toml in %s lacks "listen" or "peers"`, h.Dir),
			`a testnet's homes have neither: "weft testnet --home" on the folder above resumes one`)
	}
	f.api = cmp.Or(f.api, h.Config.API)
	// Wallets on other hosts know a node by the name that its peers use.
	if name, _, err := net.SplitHostPort(h.Config.Peers[h.Secrets.Node]); err == nil {
		f.apiHosts = append(f.apiHosts, name)
	}
	return f.serve(command, func(_ context.Context, log *slog.Logger) (network, error) {
		if path, exposed := h.ExposedKeys(); exposed {
			log.Warn("other users can read this node's keys; chmod 600 the file", "path", path)
		}
		if f.wipe {
			if err := store.Wipe(h.DataDir()); err != nil {
				return nil, err
			}
			log.Info("deleted the decided blocks", "path", h.DataDir())
		}
		config := f.config
		config.Genesis, config.Secrets, config.Dir = h.Genesis, h.Secrets, h.DataDir()
		config.Listen, config.Peers = h.Config.Listen, h.Config.Peers
		config.Idle, config.BytesPerSecond, config.Logger = f.idle, int(f.bandwidth), log
		return node.Start(config)
	})
}
