package testnet

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"

	"weft/chain"
	"weft/node/home"
)

// homeError is a home that cannot be the network asked for.
type homeError struct{ problem, hint string }

func (e homeError) Error() string { return e.problem }
func (e homeError) Hint() string  { return e.hint }

// openHomes reads the nodes' homes, which it creates for a new network.
func (t *Network) openHomes() error {
	dir := t.config.Home
	if dir != "" {
		if err := t.readHomes(dir); !errors.Is(err, errNoNetwork) {
			return err
		}
	}
	params, err := chain.Fit(t.config.Wish)
	if err != nil {
		return err
	}
	allocations := chain.PublicAllocations(params)
	if t.config.Funds != nil {
		allocations = append(allocations, t.config.Funds(params)...)
	}
	genesis, secrets, err := chain.NewGenesis(params, allocations, rand.Reader)
	if err != nil {
		return err
	}
	if dir == "" {
		if t.scratch, err = os.MkdirTemp("", "weft-testnet-"); err != nil {
			return err
		}
		dir = t.scratch
	}
	if err := home.CreateNetwork(dir, genesis, secrets, make([]home.Config, params.Nodes)); err != nil {
		return err
	}
	return t.readHomes(dir)
}

var errNoNetwork = errors.New("there is no network here")

func (t *Network) readHomes(dir string) error {
	first, err := home.Open(home.NodeDir(dir, 0))
	if _, statErr := os.Stat(home.NodeDir(dir, 0)); errors.Is(statErr, fs.ErrNotExist) {
		return errNoNetwork
	}
	if err != nil {
		return err
	}
	if err := checkWish(dir, t.config.Wish, first.Genesis.Params); err != nil {
		return err
	}
	chainID := first.Genesis.ID()
	t.homes = nil
	for i := range first.Genesis.Nodes {
		h, err := home.Open(home.NodeDir(dir, i))
		if err != nil {
			return err
		}
		if h.Genesis.ID() != chainID {
			return homeError{fmt.Sprintf("%s belongs to another genesis than %s", h.Dir, first.Dir), "nothing was changed; put back this network's own folder"}
		}
		if h.Secrets.Node != i {
			return homeError{fmt.Sprintf("%s holds the keys of node %d", h.Dir, h.Secrets.Node), "nothing was changed; give each folder its node's number"}
		}
		t.homes = append(t.homes, h)
	}
	return nil
}

func checkWish(dir string, w chain.Wish, p chain.Params) error {
	for _, flag := range []struct {
		name        string
		given       bool
		wanted, has string
	}{
		{"nodes", w.Nodes != chain.Unset, strconv.Itoa(w.Nodes), strconv.Itoa(p.Nodes)},
		{"shards", w.Shards != chain.Unset, strconv.Itoa(w.Shards), strconv.Itoa(p.Shards)},
		{"faults", w.Faults != chain.Unset, strconv.Itoa(w.Faults), strconv.Itoa(p.Faults)},
		{"protocol", w.Preset != chain.Preset{}, w.Preset.Protocol(), p.Protocol()},
	} {
		if flag.given && flag.wanted != flag.has {
			return homeError{
				fmt.Sprintf("%s holds a network with --%s %s, not %s, and a genesis cannot change its shape", dir, flag.name, flag.has, flag.wanted),
				fmt.Sprintf("leave out --%s to resume it, or choose another --home for a new network", flag.name),
			}
		}
	}
	return nil
}
