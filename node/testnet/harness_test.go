package testnet

import (
	"context"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"weft/chain"
	"weft/node/report"
)

// Every test closes its network, so any goroutine left at the end is a leak.
func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience only keeps a broken test from hanging; no test passes by waiting it out.
const patience = 90 * time.Second

// seven is the smallest shape with both coding and a fault to spare.
var seven = chain.Wish{Nodes: 7, Shards: 2, Faults: 1}

type harness struct {
	*Network
	t   *testing.T
	ctx context.Context
}

func start(t *testing.T, c Config) harness {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	if c.Idle == 0 {
		c.Idle = 50 * time.Millisecond
	}
	net, err := Start(ctx, c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := net.Close(); err != nil {
			t.Error(err)
		}
	})
	return harness{net, t, ctx}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func (h harness) do(action report.Action, nodes ...int) report.Result {
	h.t.Helper()
	return must(h.Control(h.ctx, report.Command{Action: action, Nodes: nodes}))(h.t)
}

func (h harness) behave(node int, b report.Behaviour) {
	h.t.Helper()
	must(h.Control(h.ctx, report.Command{Action: report.Byzantine, Nodes: []int{node}, Behaviour: b}))(h.t)
}

func (h harness) status() report.Status { return must(h.Status(h.ctx))(h.t) }

func (h harness) key(name string) *chain.Key {
	key, _ := chain.PublicAccount(name, h.rules.Shards)
	return key
}

func (h harness) coins(owner *chain.Key) []chain.HeldCoin {
	return must(h.Coins(h.ctx, owner.Address(), "", report.MaxCoinPage))(h.t).Coins
}

func (h harness) balance(owner *chain.Key) int {
	return must(h.Coins(h.ctx, owner.Address(), "", 0))(h.t).Balance
}

func (h harness) sign(from *chain.Key, coin chain.Coin, to *chain.Key) *chain.Transaction {
	return from.Sign(h.rules.ChainID, chain.Envelope{Coin: coin, To: uint8(to.Address().Community(h.rules.Shards))}, to.Address())
}

// payment signs over a coin that no other payment claims.
func (h harness) payment(from, to *chain.Key) *chain.Transaction {
	coins := h.coins(from)
	return h.sign(from, coins[slices.IndexFunc(coins, func(c chain.HeldCoin) bool { return !c.Pending })].Coin, to)
}

func (h harness) submit(through report.Service, txs ...*chain.Transaction) (ids []chain.Hash) {
	h.t.Helper()
	for _, a := range must(through.Submit(h.ctx, txs))(h.t) {
		if a.Refusal != nil {
			h.t.Fatal(a.Refusal)
		}
		ids = append(ids, a.ID)
	}
	return ids
}

// settle waits until none of the transactions is pending.
func (h harness) settle(ids ...chain.Hash) []chain.Settlement {
	h.t.Helper()
	for {
		height := h.status().Height
		found := must(h.Settlements(h.ctx, ids))(h.t)
		if len(found) != len(ids) {
			h.t.Fatalf("%d of %d transactions are known", len(found), len(ids))
		}
		if !slices.ContainsFunc(found, func(s chain.Settlement) bool { return s.Status == chain.Pending }) {
			return found
		}
		must(h.AwaitHeight(h.ctx, height+1))(h.t)
	}
}

// pay makes one payment between dev accounts, which must be confirmed.
func (h harness) pay() chain.Settlement {
	h.t.Helper()
	s := h.settle(h.submit(h, h.payment(h.key("dev0"), h.key("dev1")))...)[0]
	if s.Status != chain.Confirmed {
		h.t.Fatalf("the payment is %s: %s", s.Status, s.Reason)
	}
	return s
}

func (h harness) blocks(n uint64) { must(h.AwaitHeight(h.ctx, h.status().Height+n))(h.t) }

// expect subscribes now. The function that it returns waits for the next event that matches.
func (h harness) expect() func(match func(report.Event) bool) report.Event {
	events := must(h.Events(h.ctx))(h.t)
	return func(match func(report.Event) bool) report.Event {
		h.t.Helper()
		for e := range events {
			if match(e) {
				return e
			}
		}
		h.t.Fatal("the event never came")
		return report.Event{}
	}
}

// checkShard holds a node's stored strips to the Lagrange encoding of the plain addresses.
func (h harness) checkShard(node int, upTo uint64) {
	h.t.Helper()
	must(h.Node(node).AwaitHeight(h.ctx, upTo))(h.t)
	for height := uint64(1); height <= upTo; height++ {
		proof := must(h.Proof(h.ctx, height))(h.t)
		want := h.rules.Interpolate(proof.Strips, h.rules.Code.Point(node))
		if got := must(h.Strip(h.ctx, height, node))(h.t); string(got.Data) != string(want) {
			h.t.Fatalf("node %d has the wrong strip at height %d", node, height)
		}
	}
}
