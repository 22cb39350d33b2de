package lesson

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"weft/chain"
	"weft/node/report"
)

// A lesson pays between dev accounts. Account n is in community n mod K.

// pay uses each community's second account, which leaves the first to the user.
func pay(ctx context.Context, r *Run, args []operand, _ string) error {
	shards := r.rules.Shards
	from, errFrom := args[0].whole(r, 0, shards-1)
	to, errTo := args[1].whole(r, 0, shards-1)
	coins, errCoins := args[2].whole(r, 1, maxCount)
	if err := errors.Join(errFrom, errTo, errCoins); err != nil {
		return err
	}
	return r.submit(ctx, shards+from, slices.Repeat([]int{shards + to}, coins))
}

// fill has every payment answered by one the other way, so no balance changes.
// It uses both accounts of a community in turn: rows with the same receivers
// would all mix to the same bytes.
func fill(ctx context.Context, r *Run, args []operand, _ string) error {
	depth, err := args[0].whole(r, 1, maxCount)
	if err != nil {
		return err
	}
	shards := r.rules.Shards
	for payer := range 2 * shards {
		var receivers []int
		for to := range shards {
			if tier := payer / shards; (payer%shards+to)%2 == tier {
				receivers = append(receivers, tier*shards+to)
			}
		}
		if err := r.submit(ctx, payer, slices.Repeat(receivers, min(depth, r.rules.MaxDepth))); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) account(n int) *chain.Key {
	if r.accounts[n] == nil {
		r.accounts[n], _ = chain.PublicAccount(fmt.Sprint(chain.DevPrefix, n), r.rules.Shards)
	}
	return r.accounts[n]
}

// submit pays one coin from an account to each of some others.
func (r *Run) submit(ctx context.Context, payer int, receivers []int) error {
	page, err := r.service.Coins(ctx, r.account(payer).Address(), "", report.MaxCoinPage)
	if err != nil {
		return err
	}
	coins := slices.DeleteFunc(page.Coins, func(c chain.HeldCoin) bool { return c.Pending })
	if len(coins) < len(receivers) {
		return fmt.Errorf("%s%d has %d free coins, and this takes %d", chain.DevPrefix, payer, len(coins), len(receivers))
	}
	txs := make([]*chain.Transaction, len(receivers))
	for i, to := range receivers {
		envelope := chain.Envelope{Coin: coins[i].Coin, To: uint8(to % r.rules.Shards)}
		txs[i] = r.account(payer).Sign(r.rules.ChainID, envelope, r.account(to).Address())
	}
	for batch := range slices.Chunk(txs, report.MaxBatch) {
		admissions, err := r.service.Submit(ctx, batch)
		if err != nil {
			return err
		}
		for _, a := range admissions {
			if a.Refusal != nil {
				return a.Refusal
			}
			r.track([]chain.Hash{a.ID})
		}
	}
	return nil
}
