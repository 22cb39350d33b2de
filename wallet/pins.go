package wallet

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"weft/chain"
)

const (
	networksFolder = "networks"
	pinsVersion    = 1
	maxPinsSize    = 16 << 20
	// MaxGenesisSize bounds the file of a genesis, in bytes.
	MaxGenesisSize = 64 << 20
	// Throwaway networks beyond the latest keptThrowaways are forgotten once they
	// have gone unused for throwawayGrace. Until then their receipts still verify.
	keptThrowaways = 8
	throwawayGrace = time.Hour
	// useGranularity saves a write on most commands.
	useGranularity = time.Minute
)

// pins lists the networks that the wallet trusts.
type pins struct {
	Version  int   `json:"version"`
	Networks []pin `json:"networks"`
}

type pin struct {
	ChainID chain.Hash `json:"chain_id"`
	// Throwaway is what the node said at first sight. Its later word changes nothing.
	Throwaway bool      `json:"throwaway"`
	Used      time.Time `json:"used"`
	APIs      []string  `json:"apis"`
}

func (p pins) at(api string) int {
	return slices.IndexFunc(p.Networks, func(n pin) bool { return slices.Contains(n.APIs, api) })
}

func (p pins) of(id chain.Hash) int {
	return slices.IndexFunc(p.Networks, func(n pin) bool { return n.ChainID == id })
}

func (k *Keystore) pinsPath() string { return filepath.Join(k.dir, networksFolder, "pins.json") }

func (k *Keystore) networkDir(id chain.Hash) string {
	return filepath.Join(k.dir, networksFolder, id.String())
}

func (k *Keystore) genesisPath(id chain.Hash) string {
	return filepath.Join(k.networkDir(id), "genesis.json")
}

func (k *Keystore) readPins() (pins, error) {
	data, err := readFile(k.pinsPath(), maxPinsSize)
	if errors.Is(err, fs.ErrNotExist) {
		return pins{Version: pinsVersion}, nil
	} else if err != nil {
		return pins{}, err
	}
	p, err := decodeVersioned[pins](data, pinsVersion)
	if err != nil {
		return pins{}, fmt.Errorf("%s cannot be read: %w", k.pinsPath(), err)
	}
	return p, nil
}

// pin ties an API to a genesis, and returns the chain that it replaced, if any.
// Unless forced, it replaces only a throwaway one.
func (k *Keystore) pin(e Endpoint, rules *chain.Rules, force bool) (replaced chain.Hash, err error) {
	id := rules.ChainID
	err = withLock(filepath.Dir(k.pinsPath()), func() error {
		p, err := k.readPins()
		if err != nil {
			return err
		}
		if i := p.at(e.API); i >= 0 {
			old := &p.Networks[i]
			switch {
			case old.ChainID == id && !force && time.Since(old.Used).Abs() < useGranularity:
				return nil
			case old.ChainID != id && !old.Throwaway && !force:
				return advise(fmt.Errorf("%w: %s had chain %.12s, and now has chain %.12s", ErrGenesisChanged, e.API, old.ChainID, id),
					`if you replaced that network yourself, accept the new one with "weft wallet trust"`)
			case old.ChainID != id:
				replaced = old.ChainID
			}
			old.APIs = slices.DeleteFunc(old.APIs, func(api string) bool { return api == e.API })
		}
		if p.of(id) < 0 {
			p.Networks = append(p.Networks, pin{ChainID: id, Throwaway: e.Throwaway})
		}
		n := &p.Networks[p.of(id)]
		if n.Used = time.Now().UTC(); e.API != "" {
			n.APIs = append(n.APIs, e.API)
		}
		if err := makeFolder(k.networkDir(id)); err != nil {
			return err
		}
		if err := replaceFile(k.genesisPath(id), encodeJSON(rules.Genesis)); err != nil {
			return err
		}
		k.forgetThrowaways(&p)
		return replaceFile(k.pinsPath(), encodeJSON(p))
	})
	return replaced, err
}

// forgetThrowaways deletes the geneses and journals of old throwaway networks.
// Keys are in another folder. What cannot be deleted is tried again next time.
func (k *Keystore) forgetThrowaways(p *pins) {
	slices.SortStableFunc(p.Networks, func(a, b pin) int { return b.Used.Compare(a.Used) })
	seen := 0
	p.Networks = slices.DeleteFunc(p.Networks, func(n pin) bool {
		if !n.Throwaway {
			return false
		}
		seen++
		return seen > keptThrowaways && time.Since(n.Used) > throwawayGrace && os.RemoveAll(k.networkDir(n.ChainID)) == nil
	})
}

// NetworkAt returns the network that is pinned at an API, without asking a node.
func (k *Keystore) NetworkAt(api string) (*Network, error) {
	p, err := k.readPins()
	if err != nil {
		return nil, err
	}
	i := p.at(api)
	if i < 0 {
		return nil, fmt.Errorf("no genesis is pinned for %s", api)
	}
	return k.network(p.Networks[i].ChainID)
}

// NetworkOf returns the pinned network with a chain id, and the APIs that it is pinned at.
func (k *Keystore) NetworkOf(id chain.Hash) (*Network, []string, error) {
	p, err := k.readPins()
	if err != nil {
		return nil, nil, err
	}
	i := p.of(id)
	if i < 0 {
		return nil, nil, advise(fmt.Errorf("this wallet has no genesis for chain %.12s", id),
			`get that network's genesis from a source that you trust, and pass it with --genesis; "weft wallet genesis" saves one`)
	}
	n, err := k.network(id)
	return n, p.Networks[i].APIs, err
}

func (k *Keystore) network(id chain.Hash) (*Network, error) {
	data, err := readFile(k.genesisPath(id), MaxGenesisSize)
	if err != nil {
		return nil, fmt.Errorf("reading the pinned genesis: %w", err)
	}
	genesis, err := chain.ParseGenesis(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", k.genesisPath(id), err)
	}
	if genesis.ID() != id {
		return nil, fmt.Errorf("%s is not the genesis that was pinned", k.genesisPath(id))
	}
	rules, err := chain.NewRules(genesis)
	return &Network{keys: k, rules: rules}, err
}
