package chain

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

// The prefixes of the public accounts' names. The number after the prefix,
// modulo K, is the account's community.
const (
	DevPrefix     = "dev"
	FaucetPrefix  = "faucet"
	TrafficPrefix = "traffic"
)

// PublicAccount returns the key of an account such as "dev3", on a network with
// the given number of shards. Its secret follows from its name: anyone can spend its coins.
func PublicAccount(name string, shards int) (*Key, bool) {
	for _, prefix := range []string{DevPrefix, FaucetPrefix, TrafficPrefix} {
		digits, ok := strings.CutPrefix(name, prefix)
		if n, err := strconv.ParseUint(digits, 10, 16); ok && err == nil && digits == fmt.Sprint(n) {
			return findKey(name, int(n)%shards, shards), true
		}
	}
	return nil, false
}

func findKey(name string, community, shards int) *Key {
	for try := uint32(0); ; try++ {
		key := NewKey(labelledHash("public account", []byte(name), binary.BigEndian.AppendUint32(nil, try)))
		if key.Address().Community(shards) == community {
			return key
		}
	}
}

// PublicAllocations funds the public accounts. Each community gets two dev
// accounts, two for background traffic, and a faucet.
func PublicAllocations(p Params) []Allocation {
	dev, faucet, traffic := 1000, max(100, 4000/p.Shards), max(50, 1024/p.Shards)
	if p.Lookup == LookupBinary {
		// At most an eighth of the shard, so that the rest is left for blocks.
		share := int(min(p.Capacity(), 2048)) / 64
		dev, faucet, traffic = max(2, share*25/16), 2*share, share
	}
	var all []Allocation
	fund := func(prefix string, accounts, coins int) {
		for i := range accounts {
			name := prefix + strconv.Itoa(i)
			all = append(all, Allocation{name, findKey(name, i%p.Shards, p.Shards).Address(), coins})
		}
	}
	fund(DevPrefix, 2*p.Shards, dev)
	fund(FaucetPrefix, p.Shards, faucet)
	fund(TrafficPrefix, 2*p.Shards, traffic)
	return all
}
