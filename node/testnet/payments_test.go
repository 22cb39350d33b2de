package testnet

import (
	"bytes"
	"slices"
	"strings"
	"sync"
	"testing"

	"weft/chain"
	"weft/node/internal/engine"
	"weft/node/report"
	"weft/node/wire"
)

var presets = []Config{
	{Wish: chain.Wish{Nodes: chain.Unset, Shards: chain.Unset, Faults: chain.Unset}},
	{Wish: chain.Wish{Nodes: 12, Shards: 2, Faults: 1, Preset: chain.Paper()}},
}

func TestPaymentCrossesCommunitiesAndIsSpentAgain(t *testing.T) {
	for _, c := range append(presets, Config{Wish: chain.Wish{Nodes: 1, Shards: 1, Faults: 0}}) {
		h := start(t, c)
		alice, bob, carol := h.key("dev0"), h.key("dev1"), chain.NewKey([32]byte{1})
		before, supply := h.balance(bob), h.status().Supply

		first := h.pay()
		if got := h.balance(bob); got != before+1 {
			t.Fatalf("the receiver has %d coins, and had %d", got, before)
		}
		transfers := must(h.rules.CheckProof(must(h.Proof(h.ctx, first.Height))(t)))(t)
		if len(transfers) != 1 || transfers[0].To != bob.Address() || transfers[0].Spent != first.Coin {
			t.Fatalf("the proof shows %+v", transfers)
		}
		second := h.settle(h.submit(h, h.sign(bob, transfers[0].Made, carol))...)[0]
		if second.Status != chain.Confirmed || h.balance(carol) != 1 || h.status().Supply != supply {
			t.Fatalf("spending it again gave %+v", second)
		}

		story := must(h.Coin(h.ctx, h.coins(carol)[0].Coin))(t)
		if !story.Live || len(story.Past) != 2 || story.Past[0].From != bob.Address() || story.Past[1].From != alice.Address() {
			t.Errorf("the coin's story is %+v", story)
		}
		page := must(h.History(h.ctx, bob.Address(), 0, 1))(t)
		older := must(h.History(h.ctx, bob.Address(), page.Next, 1))(t)
		if got := slices.Concat(page.Movements, older.Movements); !slices.Equal(got, story.Past) || older.Next != 0 {
			t.Errorf("the history is %+v", got)
		}
		if err := h.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestInvalidTransactionFailsExactlyItsGroup(t *testing.T) {
	for _, c := range presets {
		h := start(t, c)
		supply := h.status().Supply
		for attack, check := range map[report.Attack]string{report.Theft: "address", report.Forgery: "signature"} {
			h.do(report.Pause)
			ids := must(h.Control(h.ctx, report.Command{Action: report.Inject, Attack: attack}))(t).Transactions
			culprit := must(h.Settlements(h.ctx, ids[:1]))(t)[0]
			other := h.key([]string{"dev1", "dev0"}[culprit.Coin.Community%2])
			bystander := h.submit(h, h.payment(other, other))
			h.do(report.Resume)

			settled := h.settle(append(ids, bystander...)...)
			culprit = settled[0]
			if culprit.Status != chain.Invalid || !strings.Contains(culprit.Reason, check) {
				t.Fatalf("the %s ended as %+v", attack, culprit)
			}
			for _, s := range settled[1:len(ids)] {
				if s.Status != chain.Confirmed || s.Height <= culprit.Height || s.Attempts != 2 {
					t.Errorf("collateral of the %s in block %d ended as %+v", attack, culprit.Height, s)
				}
			}
			if s := settled[len(ids)]; s.Status != chain.Confirmed || s.Attempts != 1 {
				t.Errorf("a payment in another group ended as %+v", s)
			}

			b := must(h.Block(h.ctx, culprit.Height))(t)
			if ones := slices.Concat(b.Indicator...); b.Indicator[culprit.Coin.Community][0] != 1 || slices.Index(ones, 1) != lastIndex(ones, 1) {
				t.Errorf("the indicator is %v for a %s in row %d", b.Indicator, attack, culprit.Coin.Community)
			}
			found := map[report.Finding]int{}
			for _, v := range b.Verdicts {
				if found[v.Finding]++; v.Finding == report.Culprit && (!slices.Equal(v.Failed, []string{check}) || *b.Spends[v.From][v.To][v.Layer] != culprit.Coin.Slot) {
					t.Errorf("the verdict on the %s is %+v", attack, v)
				}
			}
			if found[report.Culprit] != 1 || found[report.Collateral] != h.rules.Shards-1 {
				t.Errorf("the verdicts are %+v", b.Verdicts)
			}
		}
		if got := h.status().Supply; got != supply {
			t.Errorf("the supply went from %d to %d", supply, got)
		}
		if err := h.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func lastIndex(values []int, value int) int {
	reversed := slices.Clone(values)
	slices.Reverse(reversed)
	return len(values) - 1 - slices.Index(reversed, value)
}

func TestCoinOfferedThroughTwoNodesIsSpentOnce(t *testing.T) {
	h := start(t, Config{Wish: seven, Paused: true})
	alice, bob, carol := h.key("dev0"), chain.NewKey([32]byte{1}), chain.NewKey([32]byte{2})
	coin := h.coins(alice)[0].Coin
	ids := slices.Concat(h.submit(h.Node(0), h.sign(alice, coin, bob)), h.submit(h.Node(3), h.sign(alice, coin, carol)))
	h.do(report.Resume)

	settled := h.settle(ids...)
	statuses := []chain.Status{settled[0].Status, settled[1].Status}
	if !slices.Contains(statuses, chain.Confirmed) || !slices.Contains(statuses, chain.Conflict) || h.balance(bob)+h.balance(carol) != 1 {
		t.Fatalf("they ended as %v, and the receivers have %d and %d", statuses, h.balance(bob), h.balance(carol))
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	h := start(t, Config{Wish: seven})
	alice, bob := h.key("dev0"), h.key("dev1")
	paid := h.payment(alice, bob)
	spent := h.settle(h.submit(h, paid)...)[0]
	live := h.coins(alice)[0].Coin
	must(h.Node(2).AwaitHeight(h.ctx, spent.Height))(t)

	moved := *paid
	moved.Envelope.Coin = live
	for name, c := range map[string]struct {
		tx    *chain.Transaction
		code  chain.RefusalCode
		cause string
	}{
		"a replay through another node": {paid, chain.CoinNotLive, "already spent"},
		"a replay on another coin":      {&moved, chain.InvalidTransaction, "signature"},
		"a replay from another chain":   {alice.Sign(chain.Hash{1}, chain.Envelope{Coin: live, To: 1}, bob.Address()), chain.InvalidTransaction, "this chain"},
		"the wrong column":              {alice.Sign(h.rules.ChainID, chain.Envelope{Coin: live}, bob.Address()), chain.InvalidTransaction, "community 1"},
		"no such community":             {h.sign(alice, chain.Coin{Community: 9}, bob), chain.InvalidTransaction, "only 2"},
		"no such slot":                  {h.sign(alice, chain.Coin{Slot: 1 << 30}, bob), chain.CoinNotLive, "coin 0:1073741824"},
	} {
		refusal := must(h.Node(2).Submit(h.ctx, []*chain.Transaction{c.tx}))(t)[0].Refusal
		if refusal != nil && refusal.Code == chain.Unavailable && name == "no such slot" {
			continue // the node heard of a block just ahead of its ledger
		}
		if refusal == nil || refusal.Code != c.code || !strings.Contains(refusal.Message, c.cause) {
			t.Errorf("%s: got %+v, want %s naming %q", name, refusal, c.code, c.cause)
		}
	}
	if again := h.submit(h, paid); again[0] != spent.ID {
		t.Errorf("the same bytes gave id %s, then %s", spent.ID, again[0])
	}
}

// eavesdropper notes whether a node is ever sent a plain signature.
type eavesdropper struct {
	engine.Honest
	secrets [][]byte
	mu      *sync.Mutex
	heard   map[int]bool
}

func (e eavesdropper) Receive(_ int, m wire.Message) wire.Message {
	frame := wire.Encode(m)
	e.mu.Lock()
	defer e.mu.Unlock()
	for i, secret := range e.secrets {
		e.heard[i] = e.heard[i] || bytes.Contains(frame, secret)
	}
	return m
}

func TestOnlyTheLeaderIsSentAPlainBody(t *testing.T) {
	h := start(t, Config{Wish: seven, Paused: true})
	// The last is alone in its layer, where a coded body is just a multiple of the plain one.
	alice, bob := h.key("dev0"), h.key("dev1")
	coins := h.coins(alice)
	txs := []*chain.Transaction{h.sign(alice, coins[0].Coin, bob), h.payment(bob, bob), h.sign(alice, coins[1].Coin, bob)}
	var secrets [][]byte
	for _, tx := range txs {
		secrets = append(secrets, tx.Body.Signature()[:32])
	}
	var mu sync.Mutex
	heard := make([]map[int]bool, h.rules.Nodes)
	for i := range heard {
		heard[i] = map[int]bool{}
		h.Node(i).SetConduct(eavesdropper{engine.Honest{Rules: h.rules}, secrets, &mu, heard[i]})
	}
	ids := h.submit(h.Node(0), txs...)
	h.do(report.Resume)

	for i, s := range h.settle(ids...) {
		leader := must(h.Block(h.ctx, s.Height))(t).Proposer
		mu.Lock()
		for node := range heard {
			// A leader whose view failed may have pulled it too, and the entry pulls from itself.
			led := node == leader || node == 0 || h.Node(0).Describe().Counters.ViewChanges > 0 && node < leader
			if heard[node][i] && !led || node == leader && !heard[node][i] {
				t.Errorf("node %d was sent transaction %d: %t, and its leader is node %d", node, i, heard[node][i], leader)
			}
		}
		mu.Unlock()
	}
}

func TestFullShardsSayWhy(t *testing.T) {
	h := start(t, Config{Wish: chain.Wish{Nodes: 8, Shards: 2, Faults: 0, Preset: chain.Paper()}})
	alice, bob := h.key("dev0"), h.key("dev1")
	degrees := []int{h.status().Degree}
	for s := h.status(); s.Stall == ""; s = h.status() {
		if s.Slots > s.Capacity {
			t.Fatalf("the shards have %d of %d slots", s.Slots, s.Capacity)
		}
		if paid := h.settle(h.submit(h, h.payment(alice, bob))...)[0]; paid.Status != chain.Confirmed {
			t.Fatalf("at degree %d: %+v", s.Degree, paid)
		}
		alice, bob, degrees = bob, alice, append(degrees, h.status().Degree)
	}
	if got := slices.Compact(degrees); !slices.Equal(got, []int{4, 5, 6, 7}) {
		t.Errorf("the degree went through %v", got)
	}
	refusal := must(h.Submit(h.ctx, []*chain.Transaction{h.payment(alice, bob)}))(t)[0].Refusal
	if refusal == nil || refusal.Code != chain.ShardsFull || !strings.Contains(refusal.Message, "degree past 7") {
		t.Errorf("a payment got %+v", refusal)
	}
	h.blocks(1)
}
