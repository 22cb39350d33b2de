package wallet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"weft/chain"
)

const (
	// MaxCoins is the most that one send may pay.
	MaxCoins = 10_000
	// maxReplacements bounds how often a send takes new coins for those that it
	// lost to other payments.
	maxReplacements = 8
	// clockSlack is how far a block's time may lie before its payment's without remark.
	clockSlack = 5 * time.Minute
)

// Order asks for a number of coins to be paid to an address.
type Order struct {
	Key   *chain.Key
	To    chain.Address
	Coins int
	Watch
}

// Send pays an order and waits for the proofs. The error is nil only if every
// coin is confirmed. The send is nil only if nothing was signed; otherwise it
// says what became of each coin, as the journal does, whatever the error.
//
// Payments to the same address that an earlier send left open count towards this
// one. They are the same transactions, so trying again cannot pay them twice.
func (s *Session) Send(ctx context.Context, o Order) (*Send, error) {
	if err := s.checkOrder(o.Coins); err != nil {
		return nil, err
	}
	send := &Send{Time: time.Now().UTC().Truncate(time.Millisecond), From: o.Key.Address(), To: o.To, Coins: o.Coins}
	r := &sender{
		Session: s, watcher: watcher{Watch: o.Watch, node: s.node, send: send},
		key: o.Key, journal: s.journal(send.From), doubted: map[*Payment]time.Time{},
	}
	ctx, stop := r.start(ctx)
	defer stop()
	err := r.run(ctx)
	if r.lock != nil {
		err = cmp.Or(err, r.journal.end(send, r.lock))
	}
	if len(send.Payments) == 0 {
		return nil, err
	}
	return send, err
}

func (s *Session) checkOrder(coins int) error {
	if coins < 1 || coins > MaxCoins {
		return fmt.Errorf("the wallet moves from 1 to %d coins at a time, not %d", MaxCoins, coins)
	}
	return s.Untrusted()
}

// A sender is one call of Send.
type sender struct {
	*Session
	watcher
	key     *chain.Key
	journal journal
	lock    *flock.Flock // nil until the send is in the journal
	carried []*Payment   // taken over from earlier sends
	// doubted holds when the node first refused or settled a payment without proof.
	doubted map[*Payment]time.Time
	refusal error // the last one that will not pass
}

func (r *sender) run(ctx context.Context) error {
	if err := r.persist(ctx, func() error { return r.catchUp(ctx) }); err != nil {
		return err
	}
	for range 1 + maxReplacements {
		told := len(r.carried)
		if err := r.persist(ctx, func() error { return r.reserve(ctx) }); err != nil {
			return err
		}
		if n := len(r.carried) - told; n > 0 {
			r.report(fmt.Sprintf("this send takes over %s to the same address that an earlier one left open, so that none is paid twice", count(n, "payment")))
		}
		if err := r.persist(ctx, func() error { return r.proveOwnership(ctx, r.send.From, r.send.in(held)) }); err != nil {
			return err
		}
		if err := r.follow(ctx); err != nil {
			return err
		}
		if r.send.Tally().Unsent == 0 {
			r.checkClock()
			return nil
		}
		// Proofs show that the missing coins went elsewhere, so new ones are safe to send.
	}
	return errors.New("other payments from this account keep taking the coins")
}

// catchUp settles what earlier sends left open. If this order repeats one of them,
// whose success the user cannot have heard of, it stops this once.
func (r *sender) catchUp(ctx context.Context) error {
	advanced, err := r.refresh(ctx, r.send.From)
	for _, earlier := range advanced {
		news := fmt.Sprintf("send %d was cut short, and has since paid %d of its %s",
			earlier.Number, earlier.Tally().Confirmed, count(earlier.Coins, "coin"))
		if earlier.To == r.send.To && earlier.Coins == r.send.Coins {
			return advise(errors.New(news), "nothing more was sent; to pay %d more all the same, send again", r.send.Coins)
		}
		r.report(news)
	}
	return err
}

// follow submits the held payments and reviews them at each block, until all are settled.
func (r *sender) follow(ctx context.Context) error {
	for len(r.send.in(held))+len(r.send.open()) > 0 {
		if err := r.persist(ctx, func() error { return r.round(ctx) }); err != nil {
			return err
		}
		if err := r.checkNode(); err != nil {
			return err
		}
	}
	return nil
}

func (r *sender) round(ctx context.Context) error {
	queue := r.send.in(Unknown)
	if len(r.doubted) == 0 { // nothing new goes to a node that owes a proof
		queue = append(queue, r.send.in(held)...)
	}
	if err := r.submit(ctx, queue); err != nil {
		return err
	}
	if err := r.awaitBlock(ctx); err != nil {
		return err
	}
	before := r.send.Tally()
	err := r.review(ctx, r.send, r.send.in(Pending, Unproved))
	if r.send.Tally() != before {
		err = cmp.Or(r.journal.save(r.send), err)
	}
	r.report("")
	return err
}

// checkNode stops the send once the node is caught in a lie, or is overdue with a proof.
func (r *sender) checkNode() error {
	var overdue *Payment
	for _, p := range r.send.Payments {
		since, doubted := r.doubted[p]
		switch {
		case p.State == Conflict && p.Height <= p.After:
			return unproved("it listed a spent coin: %s", p.Reason)
		case p.State != Unproved:
			delete(r.doubted, p)
		case !doubted:
			r.doubted[p] = time.Now()
		case time.Since(since) > proofPatience:
			overdue = p
		}
	}
	switch {
	case overdue == nil:
		return nil
	case chain.Refused(r.refusal, chain.ShardsFull):
		return r.refusal
	}
	return unproved("%s", overdue.Reason)
}

// checkClock is the last guard against an old payment shown as new, which a wallet
// with no journal cannot rule out by height. A clock may be wrong, so it only warns.
func (r *sender) checkClock() {
	payments := slices.DeleteFunc(r.send.in(Confirmed), func(p *Payment) bool { return slices.Contains(r.carried, p) })
	if len(payments) == 0 {
		return
	}
	first := slices.MinFunc(payments, func(a, b *Payment) int { return cmp.Compare(a.Height, b.Height) })
	if b := r.blocks.get(first.Height); b != nil && r.send.Time.Sub(b.time()) > clockSlack {
		r.report(fmt.Sprintf("block %d is dated %s before this send: either a clock is wrong, or the node showed an older payment; check with another node",
			first.Height, r.send.Time.Sub(b.time()).Round(time.Second)))
	}
}
