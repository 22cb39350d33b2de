package chain

import (
	"crypto/ed25519"
	"maps"
	"slices"
	"strings"
	"testing"
)

func cloneGenesis(g *Genesis) *Genesis {
	c := *g
	c.Validators, c.Allocations = slices.Clone(g.Validators), slices.Clone(g.Allocations)
	for _, s := range c.schemes() {
		s.group.Members = slices.Clone(s.group.Members)
	}
	return &c
}

func TestGenesisDealsThreeIndependentKeys(t *testing.T) {
	n := newDealtNetwork(t, shape(13, 3, 2, Fast()), 1, 0)
	g := n.Genesis
	if got := [3]int{g.Pi.Threshold, g.Lambda.Threshold, g.Tau.Threshold}; got != [3]int{11, 5, 3} {
		t.Errorf("π, λ and τ need %v shares, want N−f, K+f and f+1", got)
	}
	if g.Pi.Key == g.Lambda.Key || g.Lambda.Key == g.Tau.Key || g.Tau.Key == g.Pi.Key {
		t.Error("two schemes share a key")
	}
	for i, s := range n.secrets {
		if s.Node != i || !ed25519.PublicKey(g.Validators[i]).Equal(ed25519.NewKeyFromSeed(s.Identity).Public()) ||
			s.Pi.Public() != g.Pi.Members[i] || s.Lambda.Public() != g.Lambda.Members[i] || s.Tau.Public() != g.Tau.Members[i] {
			t.Errorf("the secrets of node %d do not match the genesis", i)
		}
	}
	_, _, err := NewGenesis(g.Params, nil, strings.NewReader("too little"))
	wantError(t, "no randomness", err, "dealing the pi keys")
}

func TestGenesisNamesWhatIsWrong(t *testing.T) {
	valid := newDealtNetwork(t, shape(8, 2, 1, Paper()), 8, 0).Genesis
	for cause, change := range map[string]func(*Genesis){
		"version 2, from a newer release":                       func(g *Genesis) { g.Version++ },
		"no valid version":                                      func(g *Genesis) { g.Version = 0 },
		"8 nodes cannot run 3 shards":                           func(g *Genesis) { g.Shards++ },
		"7 validators for 8 nodes":                              func(g *Genesis) { g.Validators = g.Validators[1:] },
		"validator 2 has a key of 31 bytes":                     func(g *Genesis) { g.Validators[2] = g.Validators[2][1:] },
		"validators 1 and 5 have the same key":                  func(g *Genesis) { g.Validators[5] = g.Validators[1] },
		"the lambda key is 2 of 8, and this shape needs 3 of 8": func(g *Genesis) { g.Lambda = g.Tau },
		"the pi key is 7 of 7":                                  func(g *Genesis) { g.Pi.Members = g.Pi.Members[1:] },
		"cannot have 0 coins":                                   func(g *Genesis) { g.Allocations[0].Coins = 0 },
		"all together at most 16777216":                         func(g *Genesis) { g.Allocations[1].Coins = maxGenesisCoins - 7 },
		"9 slots in a shard, and this shape has room for 8":     func(g *Genesis) { g.Allocations[1].Coins++ },
	} {
		g := cloneGenesis(valid)
		change(g)
		_, err := NewRules(g)
		wantError(t, "NewRules", err, cause)
	}
}

func TestChainIDCoversTheWholeGenesis(t *testing.T) {
	valid := newDealtNetwork(t, shape(7, 2, 1, Fast()), 2, 0).Genesis
	seen := map[Hash]int{valid.ID(): -1}
	for i, change := range []func(*Genesis){
		func(g *Genesis) { g.Version++ },
		func(g *Genesis) { g.Nodes++ },
		func(g *Genesis) { g.Shards++ },
		func(g *Genesis) { g.Faults++ },
		func(g *Genesis) { g.MaxDepth++ },
		func(g *Genesis) { g.Lookup = LookupBinary },
		func(g *Genesis) { g.Incoming = IncomingBody },
		func(g *Genesis) { g.Segment = SegmentEntry },
		func(g *Genesis) { slices.Reverse(g.Validators) },
		func(g *Genesis) { g.Pi.Key[95]++ },
		func(g *Genesis) { g.Lambda.Members[6][0]++ },
		func(g *Genesis) { g.Tau.Key[0]++ },
		func(g *Genesis) { g.Allocations[1].Name = "dev1" },
		func(g *Genesis) { g.Allocations[1].Address[47]++ },
		func(g *Genesis) { g.Allocations[1].Coins++ },
		func(g *Genesis) { slices.Reverse(g.Allocations) },
	} {
		g := cloneGenesis(valid)
		change(g)
		if other, ok := seen[g.ID()]; ok {
			t.Errorf("changes %d and %d give one chain id", other, i)
		}
		seen[g.ID()] = i
	}
}

func TestAllocationsFillEachShardInOrder(t *testing.T) {
	a, b, c := Address{0, 1, 'a'}, Address{0, 0, 'b'}, Address{0, 3, 'c'}
	g := &Genesis{Params: shape(7, 2, 1, Fast()), Allocations: []Allocation{{"", a, 2}, {"", b, 1}, {"", c, 1}}}
	want := map[Coin]Address{{1, 0}: a, {1, 1}: a, {0, 0}: b, {1, 2}: c}
	if got := maps.Collect(g.Coins); !maps.Equal(got, want) || g.Slots() != 3 {
		t.Errorf("coins = %v in %d slots", got, g.Slots())
	}
	for i := range 12 {
		coin := Coin{uint8(i / 4), uint32(i % 4)}
		if owner, found := g.Owner(coin); owner != want[coin] || found != (owner != Address{}) {
			t.Errorf("coin %s: owner = %s, %t", coin, owner, found)
		}
	}
}

func TestPublicAccountsAreFundedAndLeaveRoom(t *testing.T) {
	for _, wish := range []Wish{{16, 4, 2, Fast()}, {4, 1, 1, Fast()}, {16, 2, 1, Paper()}, {11, 2, 1, Paper()}} {
		p, err := Fit(wish)
		noError(t, err)
		g := &Genesis{Params: p, Allocations: PublicAllocations(p)}
		for i, a := range g.Allocations {
			key, ok := PublicAccount(a.Name, p.Shards)
			if !ok || key.Address() != a.Address || a.Address.Community(p.Shards) != i%p.Shards || a.Coins < 1 {
				t.Errorf("%v: %s has %d coins in community %d", wish, a.Name, a.Coins, a.Address.Community(p.Shards))
			}
		}
		if len(g.Allocations) != 5*p.Shards || g.Slots() > p.Capacity()/8 {
			t.Errorf("%v: %d accounts take %d of %d slots", wish, len(g.Allocations), g.Slots(), p.Capacity())
		}
	}
	for _, name := range []string{"", "dev", "dev01", "dev-1", "dev+1", "Dev1", "dev65536", "alice"} {
		if _, ok := PublicAccount(name, 4); ok {
			t.Errorf("%q is a public account", name)
		}
	}
}
