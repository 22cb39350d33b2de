package bench

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"sync"
	"time"

	"weft/chain"
	"weft/node/mempool"
	"weft/node/report"
)

const (
	leastAccounts = 256
	// backlogBlocks is how many full blocks wait at the entry, and fundedBlocks how many the accounts could fill.
	backlogBlocks = 3
	fundedBlocks  = 5
	batchSize     = 128
)

// load keeps a backlog of payments at one entry. It learns of its new coins as a wallet would, from proofs.
type load struct {
	params   chain.Params
	random   *rand.Rand
	accounts []*account
	byOwner  map[chain.Address]*account

	rules   *chain.Rules
	service report.Service
	// room has a token for each payment that waits.
	room chan struct{}
	// primed is closed once the backlog has first been filled.
	primed chan struct{}

	mu        sync.Mutex
	submitted map[chain.Coin]time.Time
}

type account struct {
	key   *chain.Key
	coins []chain.Coin
}

// newLoad draws the same number of accounts in every community.
func newLoad(p chain.Params, seed uint64) *load {
	l := &load{params: p, random: rand.New(rand.NewPCG(seed, 0)), byOwner: map[chain.Address]*account{}, submitted: map[chain.Coin]time.Time{}, primed: make(chan struct{})}
	each := (leastAccounts + p.Shards - 1) / p.Shards
	each = min(each, l.coinsPerShard())
	for drawn := make([]int, p.Shards); len(l.accounts) < each*p.Shards; {
		var secret [32]byte
		binary.BigEndian.PutUint64(secret[:], l.random.Uint64())
		key := chain.NewKey(secret)
		if community := key.Address().Community(p.Shards); drawn[community] < each {
			drawn[community]++
			l.accounts = append(l.accounts, &account{key: key})
			l.byOwner[key.Address()] = l.accounts[len(l.accounts)-1]
		}
	}
	return l
}

// coinsPerShard leaves most of a bounded shard to the blocks.
func (l *load) coinsPerShard() int {
	return int(min(uint32(fundedBlocks*l.params.Shards*l.params.MaxDepth), l.params.Capacity()/16))
}

func (l *load) funds(chain.Params) (allocations []chain.Allocation) {
	for _, a := range l.accounts {
		allocations = append(allocations, chain.Allocation{Address: a.key.Address(), Coins: l.coinsPerShard() * l.params.Shards / len(l.accounts)})
	}
	return allocations
}

func (l *load) connect(ctx context.Context, service report.Service) error {
	genesis, err := service.Genesis(ctx)
	if err != nil {
		return err
	}
	coins := 0
	for coin, owner := range genesis.Coins {
		if a := l.byOwner[owner]; a != nil {
			a.coins, coins = append(a.coins, coin), coins+1
		}
	}
	l.service, l.room = service, make(chan struct{}, min(coins*backlogBlocks/fundedBlocks, mempool.MaxPending))
	l.rules, err = chain.NewRules(genesis)
	return err
}

// pay tops up the backlog until ctx ends or the shards are full.
func (l *load) pay(ctx context.Context) error {
	prime := sync.OnceFunc(func() { close(l.primed) })
	for {
		if len(l.room) == cap(l.room) {
			prime()
		}
		select {
		case l.room <- struct{}{}:
		case <-ctx.Done():
			return nil
		}
		txs := []*chain.Transaction{l.sign()}
		for len(txs) < batchSize && len(l.room) < cap(l.room) {
			l.room <- struct{}{}
			txs = append(txs, l.sign())
		}
		admissions, err := l.service.Submit(ctx, txs)
		if ctx.Err() != nil {
			return nil
		}
		for _, a := range admissions {
			if a.Refusal != nil {
				err = a.Refusal
			}
		}
		if chain.Refused(err, chain.ShardsFull) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// sign pays a coin from a random account that has one to another random account.
func (l *load) sign() *chain.Transaction {
	l.mu.Lock()
	from := l.accounts[l.random.IntN(len(l.accounts))]
	for len(from.coins) == 0 {
		from = l.accounts[l.random.IntN(len(l.accounts))]
	}
	coin := from.coins[0]
	from.coins, l.submitted[coin] = from.coins[1:], time.Now()
	l.mu.Unlock()
	to := l.accounts[l.random.IntN(len(l.accounts))].key.Address()
	return from.key.Sign(l.rules.ChainID, chain.Envelope{Coin: coin, To: uint8(to.Community(l.params.Shards))}, to)
}

// settle returns how long each of a block's payments waited.
func (l *load) settle(p chain.Proof) (waited []time.Duration) {
	transfers, now := l.rules.Transfers(p), time.Now()
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, t := range transfers {
		waited = append(waited, now.Sub(l.submitted[t.Spent]))
		delete(l.submitted, t.Spent)
		l.byOwner[t.To].coins = append(l.byOwner[t.To].coins, t.Made)
		<-l.room
	}
	return waited
}
