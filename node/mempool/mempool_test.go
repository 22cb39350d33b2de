package mempool

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/wire"
)

// world is a ledger with 2 communities, in each of which one account has all the coins.
type world struct {
	rules  *chain.Rules
	ledger *chain.Ledger
	keys   [2]*chain.Key
}

func newWorld(t *testing.T, coins, maxDepth int) world {
	t.Helper()
	var w world
	var funds []chain.Allocation
	for i, name := range []string{"dev0", "dev1"} {
		w.keys[i], _ = chain.PublicAccount(name, 2)
		funds = append(funds, chain.Allocation{Address: w.keys[i].Address(), Coins: coins})
	}
	g, _, err := chain.NewGenesis(chain.Params{Nodes: 4, Shards: 2, MaxDepth: maxDepth, Preset: chain.Fast()}, funds, rand.NewChaCha8([32]byte{}))
	if err == nil {
		w.rules, err = chain.NewRules(g)
	}
	if err != nil {
		t.Fatal(err)
	}
	w.ledger = chain.NewLedger(w.rules, 0)
	return w
}

func envelope(from, slot, to int) chain.Envelope {
	return chain.Envelope{Coin: chain.Coin{Community: uint8(from), Slot: uint32(slot)}, To: uint8(to)}
}

// claimBy is a transaction that names an owner, and is not signed: Add does not look.
func claimBy(owner *chain.Key, e chain.Envelope, salt byte) *chain.Transaction {
	tx, address := &chain.Transaction{Envelope: e}, owner.Address()
	copy(tx.Body[chain.AddressSize:], address[:])
	tx.Body.Salt()[0] = salt
	return tx
}

func (w world) pool() *Pool { return NewPool(w.rules, w.ledger, w.rules.Genesis.Owner, nil) }

func TestScreenRefusesAnyChangedFieldOfAKnownKey(t *testing.T) {
	w := newWorld(t, 1, 1)
	s, valid := NewScreen(w.rules), w.keys[0].Sign(w.rules.ChainID, envelope(0, 0, 1), w.keys[1].Address())
	for offset := 0; offset < chain.BodySize; offset += 13 {
		if refusal := s.Check(valid); refusal != nil {
			t.Fatal(refusal)
		}
		changed := *valid
		changed.Body[offset] ^= 2
		if s.Check(&changed) == nil {
			t.Errorf("a change at byte %d passed", offset)
		}
	}
}

func TestThievesGiveWayToTheOwnerOfACoin(t *testing.T) {
	w := newWorld(t, 4, 4)
	p := w.pool()
	add := func(owner int, salt byte) *chain.Refusal {
		tx := claimBy(w.keys[owner], envelope(0, 0, 0), salt)
		return p.Add(tx, tx.ID())
	}
	for salt := range byte(maxPerCoin) {
		if refusal := add(1, salt); refusal != nil {
			t.Fatal(refusal)
		}
	}
	for salt := range byte(maxPerCoin) {
		if refusal := add(0, salt); refusal != nil {
			t.Fatalf("thefts kept out the owner: %v", refusal)
		}
	}
	evicted := p.TakeChanges().Updated
	if len(evicted) != maxPerCoin || evicted[0].Status != chain.Invalid || !strings.Contains(evicted[0].Reason, "owner") {
		t.Errorf("the thefts ended as %+v", evicted)
	}
	if refusal := add(0, 99); refusal == nil || refusal.Code != chain.MempoolFull || !strings.Contains(refusal.Message, "coin 0:0") {
		t.Errorf("one claim too many got %v", refusal)
	}
}

func TestFullPoolEvictsTheftsAndThenRefuses(t *testing.T) {
	w := newWorld(t, MaxPending+2, 4)
	p := w.pool()
	add := func(owner, slot int) *chain.Refusal {
		return p.Add(claimBy(w.keys[owner], envelope(0, slot, 0), 0), chain.Hash{byte(slot), byte(slot >> 8)})
	}
	for slot := range MaxPending + 1 {
		owner := 0
		if slot == 7 {
			owner = 1
		}
		if refusal := add(owner, slot); refusal != nil {
			t.Fatalf("payment %d: %v", slot, refusal)
		}
	}
	if refusal := add(0, MaxPending+1); refusal == nil || refusal.Code != chain.MempoolFull || p.Len() != MaxPending {
		t.Errorf("with %d pending, one more got %v", p.Len(), refusal)
	}
}

func TestEachBodyIsOfferedAndGivenOnceInAView(t *testing.T) {
	w := newWorld(t, 8, 2)
	p := w.pool()
	for i, e := range []chain.Envelope{envelope(0, 0, 1), envelope(0, 0, 0), envelope(0, 1, 1), envelope(0, 2, 1)} {
		if refusal := p.Add(claimBy(w.keys[0], e, 0), chain.Hash{byte(i)}); refusal != nil {
			t.Fatal(refusal)
		}
	}
	offer := p.Offer(5)
	// The second claims a coin again, and the fourth would not fit its tiny block.
	if got := slices.Collect(offer.Fresh.All); !slices.Equal(got, []chain.Envelope{envelope(0, 0, 1), envelope(0, 1, 1)}) || p.Offer(5) != nil {
		t.Fatalf("the offer is %v", got)
	}
	pull := &wire.Pull{View: 5, Envelopes: offer.Fresh.Append(envelope(0, 2, 1))}
	if first, again := p.Pulled(pull), p.Pulled(pull); len(first.Transactions) != 2 || len(again.Transactions) != 0 {
		t.Errorf("two pulls got %d and %d bodies", len(first.Transactions), len(again.Transactions))
	}
	if p.Offer(6) == nil || p.Pulled(pull) != nil {
		t.Error("the next view did not start afresh")
	}
}

func TestLayoutKeepsItsRules(t *testing.T) {
	w := newWorld(t, 40, 12)
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		draw := func(most int) (list []chain.Envelope) {
			for range random.IntN(most) {
				list = append(list, envelope(random.IntN(3), random.IntN(44), random.IntN(3)))
			}
			return list
		}
		byEntry := make([]offers, 4)
		for i := range byEntry {
			byEntry[i] = offers{retries: draw(4), fresh: draw(30)}
		}
		seats := layout(w.rules, w.ledger, byEntry, int(seed%4))
		coins, places := map[chain.Coin]bool{}, map[chain.Place]bool{}
		isRetry := func(s seat) bool {
			return slices.Contains(byEntry[s.entry].retries, s.envelope) && !slices.Contains(byEntry[s.entry].fresh, s.envelope)
		}
		for _, s := range seats {
			e := s.envelope
			place := chain.Place{From: int(e.Coin.Community), To: int(e.To), Layer: s.layer}
			if !w.ledger.Live(e.Coin) || e.To > 1 || s.layer >= 12 || coins[e.Coin] || places[place] {
				t.Fatalf("seed %d: bad seat %+v", seed, s)
			}
			coins[e.Coin], places[place] = true, true
			for _, other := range seats {
				sameGroup := other.layer == s.layer && other.envelope.Coin.Community == e.Coin.Community
				if sameGroup && isRetry(s) && (other.entry != s.entry || !slices.Contains(byEntry[s.entry].retries, other.envelope)) {
					t.Fatalf("seed %d: retry %+v shares its group with %+v", seed, s, other)
				}
			}
		}
	}
}

func TestLayoutPicksADepthThatItCanFill(t *testing.T) {
	w := newWorld(t, 1000, 256)
	for name, c := range map[string]struct {
		perTiny [4]int
		depth   int
	}{
		"a lone payment does not wait":   {[4]int{0, 1, 0, 0}, 1},
		"a light load goes whole":        {[4]int{40, 1, 2, 0}, 40},
		"one long queue fills the depth": {[4]int{0, 400, 0, 0}, 256},
		"a heavy load is cut where even": {[4]int{250, 150, 150, 150}, 150},
	} {
		var o offers
		for tiny, n := range c.perTiny {
			for i := range n {
				o.fresh = append(o.fresh, envelope(tiny/2, tiny%2*500+i, tiny%2))
			}
		}
		if seats := layout(w.rules, w.ledger, []offers{o}, 0); seats[len(seats)-1].layer+1 != c.depth {
			t.Errorf("%s: Q is %d, not %d", name, seats[len(seats)-1].layer+1, c.depth)
		}
	}
}

func TestFalseRetriesStarveNobody(t *testing.T) {
	w := newWorld(t, 1000, 256)
	victim := envelope(0, 999, 1)
	// Dense layers and then sparse ones make it look wise to cut the block before the victim.
	crowd := offers{}
	for i := range 200 {
		crowd.retries = append(crowd.retries, envelope(0, i, 0), envelope(1, i, 0))
		if i < 70 {
			crowd.retries = append(crowd.retries, envelope(0, 300+i, 1), envelope(1, 300+i, 1))
		}
	}
	for name, attack := range map[string]offers{"by crowding": crowd, "by claiming its coin": {retries: []chain.Envelope{victim}}} {
		seats := layout(w.rules, w.ledger, []offers{{fresh: []chain.Envelope{victim}}, attack}, 0)
		if !slices.ContainsFunc(seats, func(s seat) bool { return s.entry == 0 }) {
			t.Errorf("a payment was kept out %s", name)
		}
	}
}

func TestLateBodyLeavesAnEmptyPlace(t *testing.T) {
	w := newWorld(t, 4, 4)
	b, call := NewBuilder(w.rules, w.ledger, 1), consensus.Call{Reported: 4, IdleAt: time.Hour, Patience: 2 * time.Second}
	if _, block := b.Poll(0, 1, call); block != nil || b.Deadline() != time.Hour {
		t.Fatal("with no offers the builder did not wait out the idle interval")
	}
	prompt, late := envelope(0, 0, 0), envelope(1, 0, 0)
	b.Offered(2, &wire.Offer{View: 1, Fresh: wire.Envelopes{}.Append(prompt)})
	b.Offered(3, &wire.Offer{View: 1, Fresh: wire.Envelopes{}.Append(late)})
	if pulls, _ := b.Poll(0, 1, call); len(pulls) != 2 {
		t.Fatalf("it sent %d pulls", len(pulls))
	}
	// Node 2 also sends a body that was pulled from node 3, which must not count.
	bodies := [][]byte{claimBy(w.keys[0], prompt, 0).Bytes(), claimBy(w.keys[0], late, 0).Bytes()}
	if err := b.Delivered(0, 2, &wire.Bodies{View: 1, Transactions: bodies}); err != nil {
		t.Fatal(err)
	}
	if _, block := b.Poll(0, 1, call); block != nil {
		t.Fatal("it did not wait for the second body")
	}
	_, block := b.Poll(b.Deadline(), 1, call)
	if want := []uint32{0, chain.Empty, chain.Empty, chain.Empty}; block == nil || !slices.Equal(block.Spends, want) {
		t.Errorf("the block is %+v", block)
	}
}
