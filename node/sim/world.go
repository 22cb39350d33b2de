package sim

import (
	"crypto/ed25519"
	"math/rand/v2"
	"strconv"

	"weft/chain"
	"weft/node/consensus"
)

// accountsPerCommunity is how many funded accounts each community has.
const accountsPerCommunity = 2

// world is a genesis with all its secrets. It depends on nothing but its shape and
// never changes, so runs can share it.
type world struct {
	*chain.Rules
	secrets  []chain.Secrets
	accounts []*chain.Key
	owners   map[chain.Address]*chain.Key
}

// newWorld gives each account so many coins.
func newWorld(p chain.Params, coins int) (*world, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	w := &world{owners: map[chain.Address]*chain.Key{}}
	var allocations []chain.Allocation
	for i := range accountsPerCommunity * p.Shards {
		name := chain.DevPrefix + strconv.Itoa(i)
		key, _ := chain.PublicAccount(name, p.Shards)
		w.accounts, w.owners[key.Address()] = append(w.accounts, key), key
		allocations = append(allocations, chain.Allocation{Name: name, Address: key.Address(), Coins: coins})
	}
	genesis, secrets, err := chain.NewGenesis(p, allocations, rand.NewChaCha8([32]byte{}))
	if err != nil {
		return nil, err
	}
	w.secrets = secrets
	w.Rules, err = chain.NewRules(genesis)
	return w, err
}

// keys returns every node's keys, on real BLS or on the stand-in.
func (w *world) keys(bls bool) ([]consensus.Keys, error) {
	g, keys := w.Genesis, make([]consensus.Keys, w.Nodes)
	for node, secrets := range w.secrets {
		keys[node] = consensus.Keys{
			Rules: w.Rules, Node: node, Identity: append(append(ed25519.PrivateKey{}, secrets.Identity...), g.Validators[node]...),
			Pi: standIn{&g.Pi, node}, Lambda: standIn{&g.Lambda, node}, Tau: standIn{&g.Tau, node},
		}
		if bls {
			var err error
			if keys[node], err = consensus.NewKeys(w.Rules, secrets); err != nil {
				return nil, err
			}
		}
	}
	return keys, nil
}

// pay signs the payment of a coin, whether or not the key owns it.
func (w *world) pay(from *chain.Key, coin chain.Coin, to chain.Address) *chain.Transaction {
	return from.Sign(w.ChainID, chain.Envelope{Coin: coin, To: uint8(to.Community(w.Shards))}, to)
}
