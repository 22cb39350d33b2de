package chain

import (
	"crypto/ed25519"
	"encoding/binary"
	"fmt"
	"io"

	"weft/chain/threshold"
)

const (
	// genesisVersion is the format of the genesis that this release writes.
	genesisVersion = 1
	// maxGenesisCoins bounds the memory that a genesis can demand.
	maxGenesisCoins = 1 << 24
)

// Genesis is everything that the nodes of a network agree on before it starts.
type Genesis struct {
	Version int `json:"version"`
	Params
	// Validators holds each node's Ed25519 key, which is its libp2p identity too.
	Validators []Hex `json:"validators"`
	// Pi certifies votes (N−f shares), Lambda an indicator segment with a zero
	// in it (K+f), and Tau a segment of ones (f+1).
	Pi     threshold.Group `json:"pi"`
	Lambda threshold.Group `json:"lambda"`
	Tau    threshold.Group `json:"tau"`
	// Allocations fill each community's first slots, in this order.
	Allocations []Allocation `json:"allocations"`
}

// Allocation gives an address coins in its own community.
type Allocation struct {
	// Name is set for an account whose secret is public: see [PublicAccount].
	Name    string  `json:"name,omitempty"`
	Address Address `json:"address"`
	Coins   int     `json:"coins"`
}

// Secrets is what one validator keeps to itself.
type Secrets struct {
	Node     int              `json:"node"`
	Identity Hex              `json:"identity"` // an Ed25519 seed
	Pi       threshold.Secret `json:"pi"`
	Lambda   threshold.Secret `json:"lambda"`
	Tau      threshold.Secret `json:"tau"`
}

// NewGenesis deals the keys of a new network. The caller is the trusted dealer:
// it sees every node's secrets.
func NewGenesis(p Params, allocations []Allocation, random io.Reader) (*Genesis, []Secrets, error) {
	if err := p.Validate(); err != nil {
		return nil, nil, err
	}
	g := &Genesis{Version: genesisVersion, Params: p, Allocations: allocations}
	var shares [3][]threshold.Secret
	for i, scheme := range g.schemes() {
		var err error
		if *scheme.group, shares[i], err = threshold.Deal(random, scheme.threshold, p.Nodes); err != nil {
			return nil, nil, fmt.Errorf("dealing the %s keys: %w", scheme.name, err)
		}
	}
	secrets := make([]Secrets, p.Nodes)
	for i := range secrets {
		seed := make([]byte, ed25519.SeedSize)
		if _, err := io.ReadFull(random, seed); err != nil {
			return nil, nil, fmt.Errorf("drawing a node's key: %w", err)
		}
		secrets[i] = Secrets{Node: i, Identity: seed, Pi: shares[0][i], Lambda: shares[1][i], Tau: shares[2][i]}
		g.Validators = append(g.Validators, Hex(ed25519.NewKeyFromSeed(seed)[ed25519.SeedSize:]))
	}
	return g, secrets, g.Validate()
}

type namedGroup struct {
	name      string
	group     *threshold.Group
	threshold int
}

func (g *Genesis) schemes() [3]namedGroup {
	return [3]namedGroup{
		{"pi", &g.Pi, g.Quorum()},
		{"lambda", &g.Lambda, g.Shards + g.Faults},
		{"tau", &g.Tau, g.Faults + 1},
	}
}

// Validate reports the first thing that keeps g from starting a chain.
func (g *Genesis) Validate() error {
	if g.Version > genesisVersion {
		return fmt.Errorf("the genesis has version %d, from a newer release; this one reads version %d", g.Version, genesisVersion)
	}
	if g.Version < 1 {
		return fmt.Errorf("the genesis has no valid version: found %d", g.Version)
	}
	if err := g.Params.Validate(); err != nil {
		return err
	}
	if len(g.Validators) != g.Nodes {
		return fmt.Errorf("the genesis lists %d validators for %d nodes", len(g.Validators), g.Nodes)
	}
	seen := make(map[string]int, g.Nodes)
	for i, key := range g.Validators {
		if len(key) != ed25519.PublicKeySize {
			return fmt.Errorf("validator %d has a key of %d bytes, not %d", i, len(key), ed25519.PublicKeySize)
		}
		if first, ok := seen[string(key)]; ok {
			return fmt.Errorf("validators %d and %d have the same key", first, i)
		}
		seen[string(key)] = i
	}
	for _, s := range g.schemes() {
		if s.group.Threshold != s.threshold || len(s.group.Members) != g.Nodes {
			return fmt.Errorf("the %s key is %d of %d, and this shape needs %d of %d",
				s.name, s.group.Threshold, len(s.group.Members), s.threshold, g.Nodes)
		}
	}
	total := 0
	for _, a := range g.Allocations {
		if a.Coins < 1 || a.Coins > maxGenesisCoins-total {
			return fmt.Errorf("%s cannot have %d coins: each allocation needs at least 1, and all together at most %d", a.Address, a.Coins, maxGenesisCoins)
		}
		total += a.Coins
	}
	if slots := g.Slots(); slots > g.Capacity() {
		return fmt.Errorf("the allocations need %d slots in a shard, and this shape has room for %d", slots, g.Capacity())
	}
	return nil
}

// ID is the chain id: a hash of what the genesis says, however its file is laid out.
func (g *Genesis) ID() Hash {
	var b []byte
	number := func(n int) { b = binary.BigEndian.AppendUint32(b, uint32(n)) }
	field := func(data []byte) { number(len(data)); b = append(b, data...) }
	for _, n := range []int{g.Version, g.Nodes, g.Shards, g.Faults, g.MaxDepth} {
		number(n)
	}
	field([]byte(g.Lookup))
	field([]byte(g.Incoming))
	field([]byte(g.Segment))
	for _, key := range g.Validators {
		field(key)
	}
	for _, s := range g.schemes() {
		field(s.group.Key[:])
		for _, member := range s.group.Members {
			field(member[:])
		}
	}
	for _, a := range g.Allocations {
		field([]byte(a.Name))
		field(a.Address[:])
		number(a.Coins)
	}
	return labelledHash("genesis", b)
}

// Coins yields every coin of the genesis with its owner.
func (g *Genesis) Coins(yield func(Coin, Address) bool) {
	next := make([]uint32, g.Shards)
	for _, a := range g.Allocations {
		community := a.Address.Community(g.Shards)
		for range a.Coins {
			if !yield(Coin{Community: uint8(community), Slot: next[community]}, a.Address) {
				return
			}
			next[community]++
		}
	}
}

// Owner returns who was given a coin at genesis.
func (g *Genesis) Owner(coin Coin) (Address, bool) {
	end := 0
	for _, a := range g.Allocations {
		if a.Address.Community(g.Shards) != int(coin.Community) {
			continue
		}
		if end += a.Coins; coin.Slot < uint32(end) {
			return a.Address, true
		}
	}
	return Address{}, false
}

// Slots is the length of the shards at genesis. Shorter ones are padded with dead slots.
func (g *Genesis) Slots() uint32 {
	lengths := make([]uint32, g.Shards)
	longest := uint32(0)
	for _, a := range g.Allocations {
		length := &lengths[a.Address.Community(g.Shards)]
		*length += uint32(a.Coins)
		longest = max(longest, *length)
	}
	return longest
}
