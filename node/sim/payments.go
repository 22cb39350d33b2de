package sim

import (
	"fmt"
	"slices"
	"time"

	"weft/chain"
	"weft/node/internal/engine"
)

// resubmitAfter is how long a client waits when its entry is down, or is behind.
const resubmitAfter = 300 * time.Millisecond

// intent is what a client is up to.
type intent string

const (
	honestPayment intent = "payment"
	doubleSpend   intent = "double spend"
	// theft is rightly signed by a key that does not own the coin.
	theft intent = "theft"
	// forgery has a false signature, and goes in past the entry's screen.
	forgery intent = "forgery"
)

// payment is one transaction at one entry.
type payment struct {
	intent intent
	tx     *chain.Transaction
	id     chain.Hash
	entry  *host
	// accepted is set once the entry has said so, and closed once the client has its last word.
	accepted, closed bool
}

func (p *payment) String() string {
	return fmt.Sprintf("the %s %.8s of coin %s at %s", p.intent, p.id, p.tx.Envelope.Coin, p.entry)
}

// clients pay, steal and forge through any entry, and hold the entries to their word.
type clients struct {
	*auditor
	dice     dice
	payments []*payment
	// promised marks the coins that their owners have signed away.
	promised map[chain.Coin]bool
	tally    *Tally
}

func newClients(a *auditor, d dice, tally *Tally) *clients {
	return &clients{auditor: a, dice: d, promised: map[chain.Coin]bool{}, tally: tally}
}

// shop makes one transaction, or two for a double spend, from a live coin: one of the genesis, or one received since.
func (c *clients) shop(intent intent, entries []*host) {
	coins := c.oracle.coins()
	if intent != theft && intent != forgery { // a cheat may go for a coin that is being paid with
		coins = slices.DeleteFunc(coins, func(coin chain.Coin) bool { return c.promised[coin] })
	}
	if len(coins) == 0 {
		return
	}
	coin := pick(c.dice, coins...)
	owner := c.owners[c.oracle.at(coin).address]
	others := slices.DeleteFunc(slices.Clone(c.accounts), func(k *chain.Key) bool { return k == owner })
	sign := func(signer *chain.Key, to chain.Address) *chain.Transaction {
		tx := c.pay(signer, coin, to)
		c.oracle.witness(signer, tx)
		return tx
	}
	var txs []*chain.Transaction
	switch intent {
	case theft:
		thief := pick(c.dice, others...)
		txs = append(txs, sign(thief, thief.Address()))
	case forgery:
		// Its receiver is nobody's, or a true payment to the same one would count as this.
		to := owner.Address()
		to[len(to)-1] ^= 1
		txs = append(txs, c.pay(owner, coin, to))
		txs[0].Body.Signature()[c.dice.IntN(len(txs[0].Body.Signature()))] ^= 1
	case doubleSpend:
		txs = append(txs, sign(owner, owner.Address()))
		fallthrough
	case honestPayment:
		txs, c.promised[coin] = append(txs, sign(owner, pick(c.dice, others...).Address())), true
	}
	for _, tx := range txs {
		p := &payment{intent: intent, tx: tx, id: tx.ID(), entry: pick(c.dice, entries...)}
		c.payments = append(c.payments, p)
		c.submit(p)
	}
}

// submit tries until the entry accepts, or the coin or the room in the shards is gone.
func (c *clients) submit(p *payment) {
	var admissions []chain.Admission
	answered := p.entry.input(func(e *engine.Engine, now time.Duration) (err error) {
		admissions, err = e.Submit(now, []*chain.Transaction{p.tx})
		return err
	})
	switch {
	case answered && admissions[0].Refusal == nil:
		p.accepted = true
		c.logf("%s is accepted", p)
	case !c.oracle.live(p.tx.Envelope.Coin) || c.oracle.full():
		p.closed = true
	default:
		c.after(resubmitAfter, func() { c.submit(p) })
	}
}

// waiting checks what the given entries say of their payments, and returns one that is still open, or nil.
func (c *clients) waiting(entries []*host) (open *payment) {
	for _, p := range c.payments {
		if p.closed || !slices.Contains(entries, p.entry) {
			continue
		}
		if p.accepted && p.entry.up {
			c.inquire(p)
		}
		if !p.closed && open == nil {
			open = p
		}
	}
	return open
}

func (c *clients) inquire(p *payment) {
	found, err := p.entry.engine.Settlements([]chain.Hash{p.id})
	if err != nil || len(found) == 0 {
		c.fail(Settlement, "%s was accepted, and is now unknown there", p)
		return
	}
	s, coin := found[0], c.oracle.at(p.tx.Envelope.Coin)
	valid, spent := p.intent == honestPayment || p.intent == doubleSpend, coin.spent != unspent
	won := valid && spent && coin.payee == p.tx.Body.To()
	var truthful bool
	switch s.Status {
	case chain.Pending:
		p.closed = !spent && c.oracle.full() // full shards confirm nothing more
		return
	case chain.Confirmed:
		truthful = won && s.Height == coin.spent
		c.tally.Confirmed++
	case chain.Conflict:
		truthful = spent && !won
		c.tally.Conflicts++
	case chain.Invalid:
		truthful = !valid
		c.tally.Invalid++
	}
	if p.closed = true; !truthful {
		c.fail(Settlement, "%s is reported as %s at height %d, which is false", p, s.Status, s.Height)
	}
	c.logf("%s is %s", p, s.Status)
}
