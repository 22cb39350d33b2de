package wallet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"weft/chain"
)

// maxListedCoins bounds the coins that are read in search of free ones.
const maxListedCoins = 1 << 20

// reserve finds coins for all that is still unsent, and holds them in the
// journal, or else holds none.
func (r *sender) reserve(ctx context.Context) error {
	for limit := coinPageSize; ; limit *= 4 {
		listing, err := r.list(ctx, limit)
		if err != nil {
			return err
		}
		// A send that finished after the listing has spent coins that are still on it.
		newer := func(_ int, name sendName) bool { return name.height > listing.Height }
		err = r.journal.with(newer, func(p page) error { return r.hold(p, listing) })
		if !errors.Is(err, ErrTooFewCoins) || listing.Next == "" || limit >= maxListedCoins {
			return err
		}
	}
}

// list returns coins at a height that is proved, and no lower than any that the
// journal has seen. A node that understates its height could show an old payment
// as a new one, and one that overstates it could show a new one as old.
func (r *sender) list(ctx context.Context, limit int) (chain.CoinPage, error) {
	known, err := r.journal.load(noneFinished)
	if err != nil {
		return chain.CoinPage{}, err
	}
	listing, err := r.Coins(ctx, r.send.From, limit)
	if err != nil {
		return listing, err
	}
	if listing.Height < known.proved {
		return listing, nodeError{fmt.Errorf("the node is at block %d, and this wallet has seen block %d", listing.Height, known.proved)}
	}
	if r.height = max(r.height, listing.Height); listing.Height > 0 {
		_, err = r.block(ctx, listing.Height)
	}
	return listing, err
}

// hold runs under the journal's lock, so no two sends choose the same coin.
func (r *sender) hold(p page, listing chain.CoinPage) error {
	need := r.send.Tally().Unsent
	var carried []*Payment
	taken, promised := map[chain.Coin]bool{}, map[chain.Coin]bool{}
	for _, other := range p.sends {
		for _, payment := range other.Payments {
			switch {
			case payment.State == Carried:
			case other.running || !payment.State.open():
				taken[payment.Coin] = true
			case other.To != r.send.To:
				promised[payment.Coin] = true
			default:
				// Signing it again gives the same bytes, which cannot be paid twice.
				taken[payment.Coin] = true
				if len(carried) < need {
					again := *payment
					again.State, again.Reason = Unknown, ""
					carried = append(carried, &again)
				}
			}
		}
	}
	coins := freeCoins(listing.Coins, taken, promised)
	if len(carried)+len(coins) < need {
		return tooFewCoins(need, listing.Balance, len(carried)+len(coins))
	}
	if r.lock == nil {
		var err error
		if r.lock, err = r.journal.begin(r.send, p); err != nil {
			return err
		}
	}
	r.send.Payments, r.carried = append(r.send.Payments, carried...), append(r.carried, carried...)
	for _, c := range coins[:need-len(carried)] {
		r.send.Payments = append(r.send.Payments, &Payment{Coin: c.Coin, State: held, Origin: c.Height, After: listing.Height})
	}
	if err := r.journal.write(r.send); err != nil {
		return err
	}
	others := slices.DeleteFunc(p.sends, func(s *Send) bool { return s.running })
	return r.journal.tidy(append([]*Send{r.send}, others...))
}

// freeCoins puts the coins that may be spent in the order of choice. Those of one
// block are together, since they share a proof. The start is random, so that two
// machines with one key seldom meet. Last come coins that an abandoned send
// promised to someone else: only one of the two payments can go through.
func freeCoins(listed []chain.HeldCoin, taken, promised map[chain.Coin]bool) []chain.HeldCoin {
	var free, last []chain.HeldCoin
	for _, c := range listed {
		switch {
		case c.Pending || taken[c.Coin]:
		case promised[c.Coin]:
			last = append(last, c)
		default:
			free = append(free, c)
		}
		taken[c.Coin] = true // a node may list it again
	}
	slices.SortStableFunc(free, func(a, b chain.HeldCoin) int { return cmp.Compare(a.Height, b.Height) })
	start := rand.IntN(len(free) + 1)
	return slices.Concat(free[start:], free[:start], last)
}
