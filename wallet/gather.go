package wallet

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"weft/chain"
)

// SendReceipt proves the confirmed coins of one of an account's sends from this
// keystore. Number 0 stands for the latest.
func (s *Session) SendReceipt(ctx context.Context, from chain.Address, number int) (*Receipt, error) {
	if err := s.Untrusted(); err != nil {
		return nil, err
	}
	if _, err := s.refresh(ctx, from); err != nil {
		return nil, err
	}
	p, err := s.journal(from).load(func(rank int, name sendName) bool { return name.number == number || rank == 0 })
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(p.sends, func(send *Send) bool { return send.Number == number || number == 0 })
	const hint = `"weft wallet history" lists an account's sends; a payment from elsewhere goes by its transaction id, or by the coin that it made`
	switch {
	case i < 0 && number == 0:
		return nil, advise(errors.New("this wallet has sent nothing from that account on this network"), hint)
	case i < 0:
		return nil, advise(fmt.Errorf("that account has no send %d", number), hint)
	case p.sends[i].Tally().Confirmed == 0:
		return nil, advise(fmt.Errorf("no coin of send %d is confirmed", p.sends[i].Number), hint)
	}
	return s.issue(ctx, from, p.sends[i].To, p.sends[i].in(Confirmed))
}

// TransactionReceipt proves one transaction that this keystore sent, or that the node is the entry of.
func (s *Session) TransactionReceipt(ctx context.Context, id chain.Hash) (*Receipt, error) {
	if err := s.Untrusted(); err != nil {
		return nil, err
	}
	send, payment, err := s.findConfirmed(id)
	if err != nil {
		return nil, err
	} else if payment != nil {
		return s.issue(ctx, send.From, send.To, []*Payment{payment})
	}
	answers, err := s.settlements(ctx, []*Payment{{ID: id}})
	if err != nil {
		return nil, err
	}
	answer, known := answers[id]
	if !known {
		return nil, advise(fmt.Errorf("neither this wallet nor the node knows transaction %s", id), "ask the node that it was submitted to, with --api")
	} else if answer.Status != chain.Confirmed {
		return nil, fmt.Errorf("the node says that the transaction is %s, so it has no receipt", quoteNode(string(answer.Status)))
	}
	return s.movementReceipt(ctx, chain.Movement{Height: answer.Height, From: answer.From, To: answer.To, Spent: answer.Coin})
}

// CoinReceipt proves the payment that gave an address one of its coins.
func (s *Session) CoinReceipt(ctx context.Context, owner chain.Address, coin chain.Coin) (*Receipt, error) {
	if err := s.Untrusted(); err != nil {
		return nil, err
	}
	if _, ok := s.Genesis().Owner(coin); ok {
		return nil, fmt.Errorf("coin %s comes from the genesis, not from a payment", coin)
	}
	m, err := s.findMaking(ctx, owner, coin, 0)
	if err != nil {
		return nil, err
	}
	return s.movementReceipt(ctx, m)
}

// findConfirmed searches the journals of every account.
func (s *Session) findConfirmed(id chain.Hash) (*Send, *Payment, error) {
	dir := s.keys.networkDir(s.ChainID())
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	for _, entry := range slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return !e.IsDir() }) {
		p, err := journal{filepath.Join(dir, entry.Name())}.load(func(int, sendName) bool { return true })
		if err != nil {
			return nil, nil, err
		}
		for _, send := range p.sends {
			if i := slices.IndexFunc(send.Payments, func(p *Payment) bool { return p.ID == id && p.State == Confirmed }); i >= 0 {
				return send, send.Payments[i], nil
			}
		}
	}
	return nil, nil, nil
}

// findMaking returns the node's word on the payment that made a coin.
func (s *Session) findMaking(ctx context.Context, owner chain.Address, coin chain.Coin, before uint64) (chain.Movement, error) {
	for page, err := range s.movements(ctx, owner, before, historyPageSize) {
		if err != nil {
			return chain.Movement{}, err
		}
		if i := slices.IndexFunc(page, func(m chain.Movement) bool { return m.Made == coin && m.To == owner }); i >= 0 {
			return page[i], nil
		}
	}
	return chain.Movement{}, fmt.Errorf("the node knows of no payment that gave coin %s to %s", coin, owner)
}

func (s *Session) movementReceipt(ctx context.Context, m chain.Movement) (*Receipt, error) {
	p := &Payment{Coin: m.Spent, Height: m.Height}
	if _, ok := s.Genesis().Owner(m.Spent); !ok {
		origin, err := s.findMaking(ctx, m.From, m.Spent, m.Height)
		if err != nil {
			return nil, err
		}
		p.Origin = origin.Height
	}
	return s.issue(ctx, m.From, m.To, []*Payment{p})
}

// issue gathers the proofs of payments, and checks the receipt as its reader will.
func (s *Session) issue(ctx context.Context, from, to chain.Address, payments []*Payment) (*Receipt, error) {
	r := &Receipt{Version: receiptVersion, ChainID: s.ChainID(), From: from, To: to, Coins: len(payments)}
	for _, p := range payments {
		r.Payments = append(r.Payments, ReceiptPayment{Spent: p.Coin, Origin: p.Origin, Height: p.Height})
	}
	slices.SortFunc(r.Payments, compareSpent)
	size := 0
	for _, height := range r.heights() {
		b, err := s.block(ctx, height)
		if err != nil {
			return nil, err
		}
		proof := chain.Proof{Decision: b.proof.Decision, Strips: firstStrips(s.rules, b.proof)}
		// The indentation and the payments get the remaining sixteenth.
		if size += len(encodeJSON(proof)); size > MaxReceiptSize-MaxReceiptSize/16 {
			return nil, advise(fmt.Errorf("the receipt would be over the limit of %d bytes", MaxReceiptSize), "ask for receipts of single transactions")
		}
		r.Proofs = append(r.Proofs, proof)
		for i, p := range r.Payments {
			if p.Height == height {
				r.Payments[i].Made = b.spends[p.Spent].Made
			}
		}
	}
	if err := r.check(s.rules); err != nil {
		return nil, unproved("%v", err)
	}
	return r, nil
}
