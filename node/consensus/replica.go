package consensus

import (
	"time"

	"weft/chain"
	"weft/node/report"
	"weft/node/wire"
)

// Config is what a [Replica] starts from.
type Config struct {
	Keys Keys
	// Ledger passes to the replica. Others may read it between inputs.
	Ledger *chain.Ledger
	// Tip is the commit QC of the ledger's last block, if it has one.
	Tip    *chain.Certificate
	Record Record
	Held   []Held
	// Follower keeps the node from signing anything: it has lost its safety record.
	Follower bool
	Timing   Timing
}

// Replica is one node's part in consensus. It is not safe for concurrent use.
type Replica struct {
	rules    *chain.Rules
	keys     Keys
	ledger   *chain.Ledger
	follower bool

	record, saved Record
	held          map[chain.Hash]*holding
	// sightings and commits let a node that is a little behind catch up unaided.
	sightings []sighting
	commits   map[uint64]*chain.Certificate
	// early holds, for each peer, messages of views that this node has not reached.
	early [][]wire.Message
	// verified is the last certificate made or checked here.
	verified *chain.Certificate

	pacemaker
	round  round
	coding *report.Coding
	out    Effects
}

// holding is a held header, with the results computed from it if they are at hand.
type holding struct {
	Held
	checker chain.Checker
	results []byte
}

// round is the state of the current view.
type round struct {
	view, height uint64
	phase        chain.Phase // the furthest that the leader is known to have opened
	// patience is how long each phase may take, and slowest the longest that one has.
	began, patience, slowest time.Duration

	// The leader's messages wait here until they can be acted on.
	prepare   *wire.Prepare
	preCommit *wire.PreCommit
	commit    *wire.Commit

	// header is the first that the leader proposed, whether or not it was accepted.
	header *chain.Header
	hash   chain.Hash
	again  bool
	// lacking is set while a header that is proposed again waits for its strips.
	lacking bool

	timeouts ballotBox
	timedOut bool
	lead     *leadership // nil unless this node leads the view

	// For reports only.
	quorum    chain.Bits
	indicator chain.Indicator
	refusal   string
}

// New returns a replica in the view that its record shows. Its clock reads 0.
// The effects announce it to the view's leader.
func New(c Config) (*Replica, Effects) {
	rules := c.Keys.Rules
	r := &Replica{
		rules: rules, keys: c.Keys, ledger: c.Ledger, follower: c.Follower,
		record: c.Record, saved: c.Record,
		held:      map[chain.Hash]*holding{},
		commits:   map[uint64]*chain.Certificate{},
		early:     make([][]wire.Message, rules.Nodes),
		pacemaker: newPacemaker(c.Timing, rules.Nodes),
	}
	for _, h := range c.Held {
		r.held[h.Header.Hash()] = &holding{Held: h, checker: rules.Checker(h.Header)}
	}
	// A crash can fall between storing a block and storing the record.
	r.releaseDecided()
	if c.Record.Decided != nil {
		r.noteDecided(c.Record.Decided)
	}
	if c.Tip != nil {
		r.noteDecided(c.Tip)
		if c.Tip.View >= r.record.standing().View() {
			r.record.Opened = c.Tip
		}
	}
	r.beginView()
	if r.record.Voted.View == r.round.view || r.record.Led == r.round.view {
		// What this node knew of the view is gone. If all restarted, so is the view.
		r.timeOut()
	}
	return r, r.advance()
}

// Step applies one message from an authenticated sender, at the time of the last Tick.
func (r *Replica) Step(from int, m wire.Message) Effects {
	r.dispatch(from, m)
	return r.advance()
}

// Tick sets the clock, which never runs backwards. It is due no later than [Replica.Deadline].
func (r *Replica) Tick(now time.Duration) Effects {
	r.now = now
	if now >= r.alarm() {
		r.timeOut()
	}
	return r.advance()
}

func (r *Replica) dispatch(from int, m wire.Message) {
	switch m := m.(type) {
	case *wire.Standing:
		r.learn(from, *m)
	case *wire.NewView:
		r.onNewView(from, m)
	case *wire.Prepare:
		r.onPrepare(from, m)
	case *wire.PrepareVote:
		r.onPrepareVote(from, m)
	case *wire.PreCommit:
		if r.current(from, m.Certificate.View, m) && r.round.preCommit == nil {
			r.round.preCommit = m
		}
	case *wire.PreCommitVote:
		r.onPreCommitVote(from, m)
	case *wire.Commit:
		if r.current(from, m.Certificate.View, m) && r.round.commit == nil {
			r.round.commit = m
		}
	case *wire.Vote:
		if r.awaits(from, m, chain.Commit) {
			r.count(from, m)
		}
	case *wire.Decide:
		r.absorb(from, &m.Certificate)
	case *wire.Timeout:
		r.onTimeout(from, m)
	}
}

// advance does whatever has become possible.
func (r *Replica) advance() Effects {
	r.decideReady()
	r.votePrepare()
	r.votePreCommit()
	r.voteCommit()
	r.leadOn()
	return r.flush()
}

// View is the view that the replica is in.
func (r *Replica) View() uint64 { return r.round.view }

// Phase is the furthest phase of the view that it knows to have begun.
func (r *Replica) Phase() chain.Phase { return r.round.phase }

// Decided is the highest height that it knows to be decided. While its ledger
// is short of that, it needs [Replica.Append].
func (r *Replica) Decided() uint64 { return r.record.decidedHeight() }

func (r *Replica) leader() int { return r.rules.Leader(r.round.view) }

// verify checks a certificate's signature, and blames the sender of a false one.
func (r *Replica) verify(from int, c *chain.Certificate) bool {
	if v := r.verified; v != nil && v.Signature == c.Signature && sameBallot(v.Ballot, c.Ballot) {
		return true
	}
	if !r.keys.Pi.Verify(r.rules.VoteMessage(c.Ballot), c.Signature) {
		r.blame(from, report.BadSignature, "sent a %s certificate that no quorum signed", c.Phase)
		return false
	}
	r.verified = c
	return true
}

func sameBallot(a, b chain.Ballot) bool {
	return a.Phase == b.Phase && a.View == b.View && a.Height == b.Height &&
		a.Header == b.Header && string(a.Detail) == string(b.Detail)
}
