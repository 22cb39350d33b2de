package wallet_test

import (
	"slices"
	"testing"
	"time"

	"weft/chain"
	"weft/node/report"
	"weft/node/testnet"
	"weft/wallet"
)

func check(t testing.TB, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

func devKey(name string, shards int) *chain.Key {
	key, _ := chain.PublicAccount(name, shards)
	return key
}

func TestSendSurvivesATheftInItsGroupAndADeadLeader(t *testing.T) {
	t.Parallel()
	const shards, coins = 2, 20
	ctx := t.Context()
	network, err := testnet.Start(ctx, testnet.Config{Wish: chain.Wish{Nodes: 7, Shards: shards, Faults: 1}, Paused: true})
	check(t, err)
	defer network.Close()
	keys, err := wallet.Open(t.TempDir())
	check(t, err)
	session, err := keys.Connect(ctx, network, wallet.Endpoint{})
	check(t, err)
	payer, payee, victim := devKey("dev0", shards), devKey("dev1", shards).Address(), devKey("dev2", shards).Address()

	// Once the payments wait, a theft joins the first of them in its row, and the coming leader dies.
	disturbed := false
	disturb := func(p wallet.Progress) {
		if disturbed || p.Pending < coins {
			return
		}
		disturbed = true
		loot, err := network.Coins(ctx, victim, "", 1)
		check(t, err)
		_, err = network.Submit(ctx, []*chain.Transaction{payer.Sign(session.ChainID(), chain.Envelope{Coin: loot.Coins[0].Coin}, payer.Address())})
		check(t, err)
		status, err := network.Status(ctx)
		check(t, err)
		if status.Leader == status.Node {
			status.Leader++ // the entry must live, or the theft would die with it
		}
		_, err = network.Control(ctx, report.Command{Action: report.Stop, Nodes: []int{status.Leader}})
		check(t, err)
		_, err = network.Control(ctx, report.Command{Action: report.Resume})
		check(t, err)
	}
	send, err := session.Send(ctx, wallet.Order{Key: payer, To: payee, Coins: coins, Watch: wallet.Watch{Progress: disturb, Patience: 90 * time.Second}})
	check(t, err)
	if !slices.ContainsFunc(send.Payments, func(p *wallet.Payment) bool { return p.Attempts > 1 }) {
		t.Error("no payment was collateral")
	}
	page, err := network.Coins(ctx, payee, "", 0)
	if check(t, err); page.Balance != 1000+coins {
		t.Errorf("the payee has %d coins", page.Balance)
	}
	receipt, err := session.SendReceipt(ctx, payer.Address(), 0)
	check(t, err)
	if check(t, receipt.Verify(session.Genesis())); receipt.Coins != coins {
		t.Errorf("the receipt has %d coins", receipt.Coins)
	}
}
