package wallet

import (
	"fmt"
	"strings"

	"weft/chain"
)

// A Network is one chain as the keystore knows it, with no node to ask.
type Network struct {
	keys  *Keystore
	rules *chain.Rules
}

// Genesis returns the network's genesis, which the caller must not change.
func (n *Network) Genesis() *chain.Genesis { return n.rules.Genesis }

// ChainID returns the hash of the genesis.
func (n *Network) ChainID() chain.Hash { return n.rules.ChainID }

// PublicAccounts lists the genesis's public accounts whose names start with a
// prefix, such as [chain.DevPrefix]. [chain.PublicAccount] gives their keys.
func (n *Network) PublicAccounts(prefix string) []Account {
	var accounts []Account
	for _, a := range n.Genesis().Allocations {
		if IsPublicName(a.Name) && strings.HasPrefix(a.Name, prefix) {
			accounts = append(accounts, Account{Name: a.Name, Address: a.Address, Public: true})
		}
	}
	return accounts
}

// Resolve reads an address, the name of a stored key, or that of a public account.
func (n *Network) Resolve(text string) (Account, error) {
	if !IsPublicName(text) {
		return n.keys.Resolve(text)
	}
	name := strings.ToLower(strings.TrimSpace(text))
	for _, a := range n.PublicAccounts(name) {
		if a.Name != name {
			continue
		}
		// A genesis could otherwise put any address behind a familiar name.
		if key, ok := chain.PublicAccount(name, n.rules.Shards); !ok || key.Address() != a.Address {
			return Account{}, fmt.Errorf("the genesis gives the name %s to an address that is not that public account's", name)
		}
		return a, nil
	}
	err := fmt.Errorf("this network has no account %.40q", name)
	if dev := n.PublicAccounts(chain.DevPrefix); len(dev) > 0 {
		return Account{}, advise(err, "its dev accounts are %s to %s", dev[0].Name, dev[len(dev)-1].Name)
	}
	return Account{}, err
}

// Names maps the addresses of stored keys and public accounts to their names.
func (n *Network) Names() map[chain.Address]string {
	stored, _ := n.keys.List() // a key that cannot be read goes unnamed
	names := map[chain.Address]string{}
	for _, a := range append(n.PublicAccounts(""), stored...) {
		names[a.Address] = a.Name
	}
	return names
}
