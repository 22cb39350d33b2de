package testnet

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"weft/chain"
	"weft/node"
	"weft/node/report"
)

// The faucet gives defaultFaucetCoins unless asked for a number, and at most maxFaucetCoins at once.
const (
	defaultFaucetCoins = 10
	maxFaucetCoins     = 1000
)

func (g *traffic) inject(ctx context.Context, attack report.Attack) (report.Result, error) {
	if !slices.Contains(report.Attacks(), attack) {
		return report.Result{}, chain.Refuse(chain.BadRequest, "unknown attack %.40q: choose from %v", attack, report.Attacks())
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if err := g.restock(ctx, g.net.rules.Shards); err != nil {
		return report.Result{}, err
	}
	row := g.row()
	if row == nil {
		return report.Result{}, chain.Refuse(chain.Unavailable, "every coin of the traffic accounts is waiting for a block")
	}
	target := g.random.IntN(len(row))
	row[0], row[target] = row[target], row[0]
	coin, gateway := row[0].Envelope.Coin, g.net.pick()

	var result report.Result
	submit := gateway.Submit
	switch attack {
	case report.Theft:
		g.steal(row, 0)
		result.Message = fmt.Sprintf("injected a theft of coin %s: rightly signed, by someone who does not own it", coin)
	case report.Forgery:
		row[0].Body.Signature()[0] ^= 1
		submit = gateway.Smuggle
		result.Message = fmt.Sprintf("injected a forgery for coin %s: a false signature, put in past the entry's check", coin)
	case report.SpendTwice:
		return g.spendTwice(ctx, gateway, row[0])
	}
	return result, collect(&result)(submit(ctx, row))
}

// spendTwice offers a payment's coin to a second receiver, through another node if one is up.
func (g *traffic) spendTwice(ctx context.Context, gateway *node.Node, first *chain.Transaction) (report.Result, error) {
	rules, other := g.net.rules, gateway
	for _, m := range g.net.running() {
		if m.Node != gateway && m.behaviour == report.Honest && m.isolated != outnumbered(g.net.all()) {
			other = m.Node
			break
		}
	}
	holds := func(address chain.Address) int {
		return slices.IndexFunc(g.purses, func(p *purse) bool { return p.signer().Address() == address })
	}
	rival := g.purses[(holds(first.Body.To())+1)%len(g.purses)]
	second := g.purses[holds(first.Body.Owner())].sign(rules, first.Envelope.Coin, rival.signer().Address())
	result := report.Result{Message: fmt.Sprintf("offered coin %s to two receivers, through nodes %d and %d",
		first.Envelope.Coin, gateway.Report().Brief().Node, other.Report().Brief().Node)}

	// The slower entry goes first: it has yet to build its index.
	if _, err := other.Coins(ctx, first.Body.Owner(), "", 0); err != nil {
		return result, err
	}
	if err := collect(&result)(other.Submit(ctx, []*chain.Transaction{second})); err != nil {
		return result, err
	}
	err := collect(&result)(gateway.Submit(ctx, []*chain.Transaction{first}))
	if chain.Refused(err, chain.CoinNotLive) {
		result.Message, err = result.Message+"; the second was refused at once, since the coin was already spent", nil
	}
	return result, err
}

// collect notes in a result the transactions that were admitted, and returns the first refusal.
func collect(result *report.Result) func([]chain.Admission, error) error {
	return func(admissions []chain.Admission, err error) error {
		for _, a := range admissions {
			if a.Refusal == nil {
				result.Transactions = append(result.Transactions, a.ID)
			} else if err == nil {
				err = a.Refusal
			}
		}
		return err
	}
}

func (g *traffic) faucet(ctx context.Context, to *chain.Address, coins int) (report.Result, error) {
	if to == nil {
		return report.Result{}, chain.Refuse(chain.BadRequest, "the faucet needs an address")
	}
	if coins = cmp.Or(coins, defaultFaucetCoins); coins < 1 || coins > maxFaucetCoins {
		return report.Result{}, chain.Refuse(chain.BadRequest, "the faucet gives from 1 to %d coins at a time, not %d", maxFaucetCoins, coins)
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	left := 0
	for _, p := range g.faucets {
		if err := p.refill(ctx, g.net, coins); err != nil {
			return report.Result{}, err
		}
		left += len(p.free)
	}
	if left < coins {
		return report.Result{}, chain.Refuse(chain.BadRequest, "the faucet has %d coins left, not %d", left, coins)
	}
	// Drawing on every community in turn fills a column of the block, not one tiny block.
	var txs []*chain.Transaction
	for turn := 0; len(txs) < coins; turn++ {
		if p := g.faucets[turn%len(g.faucets)]; len(p.free) > 0 {
			txs = append(txs, p.sign(g.net.rules, p.take(), *to))
		}
	}
	result := report.Result{Message: fmt.Sprintf("the faucet is sending %d coins to %s", coins, to)}
	for batch := range slices.Chunk(txs, report.MaxBatch) {
		if err := collect(&result)(g.net.Submit(ctx, batch)); err != nil {
			return result, err
		}
	}
	return result, nil
}
