package main

import (
	"crypto/rand"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/node/home"
)

const (
	defaultAPIPort = 7545
	// defaultBasePort is past the API ports of the largest network.
	defaultBasePort = 7900
)

type initFlags struct {
	wish              *chain.Wish
	dir               string
	hosts             []string
	basePort, apiPort int
	compose           bool
	out               *output
}

// initResult is what init wrote.
type initResult struct {
	ChainID  chain.Hash `json:"chain_id"`
	Protocol string     `json:"protocol"`
	Nodes    int        `json:"nodes"`
	Shards   int        `json:"shards"`
	Faults   int        `json:"faults"`
	Homes    []initHome `json:"homes"`
	Compose  string     `json:"compose,omitempty"`
}

type initHome struct {
	Node    int    `json:"node"`
	Home    string `json:"home"`
	Address string `json:"address"`
	API     string `json:"api"`
}

func initCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "init --out DIR",
		Short: "Write the homes of a network of separate processes or hosts",
		Long: `Write DIR/node0, DIR/node1 and so on, each with the genesis, a config and that
node's keys alone. Nothing is ever overwritten.

This command is the trusted dealer: it sees every key. On a network of several
hosts, move each home to its host, and keep no copy.`,
		Example: `  weft init --out net --nodes 7 --shards 2
  weft init --out net --hosts a.example,b.example,192.0.2.7,[2001:db8::7]:9000
  weft init --out net --nodes 4 --compose`,
		Args: arguments(0, 0),
	}
	f := &initFlags{wish: addShapeFlags(command), out: addOutputFlags(command)}
	flags := command.Flags()
	flags.StringVar(&f.dir, "out", "", "the `folder` to write the homes in")
	flags.StringSliceVar(&f.hosts, "hosts", nil, "a `list` with each node's host: a name, an IPv4 or an IPv6 address, with or without a port (default all on loopback)")
	flags.IntVar(&f.basePort, "base-port", defaultBasePort, "the `port` on which a host's first node meets its peers; further nodes count up")
	flags.IntVar(&f.apiPort, "api-port", defaultAPIPort, "the `port` of a host's first API; further nodes count up")
	flags.BoolVar(&f.compose, "compose", false, "run each node in a container, and write DIR/compose.yaml")
	command.RunE = f.run
	return command
}

func (f *initFlags) run(*cobra.Command, []string) error {
	params, configs, err := f.plan()
	if err != nil {
		return err
	}
	g, secrets, err := chain.NewGenesis(params, chain.PublicAllocations(params), rand.Reader)
	if err != nil {
		return err
	}
	result := initResult{ChainID: g.ID(), Protocol: g.Protocol(), Nodes: g.Nodes, Shards: g.Shards, Faults: g.Faults}
	if f.compose {
		result.Compose, err = home.CreateCompose(f.dir, g, secrets, configs)
	} else {
		err = home.CreateNetwork(f.dir, g, secrets, configs)
	}
	if err != nil {
		return err
	}
	for i, c := range configs {
		result.Homes = append(result.Homes, initHome{i, home.NodeDir(f.dir, i), c.Peers[i], c.API})
	}
	return f.out.print(result, result.write)
}

func (f *initFlags) plan() (chain.Params, []home.Config, error) {
	wish := *f.wish
	switch {
	case f.dir == "":
		return chain.Params{}, nil, usageErrorf("--out is missing: name a folder for the homes")
	case f.hosts == nil:
	case f.compose:
		return chain.Params{}, nil, usageErrorf("--compose names the hosts itself, so it cannot go with --hosts")
	case wish.Nodes != chain.Unset && wish.Nodes != len(f.hosts):
		return chain.Params{}, nil, withHint(usageErrorf("--hosts has %s for %s", counted(len(f.hosts), "host"), counted(wish.Nodes, "node")),
			"give one host for each node; to put several nodes on a host, repeat it")
	default:
		wish.Nodes = len(f.hosts)
	}
	params, err := chain.Fit(wish)
	if err != nil {
		return params, nil, err
	}
	hosts := f.hosts
	if hosts == nil {
		hosts = slices.Repeat([]string{"127.0.0.1"}, params.Nodes)
	}
	configs, err := home.Layout(hosts, f.basePort, f.apiPort)
	if f.compose {
		configs, err = home.ComposeLayout(params.Nodes, f.basePort, f.apiPort)
	}
	if err != nil {
		return params, nil, usageErrorf("%w", err)
	}
	return params, configs, nil
}

func (r initResult) write(w io.Writer) {
	fmt.Fprintf(w, "chain %.12s: %s, %s, up to %s, protocol %s\n\n", r.ChainID, counted(r.Nodes, "node"), counted(r.Shards, "shard"), counted(r.Faults, "fault"), r.Protocol)
	fmt.Fprint(w, "home\taddress\tapi\n")
	for _, h := range r.Homes {
		fmt.Fprintf(w, "%s\t%s\t%s\n", h.Home, h.Address, h.API)
	}
	if r.Compose != "" {
		fmt.Fprintf(w, "\nBuild the image in Weft's source folder, then start the network:\n  docker build -t weft .\n  docker compose -f %s up -d\n", shellWord(r.Compose))
		return
	}
	fmt.Fprintf(w, "\nStart the nodes in any order; blocks are decided once %d are up:\n  weft node --home %s\n", r.Nodes-r.Faults, shellWord(r.Homes[0].Home))
}

// shellWord quotes a path that would not survive being pasted into a shell.
func shellWord(path string) string {
	if strings.ContainsAny(path, " &()'") {
		return `"` + path + `"`
	}
	return path
}
