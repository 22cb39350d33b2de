//go:build unix

package e2e

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"weft/chain"
	"weft/node/report"
)

// load pays the dev accounts' coins, one by one, to an address of its own, and
// remembers what the network promised.
type load struct {
	chainID  chain.Hash
	keys     map[chain.Address]*chain.Key
	genesis  *chain.Genesis
	coins    []chain.Coin // those not yet offered
	receiver chain.Address
	supply   int

	accepted  map[int][]chain.Hash // by entry node
	confirmed map[chain.Hash]uint64
	// unanswered counts the payments whose entry died before it answered.
	unanswered int
}

func newLoad(t *testing.T, service report.Service) *load {
	g, err := service.Genesis(bounded(t))
	check(t, err)
	l := &load{
		chainID: g.ID(), genesis: g, receiver: chain.NewKey([32]byte{1}).Address(),
		keys: map[chain.Address]*chain.Key{}, accepted: map[int][]chain.Hash{}, confirmed: map[chain.Hash]uint64{},
	}
	for _, a := range g.Allocations {
		if l.supply += a.Coins; strings.HasPrefix(a.Name, chain.DevPrefix) {
			l.keys[a.Address], _ = chain.PublicAccount(a.Name, g.Shards)
		}
	}
	for coin, owner := range g.Coins {
		if l.keys[owner] != nil {
			l.coins = append(l.coins, coin)
		}
	}
	// In the order of their slots, the coins of all communities take turns.
	slices.SortStableFunc(l.coins, func(a, b chain.Coin) int { return int(a.Slot) - int(b.Slot) })
	return l
}

// pay offers the next coin through an entry. Only a refusal is an error.
func (l *load) pay(ctx context.Context, entry int, service report.Service) error {
	if len(l.coins) == 0 {
		return nil
	}
	coin := l.coins[0]
	l.coins = l.coins[1:]
	owner, _ := l.genesis.Owner(coin)
	tx := l.keys[owner].Sign(l.chainID, chain.Envelope{Coin: coin, To: uint8(l.receiver.Community(l.genesis.Shards))}, l.receiver)
	admissions, err := service.Submit(ctx, []*chain.Transaction{tx})
	switch {
	case err != nil:
		l.unanswered++
	case admissions[0].Refusal == nil:
		l.accepted[entry] = append(l.accepted[entry], tx.ID())
	case admissions[0].Refusal.Code != chain.Unavailable:
		return admissions[0].Refusal
	}
	return nil
}

// during pays through the entries in turn, for as long as f runs.
func (l *load) during(t *testing.T, entries []report.Service, f func()) {
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		for i := 0; ctx.Err() == nil; i++ {
			if err := l.pay(ctx, i%len(entries), entries[i%len(entries)]); err != nil {
				t.Errorf("a payment was refused: %v", err)
			}
			time.Sleep(15 * time.Millisecond)
		}
	}()
	defer func() { cancel(); <-done }()
	f()
}

// audit requires that an entry has every payment that it accepted, and has taken
// back no confirmation. It returns how many are pending.
func (l *load) audit(t *testing.T, entry int, service report.Service) (pending int) {
	t.Helper()
	for ids := range slices.Chunk(l.accepted[entry], report.MaxBatch) {
		found, err := service.Settlements(bounded(t), ids)
		if check(t, err); len(found) != len(ids) {
			t.Fatalf("node %d has forgotten %d payments that it accepted", entry, len(ids)-len(found))
		}
		for _, s := range found {
			switch before := l.confirmed[s.ID]; {
			case s.Status == chain.Confirmed && (before == 0 || before == s.Height):
				l.confirmed[s.ID] = s.Height
			case s.Status == chain.Pending && before == 0:
				pending++
			default:
				t.Fatalf("a payment that was confirmed at height %d (0 for not yet) is now %+v", before, s)
			}
		}
	}
	return pending
}

// settle waits until every accepted payment is confirmed, and has arrived as seen from every entry.
func (l *load) settle(t *testing.T, entries []report.Service) {
	t.Helper()
	for i, entry := range entries {
		eventually(t, "the payments to be confirmed", func() bool { return l.audit(t, i, entry) == 0 })
	}
	var top uint64
	for _, height := range l.confirmed {
		top = max(top, height)
	}
	for i, entry := range entries {
		ctx := bounded(t)
		_, err := entry.AwaitHeight(ctx, top)
		check(t, err)
		page, err := entry.Coins(ctx, l.receiver, "", 0)
		check(t, err)
		status, err := entry.Status(ctx)
		check(t, err)
		if paid := len(l.confirmed); paid == 0 || page.Balance < paid || page.Balance > paid+l.unanswered || status.Supply != l.supply {
			t.Fatalf("node %d sees %d coins of %d confirmed and %d unanswered, and a supply of %d for %d", i, page.Balance, paid, l.unanswered, status.Supply, l.supply)
		}
	}
}
