package wallet

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"weft/chain"
)

// maxReasonLength bounds the characters of a node's own words that are kept.
const maxReasonLength = 200

// quoteNode makes a node's words safe to store and to print.
func quoteNode(text string) string {
	return fmt.Sprintf("%.*s", maxReasonLength, strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text))
}

// settlements asks the node about any number of payments.
func (s *Session) settlements(ctx context.Context, payments []*Payment) (map[chain.Hash]chain.Settlement, error) {
	known := make(map[chain.Hash]chain.Settlement, len(payments))
	for batch := range slices.Chunk(payments, batchSize) {
		ids := make([]chain.Hash, len(batch))
		for i, p := range batch {
			ids[i] = p.ID
		}
		answers, err := s.node.Settlements(ctx, ids)
		if err != nil {
			return nil, nodeError{err}
		}
		for _, answer := range answers {
			known[answer.ID] = answer
		}
	}
	return known, nil
}

// review brings open payments of a send up to date. What the node says only
// tells it which blocks to look at: their proofs decide.
func (s *Session) review(ctx context.Context, send *Send, open []*Payment) error {
	answers, err := s.settlements(ctx, open)
	if err != nil {
		return err
	}
	claims := map[uint64][]*Payment{}
	var untraced []*Payment
	for _, p := range open {
		answer, known := answers[p.ID]
		p.Attempts = max(p.Attempts, answer.Attempts)
		switch {
		case !known && p.State == Unproved:
			untraced = append(untraced, p) // it keeps the reason that the node gave for refusing it
		case !known:
			p.State, p.Reason = Unknown, ""
			untraced = append(untraced, p)
		case answer.Status == chain.Pending:
			p.State, p.Reason = Pending, ""
		default:
			p.State, p.Reason = Unproved, "it calls the payment "+quoteNode(strings.TrimSuffix(string(answer.Status)+": "+answer.Reason, ": "))
			if answer.Height > 0 {
				claims[answer.Height] = append(claims[answer.Height], p)
			} else {
				untraced = append(untraced, p)
			}
		}
	}
	failed, err := s.checkClaims(ctx, send.To, claims)
	if err != nil {
		return err
	}
	if claims, err = s.trace(ctx, send.From, append(untraced, failed...)); err != nil {
		return err
	}
	_, err = s.checkClaims(ctx, send.To, claims)
	return err
}

// trace looks in the owner's history for the blocks that spent the payments'
// coins. Only a transaction's entry knows it by its id, and not for ever.
func (s *Session) trace(ctx context.Context, owner chain.Address, payments []*Payment) (map[uint64][]*Payment, error) {
	if len(payments) == 0 {
		return nil, nil
	}
	sought, oldest := map[chain.Coin]*Payment{}, uint64(math.MaxUint64)
	for _, p := range payments {
		sought[p.Coin], oldest = p, min(oldest, p.After)
	}
	claims := map[uint64][]*Payment{}
	for page, err := range s.movements(ctx, owner, 0, historyPageSize) {
		if err != nil {
			return nil, err
		}
		for _, m := range page {
			if p := sought[m.Spent]; p != nil {
				claims[m.Height] = append(claims[m.Height], p)
				delete(sought, m.Spent)
			}
		}
		if len(sought) == 0 || page[len(page)-1].Height <= oldest {
			break
		}
	}
	return claims, nil
}

// checkClaims settles the payments whose coins were spent in the blocks claimed
// for them, and returns the others.
func (s *Session) checkClaims(ctx context.Context, to chain.Address, claims map[uint64][]*Payment) (failed []*Payment, err error) {
	for _, height := range slices.Sorted(maps.Keys(claims)) {
		b, err := s.block(ctx, height)
		lie, isLie := errors.AsType[unprovedError](err)
		if err != nil && !isLie {
			return nil, err
		}
		for _, p := range claims[height] {
			if isLie {
				p.State, p.Reason = Unproved, lie.cause
			} else {
				b.settle(p, to)
			}
			if p.State == Unproved {
				failed = append(failed, p)
			}
		}
	}
	return failed, nil
}

func (b *provedBlock) settle(p *Payment, to chain.Address) {
	height := b.proof.Header.Height
	transfer, spent := b.spends[p.Coin]
	switch {
	case !spent:
		p.State, p.Reason = Unproved, fmt.Sprintf("it says that block %d settled the payment, and that block did not spend coin %s", height, p.Coin)
	case height <= p.After:
		p.State, p.Height, p.Reason = Conflict, height, fmt.Sprintf("coin %s was spent in block %d, before this payment was signed", p.Coin, height)
	case transfer.To != to:
		p.State, p.Height, p.Reason = Conflict, height, fmt.Sprintf("another payment spent coin %s in block %d", p.Coin, height)
	default:
		p.State, p.Height, p.Reason = Confirmed, height, ""
	}
}

// refresh reviews the sends that were left unfinished, and returns those of them
// that have new confirmations, even if a later one fails.
func (s *Session) refresh(ctx context.Context, owner chain.Address) (advanced []*Send, err error) {
	j := s.journal(owner)
	before, err := j.load(noneFinished)
	if err != nil {
		return nil, err
	}
	for _, send := range before.sends {
		open := send.open()
		if send.running || len(open) == 0 {
			continue
		}
		if err := s.review(ctx, send, open); err != nil {
			return advanced, err
		}
		reviewed := map[chain.Hash]*Payment{}
		for _, p := range open {
			reviewed[p.ID] = p
		}
		// Another process may have settled or taken over some of them meanwhile.
		err := j.with(noneFinished, func(now page) error {
			i := slices.IndexFunc(now.sends, func(other *Send) bool { return other.Number == send.Number })
			if i < 0 {
				return nil
			}
			current, confirmed := now.sends[i], now.sends[i].Tally().Confirmed
			for _, p := range current.open() {
				*p = *reviewed[p.ID]
			}
			if current.Tally().Confirmed > confirmed {
				advanced = append(advanced, current)
			}
			return j.write(current)
		})
		if err != nil {
			return advanced, err
		}
	}
	return advanced, nil
}
