package wallet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"weft/chain"
)

// Request asks a network's faucet for coins.
type Request struct {
	To    chain.Address
	Coins int
	// Ask has a testnet pay from its own faucet, and returns the transactions' ids.
	// Other networks refuse with [chain.Unsupported].
	Ask func(ctx context.Context) ([]chain.Hash, error)
	Watch
}

// Faucet gets coins for an address, waits for their proofs, and returns how many
// arrived. Where the node has no faucet, the wallet pays from the genesis's public
// faucet accounts itself.
func (s *Session) Faucet(ctx context.Context, r Request) (arrived int, err error) {
	if err := s.checkOrder(r.Coins); err != nil {
		return 0, err
	}
	start, err := s.node.Coins(ctx, r.To, "", 0)
	if err != nil {
		return 0, err
	}
	ids, err := r.Ask(ctx)
	if chain.Refused(err, chain.Unsupported) {
		return s.drawFaucets(ctx, r)
	} else if err != nil {
		return 0, err
	}
	if len(ids) != r.Coins {
		return 0, fmt.Errorf("the faucet made %s for %s", count(len(ids), "payment"), count(r.Coins, "coin"))
	}
	w := &watcher{Watch: r.Watch, node: s.node, send: &Send{To: r.To, Coins: r.Coins}, height: start.Height}
	for _, id := range ids {
		w.send.Payments = append(w.send.Payments, &Payment{ID: id, State: Pending, After: start.Height})
	}
	ctx, stop := w.start(ctx)
	defer stop()
	err = s.awaitFaucet(ctx, w)
	return w.send.Tally().Confirmed, err
}

// awaitFaucet follows payments that the node made, until all are settled.
func (s *Session) awaitFaucet(ctx context.Context, w *watcher) error {
	coins := map[chain.Coin]*Payment{}
	for honest := time.Now(); len(w.send.open()) > 0; {
		w.report("")
		err := w.persist(ctx, func() error {
			if err := w.awaitBlock(ctx); err != nil {
				return err
			}
			return s.reviewFaucet(ctx, w.send, coins)
		})
		if err != nil {
			return err
		}
		if doubted := w.send.in(Unproved); len(doubted) == 0 {
			honest = time.Now()
		} else if time.Since(honest) > proofPatience {
			return unproved("%s", doubted[0].Reason)
		}
	}
	w.report("")
	if lost := w.send.in(Conflict); len(lost) > 0 {
		return advise(fmt.Errorf("%d of the faucet's payments failed: %s", len(lost), lost[0].Reason), "ask again for the rest")
	}
	return nil
}

// reviewFaucet learns each payment's coin from the node. coins keeps two from sharing one.
func (s *Session) reviewFaucet(ctx context.Context, send *Send, coins map[chain.Coin]*Payment) error {
	open := send.open()
	answers, err := s.settlements(ctx, open)
	if err != nil {
		return err
	}
	claims := map[uint64][]*Payment{}
	for _, p := range open {
		answer, known := answers[p.ID]
		p.Attempts = answer.Attempts
		switch other := coins[answer.Coin]; {
		case !known:
			p.State, p.Reason = Unproved, "it does not know the faucet's payment "+p.ID.String()
		case answer.Status == chain.Pending:
			p.State = Pending
		case other != nil && other != p:
			p.State, p.Reason = Unproved, fmt.Sprintf("it counts coin %s twice", answer.Coin)
		default:
			p.Coin, coins[answer.Coin] = answer.Coin, p
			claims[answer.Height] = append(claims[answer.Height], p)
		}
	}
	_, err = s.checkClaims(ctx, send.To, claims)
	return err
}

// drawFaucets pays from the faucet accounts in turn, the fullest first.
func (s *Session) drawFaucets(ctx context.Context, r Request) (arrived int, err error) {
	type faucet struct {
		key     *chain.Key
		balance int
	}
	var faucets []faucet
	total := 0
	for _, account := range s.PublicAccounts(chain.FaucetPrefix) {
		if key, ok := chain.PublicAccount(account.Name, s.rules.Shards); ok && key.Address() != r.To {
			page, err := s.node.Coins(ctx, key.Address(), "", 0)
			if err != nil {
				return 0, err
			}
			faucets, total = append(faucets, faucet{key, page.Balance}), total+page.Balance
		}
	}
	if total < r.Coins {
		return 0, advise(fmt.Errorf("%w: %d asked for, and the faucet has %d left", ErrTooFewCoins, r.Coins, total),
			`the dev accounts have coins too: "weft wallet list" shows them`)
	}
	slices.SortStableFunc(faucets, func(a, b faucet) int { return b.balance - a.balance })
	for _, f := range faucets {
		order := Order{Key: f.key, To: r.To, Coins: min(f.balance, r.Coins-arrived), Watch: r.Watch}
		if order.Coins < 1 {
			break
		}
		if r.Progress != nil {
			order.Progress = func(p Progress) {
				p.Unsent += r.Coins - arrived - p.Coins
				p.Coins, p.Confirmed = r.Coins, p.Confirmed+arrived
				r.Progress(p)
			}
		}
		var send *Send
		if send, err = s.Send(ctx, order); send != nil {
			arrived += send.Tally().Confirmed
		}
		if err != nil && !errors.Is(err, ErrTooFewCoins) {
			break
		}
	}
	if arrived < r.Coins && err == nil {
		err = fmt.Errorf("%w: others are drawing on the faucet too", ErrTooFewCoins)
	}
	return arrived, err
}
