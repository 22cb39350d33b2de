package explorer

import (
	"reflect"
	"testing"
	"time"

	"weft/chain"
)

// rulesWith is enough of a chain for an index: a genesis with coins.
func rulesWith(allocations ...chain.Allocation) *chain.Rules {
	p := chain.Params{Shards: 2}
	return &chain.Rules{Params: p, Genesis: &chain.Genesis{Params: p, Allocations: allocations}}
}

func TestCoinsPagesThroughOneOwner(t *testing.T) {
	before, owner, after := chain.Address{0, 2}, chain.Address{0, 4}, chain.Address{0, 6}
	rules := rulesWith(chain.Allocation{Address: before, Coins: 2}, chain.Allocation{Address: owner, Coins: 5}, chain.Allocation{Address: after, Coins: 2})
	fresh := NewIndex(rules, nil)
	restored := NewIndex(rules, new(fresh.Checkpoint()))
	for _, x := range []*Index{fresh, restored} {
		var slots [][]uint32
		for cursor := (*chain.Coin)(nil); ; {
			page := x.Coins(owner, cursor, 2)
			slots = append(slots, nil)
			for _, coin := range page.Coins {
				slots[len(slots)-1] = append(slots[len(slots)-1], coin.Slot)
			}
			if page.Balance != 5 {
				t.Errorf("the balance is %d", page.Balance)
			}
			next, err := chain.ParseCoin(page.Next)
			if cursor = &next; err != nil {
				break
			}
		}
		if want := [][]uint32{{2, 3}, {4, 5}, {6}}; !reflect.DeepEqual(slots, want) {
			t.Errorf("the pages are %v", slots)
		}
		if page := x.Coins(chain.Address{0, 5}, nil, 2); page.Balance != 0 || len(page.Coins) != 0 {
			t.Errorf("a stranger has %+v", page)
		}
	}
}

// BenchmarkBalance looks up an address that holds a tenth of all coins, on a
// chain of 1,000,000 and one of 10,000. The goal is about the same cost.
func BenchmarkBalance(b *testing.B) {
	rich := chain.Address{0xff}
	index := func(coins int) *Index {
		allocations := []chain.Allocation{{Address: rich, Coins: coins / 10}}
		for i := range coins * 9 / 1000 {
			allocations = append(allocations, chain.Allocation{Address: chain.Address{byte(i), byte(i >> 8), 1}, Coins: 100})
		}
		return NewIndex(rulesWith(allocations...), nil)
	}
	indexes := [2]*Index{index(10_000), index(1_000_000)}
	var took [2]time.Duration
	for b.Loop() {
		for i, x := range indexes {
			began := time.Now()
			for range 1000 {
				x.Coins(rich, nil, 0)
			}
			took[i] += time.Since(began)
		}
	}
	b.ReportMetric(float64(took[1].Nanoseconds())/float64(b.N)/1000, "ns/lookup")
	b.ReportMetric(float64(took[1])/float64(took[0]), "x-small-chain")
}
