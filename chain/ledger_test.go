package chain

import (
	"reflect"
	"slices"
	"testing"
)

// blockOf is for two communities, and gives each transaction a layer.
func blockOf(txs ...*Transaction) *Block {
	b := NewBlock(2, len(txs))
	for layer, tx := range txs {
		b.Put(layer, tx)
	}
	return b
}

func TestReceiverSpendsACoinFromAnotherCommunity(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		n := newNetwork(tightShape(2, 1, 32, preset), 3)
		coin, l := Coin{0, 2}, n.ledgers[4]
		// Under a binary lookup these blocks take T from 2 to 4.
		for height := range uint64(5) {
			to := 1 - int(coin.Community)
			p := n.run(t, blockOf(n.pay(coin, to)))
			made := Coin{uint8(to), 3 + 2*uint32(height) + uint32(coin.Community)}
			if l.Live(coin) || !l.Live(made) || l.Supply() != 6 || l.Height() != height+1 || l.Tip() != p.Header.Hash() {
				t.Fatalf("block %d did not turn coin %s into %s", height+1, coin, made)
			}
			coin = made
		}
	})
}

func TestFailedGroupKeepsItsCoinsAndReadsAsZeros(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		n := newNetwork(tightShape(2, 1, 8, preset), 2)
		b, l := n.fullBlock(1), n.ledgers[1]
		n.steal(b, Place{From: 1, To: 0})
		if g := n.run(t, b).Indicator(); !slices.Equal(g.Members(), []int{1}) {
			t.Fatalf("groups %v failed", g.Members())
		}
		for coin, live := range map[Coin]bool{
			{0, 0}: false, {0, 1}: false, {0, 2}: true, {1, 2}: true, // the group that passed
			{1, 0}: true, {1, 1}: true, {0, 3}: false, {1, 3}: false, // and the one that failed
		} {
			if l.Live(coin) != live {
				t.Errorf("coin %s: live = %t", coin, !live)
			}
		}
		if l.Coded(3) != (Address{}) || l.Coded(2) == (Address{}) {
			t.Error("the shard does not hold exactly the group that passed")
		}
		if g := n.run(t, blockOf(n.pay(Coin{1, 1}, 1))).Indicator(); g.Count() != 0 {
			t.Error("the collateral fails a second time")
		}
	})
}

func TestAdmitRefusesWhatCannotBeNext(t *testing.T) {
	n := newNetwork(tightShape(2, 1, 16, Paper()), 4)
	n.run(t, blockOf(n.pay(Coin{0, 0}, 1)))
	for name, c := range map[string]struct {
		change func(*Header)
		cause  string
	}{
		"height":        {func(h *Header) { h.Height++ }, "height 3 does not extend the block decided at height 1"},
		"parent":        {func(h *Header) { h.Parent = n.ChainID }, "does not extend"},
		"first slot":    {func(h *Header) { h.FirstSlot-- }, "does not extend"},
		"past T":        {func(h *Header) { *h = *n.disperse(NewBlock(2, 6)).Header }, "Q=6, and the shards have room for Q=5"},
		"spent":         {func(h *Header) { h.Spends[0] = 0 }, "coin 0:0, which is not live"},
		"padding":       {func(h *Header) { h.Spends[0] = 4 }, "coin 0:4, which is not live"},
		"not made yet":  {func(h *Header) { h.Spends[0] = 6 }, "coin 0:6, which is not live"},
		"two receivers": {func(h *Header) { h.Spends[2] = 4 }, "coin 1:4 twice"},
	} {
		h := n.disperse(blockOf(n.pay(Coin{1, 4}, 1))).Header
		noError(t, n.ledgers[0].Admit(h))
		c.change(h)
		wantError(t, name, n.ledgers[0].Admit(h), c.cause)
	}
}

func TestBytesThatVerifyInAnEmptyPlaceMakeNoCoin(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		n := newDealtNetwork(t, tightShape(2, 1, 8, preset), 2, 0)
		// The counterfeit shares a slot with a real payment, which keeps that slot in every shard.
		b, hidden := blockOf(n.pay(Coin{0, 0}, 0)), Place{From: 0, To: 1}
		b.Bodies[hidden.Index(2, 1)] = Counterfeit(thief.Address())
		p := n.run(t, b)
		if p.Indicator().Count() != 0 || n.Receivers(p)[hidden.Index(2, 1)] != thief.Address() {
			t.Fatal("the counterfeit did not verify and enter the shard")
		}
		transfers, err := n.CheckProof(p)
		if err != nil || len(transfers) != 1 || transfers[0].To == thief.Address() {
			t.Errorf("the proof shows %v (%v)", transfers, err)
		}
		loot, l := p.Header.Made(hidden), n.ledgers[0]
		if l.Live(loot) || l.Supply() != 4 {
			t.Errorf("the supply is %d, and the loot is live = %t", l.Supply(), l.Live(loot))
		}
		// Coded verification would let the thief spend it. Only the spend list does not.
		d := n.disperse(blockOf(n.sign(thief, loot, 0)))
		wantError(t, "spending the loot", l.Admit(d.Header), "coin 1:2, which is not live")
	})
}

func TestRowLookupForgetsDeadSlots(t *testing.T) {
	n := newNetwork(shape(7, 2, 1, Fast()), 1)
	coin := Coin{0, 0}
	for range 20 {
		coin = n.run(t, blockOf(n.pay(coin, 0))).Header.Made(Place{})
	}
	if c := n.ledgers[0].Checkpoint(); !slices.Equal(c.Kept, []uint32{0, coin.Slot}) {
		t.Errorf("for two coins it keeps the slots %v", c.Kept)
	}
}

func TestCheckpointRestoresTheLedger(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		n := newNetwork(tightShape(2, 1, 16, preset), 4)
		b := n.fullBlock(2)
		n.steal(b, Place{1, 1, 0})
		n.run(t, b)
		for node, l := range n.ledgers {
			restored, err := RestoreLedger(n.Rules, node, l.Checkpoint())
			if err != nil || !reflect.DeepEqual(restored, l) {
				t.Fatalf("node %d has another ledger (%v)", node, err)
			}
		}
		for name, damage := range map[string]func(*Checkpoint){
			"bitmap":    func(c *Checkpoint) { c.Live = c.Live[1:] },
			"addresses": func(c *Checkpoint) { c.Coded = c.Coded[1:] },
		} {
			c := n.ledgers[0].Checkpoint()
			damage(&c)
			_, err := RestoreLedger(n.Rules, 0, c)
			wantError(t, name, err, "the checkpoint of height 1 contradicts itself")
		}
	})
}
