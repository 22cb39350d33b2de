// Package engine is a whole node but for its sockets, goroutines and clock: it
// joins consensus, the mempool, repair and the explorer to a store. Package node
// drives it in real time, and package sim on a virtual network, so what the
// simulator proves holds for the real thing.
//
// Every input takes the time, which starts at 0. An error means that the store
// has failed or the chain has forked, and the engine does nothing from then on.
package engine

import (
	"fmt"
	"time"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/internal/repair"
	"weft/node/mempool"
	"weft/node/report"
	"weft/node/store"
	"weft/node/wire"
)

// Outside is the world around an engine. None of its methods may call the engine.
type Outside interface {
	// Send takes a frame for another node, in the parts of [wire.Split]. Whatever
	// it depends on is already stored.
	Send(to int, head, tail []byte)
	Event(report.Event)
	ViewEnded(report.ViewRecord)
	// UnixMilli stamps new headers.
	UnixMilli() int64
}

// Config is what an [Engine] starts from.
type Config struct {
	Keys    consensus.Keys
	Store   *store.Store
	Outside Outside
	Timing  consensus.Timing
	// Conduct is nil for an honest node.
	Conduct Conduct
	// Limit is the first [Engine.SetLimit].
	Limit *consensus.Position
}

// Engine is one node. It is not safe for concurrent use.
type Engine struct {
	rules   *chain.Rules
	self    int
	store   *store.Store
	outside Outside
	conduct Conduct

	ledger     *chain.Ledger
	ledgerDebt debt
	replica    *consensus.Replica
	pool       *mempool.Pool
	builder    *mempool.Builder
	peers      *repair.Peers
	server     *repair.Server
	catchUp    *repair.CatchUp
	// lacking fetches the strips of a header that is proposed again.
	lacking *repair.Gather
	reader  *reader // nil until Explore

	now time.Duration
	// loopback holds the messages that the node has sent to itself.
	loopback []wire.Message
	tally
	err error
}

// New restores a node from its store, and announces it.
func New(c Config) (*Engine, error) {
	rules, self := c.Keys.Rules, c.Keys.Node
	e := &Engine{rules: rules, self: self, store: c.Store, outside: c.Outside, tally: newTally(rules.Nodes)}
	e.SetConduct(c.Conduct)
	tip, err := e.restoreLedger()
	if err != nil {
		return nil, err
	}
	record, held, err := c.Store.Safety()
	if err != nil {
		return nil, err
	}
	pending, err := c.Store.Pending()
	if err != nil {
		return nil, err
	}
	var first consensus.Effects
	e.replica, first = consensus.New(consensus.Config{
		Keys: c.Keys, Ledger: e.ledger, Tip: tip, Record: record, Held: held, Follower: c.Store.Lost(), Timing: c.Timing,
	})
	e.replica.SetLimit(c.Limit)
	e.pool = mempool.NewPool(rules, e.ledger, e.owner, pending)
	e.builder = mempool.NewBuilder(rules, e.ledger, self)
	e.peers = repair.NewPeers(rules.Nodes, self)
	e.server = repair.NewServer(rules, e.ledger, c.Store, e.replica)
	e.catchUp = repair.NewCatchUp(c.Keys, e.peers)
	if len(pending) > 0 {
		e.explore()
	}
	e.apply(first)
	if err := e.Tick(0); err != nil {
		return nil, err
	}
	return e, nil
}

// Tick is due at [Engine.Deadline], and after a setting changes.
func (e *Engine) Tick(now time.Duration) error { return e.run(now, func() {}) }

// Deadline is when the engine next has something to do unprompted.
func (e *Engine) Deadline() time.Duration {
	deadline := min(e.replica.Deadline(), e.builder.Deadline(), e.catchUp.Deadline(), e.lacking.Deadline())
	if r := e.reader; r != nil {
		deadline = min(deadline, r.gather.Deadline(), r.inquest.Deadline())
	}
	return deadline
}

// Inbound is a decoded frame.
type Inbound struct {
	from, size int
	message    wire.Message
	err        error
}

// Decode prepares a frame from an authenticated peer for [Engine.Receive]. It may
// run on any goroutine, and keeps the frame.
func Decode(from int, frame []byte) Inbound {
	m, err := wire.Decode(frame)
	return Inbound{from, len(frame), m, err}
}

// Receive handles a peer's message.
func (e *Engine) Receive(now time.Duration, in Inbound) error {
	return e.run(now, func() {
		if in.err != nil {
			e.blame(in.from, report.Malformed, fmt.Errorf("sent something unreadable: %w", in.err))
			return
		}
		e.dispatch(in.from, in.message, in.size)
	})
}

// SetPace is [consensus.Replica.SetPace].
func (e *Engine) SetPace(pace time.Duration) { e.replica.SetPace(pace) }

// SetLimit is [consensus.Replica.SetLimit].
func (e *Engine) SetLimit(limit *consensus.Position) { e.replica.SetLimit(limit) }

// Ledger returns the node's ledger, to read between inputs.
func (e *Engine) Ledger() *chain.Ledger { return e.ledger }

// run handles one input, and everything that it sets off within the node.
func (e *Engine) run(now time.Duration, input func()) error {
	if e.err != nil {
		return e.err
	}
	e.now = now
	e.apply(e.replica.Tick(now))
	input()
	for busy := true; busy && e.err == nil; {
		if len(e.loopback) > 0 {
			m := e.loopback[0]
			e.loopback[0], e.loopback = nil, e.loopback[1:]
			e.dispatch(e.self, m, 0)
			continue
		}
		e.offer()
		busy = e.pollCatchUp() || e.pollLacking() || e.pollReader() || e.pollBuilder() || len(e.loopback) > 0
	}
	return e.err
}

func (e *Engine) dispatch(from int, m wire.Message, size int) {
	if from != e.self {
		e.countReceived(from, m, size)
	}
	switch m := e.conduct.Receive(from, m).(type) {
	case nil:
	case *wire.Offer:
		e.builder.Offered(from, m)
	case *wire.Pull:
		if from != e.rules.Leader(m.View) {
			e.blame(from, report.Malformed, fmt.Errorf("pulled bodies for view %d, which it does not lead", m.View))
		} else if bodies := e.pool.Pulled(m); bodies != nil {
			e.send(wire.Addressed{To: from, Message: bodies})
		}
	case *wire.Bodies:
		e.blame(from, report.Malformed, e.builder.Delivered(e.now, from, m))
	case *wire.Request:
		if answer, err := e.server.Answer(e.now, from, m); e.ok(err) {
			e.send(wire.Addressed{To: from, Message: answer})
		}
	case *wire.Answer:
		e.blame(from, report.BadStrip, e.answered(from, m))
	default:
		e.apply(e.replica.Step(from, m))
	}
}

// apply carries out a replica's effects. Nothing leaves before it is stored.
func (e *Engine) apply(effects consensus.Effects) {
	if effects.Fork != nil {
		e.ok(effects.Fork)
	}
	if e.err != nil || !e.ok(e.store.Save(effects.Save)) {
		return
	}
	for _, b := range effects.Save.Blocks {
		e.pool.Decided(b.Decision)
		e.countBlock(b.Decision)
		e.ledgerDebt.add(b.Header)
	}
	for _, ended := range effects.Ended {
		e.addFlows(&ended.Round)
		e.outside.ViewEnded(ended)
	}
	for _, event := range effects.Events {
		e.emit(event)
	}
	// An offer goes ahead of NEW-VIEW, which tells the leader that no more are coming.
	e.offer()
	e.send(effects.Send...)
	if e.ledgerDebt.due(e.ledger.Supply()) {
		e.ok(e.store.SaveLedger(e.ledger.Checkpoint()))
	}
}

func (e *Engine) send(messages ...wire.Addressed) {
	if e.err != nil {
		return
	}
	for _, a := range messages {
		for _, m := range e.conduct.Send(a.To, a.Message) {
			if a.To == e.self {
				e.loopback = append(e.loopback, m)
				continue
			}
			head, tail := wire.Split(m)
			e.countSent(m, len(head)+len(tail))
			e.outside.Send(a.To, head, tail)
		}
	}
}

// ok stops the engine at its first error.
func (e *Engine) ok(err error) bool {
	if e.err == nil {
		e.err = err
	}
	return e.err == nil
}

// blame reports a peer's fault, if there is one. The error continues "node N ".
func (e *Engine) blame(peer int, fault report.Fault, err error) {
	if err != nil {
		e.announce(report.Event{Kind: report.FaultEvent, Height: e.ledger.Height(), Peer: &peer, Fault: fault, Reason: fmt.Sprintf("node %d %v", peer, err)})
	}
}

// announce emits an event that did not come from the replica.
func (e *Engine) announce(event report.Event) {
	event.Node, event.View, event.Phase = e.self, e.replica.View(), e.replica.Phase()
	e.emit(event)
}

func (e *Engine) emit(event report.Event) {
	e.countEvent(e.now, event)
	e.outside.Event(event)
}
