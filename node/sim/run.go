package sim

import (
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"weft/chain"
	"weft/node/report"
)

const (
	// coinsPerAccount keeps the genesis small, so that coins are soon spent again.
	coinsPerAccount = 4
	// One seed in blsEvery runs on real BLS.
	blsEvery = 50
	// A healed network has recoveryTime, and as much again for each faulty node,
	// to finish. Back-off can make one view last a minute.
	recoveryTime = 2 * time.Minute
	// inquireEvery is how often the clients ask after their payments.
	inquireEvery = 100 * time.Millisecond
)

// Options narrows what a seed may choose, and asks for a transcript.
type Options struct {
	// Shape is nil to let each seed pick one. With a preset and no number, it picks among that preset's.
	Shape *chain.Wish
	// Transcript, unless nil, gets a line for everything that happens. Frames adds one for each frame.
	Transcript io.Writer
	Frames     bool
}

// Tally counts what runs went through.
type Tally struct {
	Blocks int `json:"blocks"`
	Views  int `json:"views"`
	Frames int `json:"frames"`
	// Confirmed, Conflicts and Invalid count transactions by their entries' last word.
	Confirmed  int `json:"confirmed"`
	Conflicts  int `json:"conflicts"`
	Invalid    int `json:"invalid"`
	Crashes    int `json:"crashes"`
	Wipes      int `json:"wipes"`
	Partitions int `json:"partitions"`
	Ambushes   int `json:"ambushes"`
	// Repairs and Faults count the reports of correct nodes.
	Repairs int `json:"repairs"`
	Faults  int `json:"faults_reported"`
}

// Result is the outcome of one seed.
type Result struct {
	Seed     uint64 `json:"seed"`
	Protocol string `json:"protocol"`
	Nodes    int    `json:"nodes"`
	Shards   int    `json:"shards"`
	Faults   int    `json:"faults"`
	BLS      bool   `json:"bls"`
	// Faulty lists each faulty node with its role, as in "3:twins".
	Faulty []string `json:"faulty"`
	Tally  Tally    `json:"tally"`
	// Seconds is virtual time. Digest sums up every frame, so equal digests mean equal runs.
	Seconds   float64    `json:"seconds"`
	Digest    string     `json:"digest"`
	Violation *Violation `json:"violation,omitempty"`
}

// Shape describes the run's network in a few words.
func (r Result) Shape() string {
	return fmt.Sprintf("%s N=%d K=%d f=%d", r.Protocol, r.Nodes, r.Shards, r.Faults)
}

// worlds holds a *world for each [chain.Params] that a run has used.
var worlds sync.Map

func sharedWorld(p chain.Params) (*world, error) {
	if w, ok := worlds.Load(p); ok {
		return w.(*world), nil
	}
	w, err := newWorld(p, coinsPerAccount)
	if err == nil {
		worlds.Store(p, w)
	}
	return w, err
}

// Run plays one seed. What it found is in the result: an error is the context's, or refuses the options.
func Run(ctx context.Context, seed uint64, o Options) (Result, error) {
	shapes, err := shapesFor(o.Shape)
	if err != nil {
		return Result{}, err
	}
	d := newDice(seed)
	w, err := sharedWorld(pick(d, shapes...))
	if err != nil {
		return Result{}, err
	}
	r := Result{Seed: seed, Protocol: w.Protocol(), Nodes: w.Nodes, Shards: w.Shards, Faults: w.Faults, BLS: seed%blsEvery == 0}
	n, err := newNetwork(ctx, w, r.BLS)
	if err != nil {
		return Result{}, err
	}
	n.transcript, n.listFrames = o.Transcript, o.Frames && o.Transcript != nil
	s := newStorm(n.audit(), d, &r.Tally)
	r.Faulty = s.describeRoles()
	n.logf("seed %d: %s, Q up to %d, faulty nodes {%s}", seed, r.Shape(), w.MaxDepth, strings.Join(r.Faulty, " "))
	n.logf("for %s: %s, %g%% of views ambushed", s.length.Round(time.Millisecond), s.climate, 100*s.malice)
	if s.play(); ctx.Err() != nil {
		return Result{}, ctx.Err()
	}

	r.Seconds, r.Digest, r.Violation = n.now.Seconds(), fmt.Sprintf("%08x", n.digest), n.violation
	r.Tally.Blocks, r.Tally.Views = int(s.oracle.height()), int(s.view)
	r.Tally.Repairs, r.Tally.Faults = s.events[report.RepairEvent], s.events[report.FaultEvent]
	for _, h := range n.hosts {
		r.Tally.Frames, r.Tally.Crashes = r.Tally.Frames+int(h.sent.Messages), r.Tally.Crashes+h.crashes
	}
	return r, nil
}

// play runs the storm with its payments, heals the network, and waits for the end.
func (s *storm) play() {
	defer func() {
		if problem := recover(); problem != nil {
			s.fail(NoHalt, "panic: %v", problem)
			s.logf("%s", debug.Stack())
		}
	}()
	d, dependable := s.dice, s.dependable()
	c := newClients(s.auditor, d, s.tally)
	// Payments come in bursts, so that groups are shared. A few entries are busy, and any may be used.
	entries := []*host{pick(d, dependable...), pick(d, dependable...), pick(d, s.hosts...)}
	s.sometimes(3+d.IntN(12), func() {
		for range 1 + d.IntN(4) {
			c.shop(pick(d, honestPayment, honestPayment, honestPayment, honestPayment, doubleSpend, theft, forgery), entries)
		}
	})
	s.start()
	s.wait(s.length)
	if s.running() {
		s.heal()
		c.shop(honestPayment, dependable)
		c.finish(dependable)
	}
}

// finish waits until the hosts have all decided a further block, and settled every payment.
func (c *clients) finish(hosts []*host) {
	goal, allowed := c.oracle.height()+1, recoveryTime*time.Duration(1+c.Faults)
	for deadline := c.now + allowed; c.running(); c.wait(inquireEvery) {
		open := c.waiting(hosts)
		behind := slices.IndexFunc(hosts, func(h *host) bool { return c.dossiers[h.node].stored < goal })
		switch {
		case open == nil && behind < 0:
			return
		case c.now < deadline:
		case behind >= 0:
			c.fail(Liveness, "%s after healing, %s is at height %d of %d, in view %d",
				allowed, hosts[behind], c.dossiers[hosts[behind].node].stored, c.oracle.height(), c.view)
		default:
			c.fail(Liveness, "%s after healing and %d blocks later, %s is not settled", allowed, c.oracle.height()+1-goal, open)
		}
	}
}
