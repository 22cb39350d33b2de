package testnet

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"weft/chain"
	"weft/node/report"
)

const (
	// trafficTick is the least time between two batches of background traffic.
	trafficTick = 50 * time.Millisecond
	// About one row in theftOdds has a theft in it, but no two within theftGap.
	theftOdds = 40
	theftGap  = 8 * time.Second
	// maxWaiting is the backlog at which background traffic holds off, as in a stall.
	maxWaiting = 4096
)

// traffic makes the testnet's own transactions. It pays in rows: one coin from a
// community to each community. A row lands in one group of the block, so blocks
// are well filled, and a theft has collateral to show.
type traffic struct {
	net   *Network
	woken chan struct{}

	rateMu sync.Mutex
	tps    float64

	// mu is held from taking coins until they are submitted.
	mu      sync.Mutex
	random  *rand.Rand
	purses  []*purse // purse i is in community i mod K
	faucets []*purse
	// turns holds the purses yet to pay in this round.
	turns     []int
	lastTheft time.Duration
}

func newTraffic(t *Network) *traffic {
	tps, shards := t.config.Traffic, t.rules.Shards
	if tps < 0 {
		if tps = DefaultTraffic; t.rules.Lookup == chain.LookupBinary {
			tps = PaperTraffic
		}
	}
	return &traffic{
		net: t, woken: make(chan struct{}, 1), tps: tps, random: rand.New(rand.NewPCG(t.config.Seed, 0)),
		purses: newPurses(chain.TrafficPrefix, 2*shards, shards), faucets: newPurses(chain.FaucetPrefix, shards, shards),
		lastTheft: -theftGap / 2,
	}
}

func (g *traffic) rate() float64 {
	g.rateMu.Lock()
	defer g.rateMu.Unlock()
	return g.tps
}

func (g *traffic) setRate(tps float64) error {
	if err := checkTraffic(tps); err != nil {
		return err
	}
	g.rateMu.Lock()
	g.tps = tps
	g.rateMu.Unlock()
	g.wake()
	return nil
}

func (g *traffic) wake() {
	select {
	case g.woken <- struct{}{}:
	default:
	}
}

// run pays on the network's clock, so a pause stops it too.
func (g *traffic) run() {
	ctx, shards := g.net.life, float64(g.net.rules.Shards)
	owed, last, tps := 0.0, g.net.clock.Now(), 0.0 // owed is in rows
	for {
		now := g.net.clock.Now()
		// What cannot be sent within a second is forgotten, not saved up.
		owed, last = min(owed+(now-last).Seconds()*tps/shards, max(1, tps/shards)), now
		if tps = g.rate(); tps == 0 {
			owed = 0
		}
		rows := min(int(owed), max(1, report.MaxBatch/int(shards)))
		if owed -= float64(rows); rows > 0 && g.pay(ctx, rows) && owed >= 1 {
			continue
		}
		var tick <-chan time.Time
		if tps > 0 && g.net.clock.Running() {
			tick = time.After(trafficTick)
		}
		select {
		case <-tick:
		case <-g.woken:
		case <-ctx.Done():
			return
		}
	}
}

// pay submits some rows, and reports whether all went in. Whatever keeps them
// out, a stall or full shards, is on show elsewhere.
func (g *traffic) pay(ctx context.Context, rows int) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if r := g.net.pick().Report(); r.Brief().Pending >= maxWaiting || g.net.rules.DepthLimit(r.Slots) == 0 {
		return false
	}
	if err := g.restock(ctx, (rows/len(g.purses)+1)*g.net.rules.Shards); err != nil {
		return false
	}
	var txs []*chain.Transaction
	for range rows {
		row := g.row()
		if now := g.net.clock.Now(); row != nil && now-g.lastTheft >= theftGap && (g.random.IntN(theftOdds) == 0 || now-g.lastTheft >= 4*theftGap) {
			g.lastTheft = now
			g.steal(row, g.random.IntN(len(row)))
		}
		txs = append(txs, row...)
	}
	if len(txs) == 0 {
		return false
	}
	_, err := g.net.Submit(ctx, txs)
	return err == nil && len(txs) == rows*g.net.rules.Shards
}

// restock refills the purses that hold fewer coins than wanted.
func (g *traffic) restock(ctx context.Context, wanted int) error {
	for _, p := range g.purses {
		if len(p.free) < wanted {
			if err := p.refill(ctx, g.net, wanted); err != nil {
				return err
			}
		}
	}
	return nil
}

// row signs a payment to each community from the next purse that can, or returns nil.
func (g *traffic) row() []*chain.Transaction {
	rules := g.net.rules
	for range 2 * len(g.purses) {
		if len(g.turns) == 0 {
			g.turns = g.random.Perm(len(g.purses))
		}
		from := g.purses[g.turns[0]]
		if g.turns = g.turns[1:]; len(from.free) == 0 {
			continue
		}
		var row []*chain.Transaction
		for to := 0; to < rules.Shards && len(from.free) > 0; to++ {
			receiver := g.purses[to+rules.Shards*g.random.IntN(2)]
			row = append(row, from.sign(rules, from.take(), receiver.signer().Address()))
		}
		return row
	}
	return nil
}

// steal has one payment of a row signed by someone who does not own its coin, to themselves.
func (g *traffic) steal(row []*chain.Transaction, i int) {
	rules, victim := g.net.rules, row[i]
	thief := g.purses[victim.Envelope.To]
	if thief.signer().Address() == victim.Body.Owner() {
		thief = g.purses[int(victim.Envelope.To)+rules.Shards]
	}
	row[i] = thief.sign(rules, victim.Envelope.Coin, thief.signer().Address())
}
