package wallet

import (
	"context"
	"errors"
	"slices"
	"time"

	"weft/chain"
)

// Direction is which way the coins of an [Entry] went.
type Direction string

// The directions. A payment to oneself counts as sent.
const (
	Sent     Direction = "sent"
	Received Direction = "received"
)

// Outcome sums up an [Entry].
type Outcome string

// The outcomes.
const (
	// Paid has a checked proof for every coin.
	Paid Outcome = "confirmed"
	// Underway has coins that are pending, or that a running send has yet to submit.
	Underway Outcome = "pending"
	// Unsettled has payments that are [Unknown] or [Unproved].
	Unsettled Outcome = "unsettled"
	// Incomplete is over, with fewer coins paid than were asked for.
	Incomplete Outcome = "incomplete"
	// Reported is in the node's history, and rests on its word alone.
	Reported Outcome = "reported"
)

// Entry is a line of an account's history: a send from this keystore, or else the
// coins that went from one address to another in one block.
type Entry struct {
	Time      time.Time `json:"time"`
	Direction Direction `json:"direction"`
	// From is the node's word where coins were received. A receipt proves it.
	From    chain.Address `json:"from"`
	To      chain.Address `json:"to"`
	Coins   int           `json:"coins"`
	Outcome Outcome       `json:"status"`
	// Height is the last block that moved any of the coins, or 0.
	Height uint64 `json:"height"`
	// Tally is all zeros where the outcome is [Reported].
	Tally
	// Send and Payments are set for a send from this keystore.
	Send     int        `json:"send,omitempty"`
	Payments []*Payment `json:"payments,omitempty"`

	made []chain.Coin // by the node's word
}

// Entry sums a send up.
func (s *Send) Entry() Entry {
	e := Entry{
		Time: s.Time, Direction: Sent, From: s.From, To: s.To, Coins: s.Coins,
		Outcome: Incomplete, Height: s.Height(), Tally: s.Tally(), Send: s.Number,
		Payments: s.in(Pending, Unknown, Unproved, Confirmed, Conflict, Carried),
	}
	switch {
	case e.Confirmed == e.Coins:
		e.Outcome = Paid
	case s.running || e.Pending > 0:
		e.Outcome = Underway
	case e.Unsettled > 0:
		e.Outcome = Unsettled
	}
	return e
}

// Journal returns an account's latest sends from this keystore as they were last
// seen, the newest first. A limit of 0 gives them all.
func (n *Network) Journal(owner chain.Address, limit int) ([]Entry, error) {
	p, err := n.journal(owner).load(func(rank int, _ sendName) bool { return limit == 0 || rank < limit })
	entries := make([]Entry, len(p.sends))
	for i, send := range p.sends {
		entries[i] = send.Entry()
	}
	return newest(entries, limit), err
}

func newest(entries []Entry, limit int) []Entry {
	slices.SortStableFunc(entries, func(a, b Entry) int { return b.Time.Compare(a.Time) })
	if limit > 0 && len(entries) > limit {
		return entries[:limit]
	}
	return entries
}

// History is Journal, brought up to date, and merged with the node's account of
// the coins received and of those sent from elsewhere.
func (s *Session) History(ctx context.Context, owner chain.Address, limit int) ([]Entry, error) {
	if err := s.Untrusted(); err != nil {
		return nil, err
	}
	if _, err := s.refresh(ctx, owner); err != nil {
		return nil, err
	}
	entries, err := s.Journal(owner, limit)
	if err != nil {
		return nil, err
	}
	type payment struct {
		coin chain.Coin
		to   chain.Address
	}
	journaled := map[payment]bool{}
	for _, e := range entries {
		for _, p := range e.Payments {
			if p.State != Conflict {
				journaled[payment{p.Coin, e.To}] = true
			}
		}
	}
	blocks := historyPageSize
	if limit > 0 {
		blocks = min(limit, blocks)
	}
	for page, err := range s.movements(ctx, owner, 0, blocks) {
		if err != nil {
			return nil, err
		}
		reached := time.UnixMilli(page[len(page)-1].Time)
		page = slices.DeleteFunc(slices.Clone(page), func(m chain.Movement) bool {
			return journaled[payment{m.Spent, m.To}] || m.From != owner && m.To != owner
		})
		entries = newest(append(entries, reported(owner, page)...), limit)
		if limit > 0 && len(entries) == limit && !reached.After(entries[limit-1].Time) {
			break
		}
	}
	return entries, s.proveReceived(ctx, entries)
}

// reported makes an entry of the movements between each two addresses in each block.
func reported(owner chain.Address, movements []chain.Movement) []Entry {
	type key struct {
		height   uint64
		from, to chain.Address
	}
	var entries []Entry
	index := map[key]int{}
	for _, m := range movements {
		k := key{m.Height, m.From, m.To}
		if _, ok := index[k]; !ok {
			e := Entry{Time: time.UnixMilli(m.Time).UTC(), Direction: Received, From: m.From, To: m.To, Outcome: Reported, Height: m.Height}
			if m.From == owner {
				e.Direction = Sent
			}
			index[k], entries = len(entries), append(entries, e)
		}
		e := &entries[index[k]]
		e.Coins, e.made = e.Coins+1, append(e.made, m.Made)
	}
	return entries
}

// proveReceived confirms the entries whose blocks did make their coins for the
// receiver. A coin counts once, however often the node lists it.
func (s *Session) proveReceived(ctx context.Context, entries []Entry) error {
	counted := map[chain.Coin]bool{}
	for i := range entries {
		e := &entries[i]
		if e.Direction != Received {
			continue
		}
		b, err := s.block(ctx, e.Height)
		if errors.Is(err, ErrUnproved) || mayPass(err) {
			continue
		} else if err != nil {
			return err
		}
		proved := 0
		for _, coin := range e.made {
			if owner, ok := b.owners[coin]; ok && owner == e.To && !counted[coin] {
				counted[coin] = true
				proved++
			}
		}
		if proved == e.Coins {
			e.Outcome, e.Confirmed, e.Time = Paid, proved, b.time()
		}
	}
	return nil
}
