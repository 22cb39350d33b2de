package sim

import (
	"errors"
	"fmt"
	"math"
	"time"

	"weft/node/consensus"
	"weft/node/internal/engine"
	"weft/node/report"
	"weft/node/store"
)

const never = time.Duration(math.MaxInt64)

var errCrashed = errors.New("the host has crashed")

// host is a machine with one node's key. It is the [engine.Outside] of each engine that it starts.
type host struct {
	net *network
	// index is its place among the hosts, which for a twin is not its node.
	index, node int
	// faulty hosts count against f, and the auditor expects nothing of them.
	faulty  bool
	conduct engine.Conduct
	limit   *consensus.Position
	// skew sets its wall clock apart, so that twins make different headers.
	skew time.Duration

	safety, chain, payments *file
	// diskError, while set, is the result of every write.
	diskError error

	// engine is nil while the host is down. halted is the error with which it last stopped by itself.
	engine *engine.Engine
	store  *store.Store
	halted error
	// up goes off at the very effect at which it crashes, though the engine runs on to the end of its input.
	up              bool
	booted, alarmAt time.Duration
	// fuse, unless 0, counts down the effects: the last never happens. It is then down for downtime.
	fuse     int
	downtime time.Duration

	sent    report.Flow
	crashes int
}

func (n *network) addHost(node int) *host {
	h := &host{net: n, index: len(n.hosts), node: node, conduct: engine.Honest{Rules: n.Rules}}
	h.safety, h.chain, h.payments = newFile("safety.db", h.admit), newFile("chain.db", h.admit), newFile("payments.db", h.admit)
	h.up = true
	if err := store.Enrol(h.safety, n.ChainID, node); err != nil {
		panic(err) // a new disk refuses nothing
	}
	h.up = false
	n.hosts = append(n.hosts, h)
	return h
}

func (h *host) String() string {
	if h.index != h.node {
		return fmt.Sprintf("node %d'", h.node)
	}
	return fmt.Sprintf("node %d", h.node)
}

// start boots a host that is down from what its files hold.
func (h *host) start() {
	if h.up {
		return
	}
	n := h.net
	h.up, h.halted, h.booted, h.alarmAt = true, nil, n.now, never
	config := engine.Config{Keys: n.keys[h.node], Outside: h, Timing: n.timing, Conduct: h.conduct, Limit: h.limit}
	if n.auditor != nil {
		config.Conduct = n.auditor.enlist(h)
	}
	var err error
	if h.store, err = store.New(store.Files{Safety: h.safety, Chain: h.chain, Payments: h.payments}, n.ChainID, h.node); err == nil {
		config.Store = h.store
		h.engine, err = engine.New(config)
	}
	h.conclude(err)
}

// stop takes the host down between two inputs.
func (h *host) stop() { h.up, h.engine, h.fuse = false, nil, 0 }

// crashIn lets so many more writes and sends happen, and no others until the host restarts.
func (h *host) crashIn(effects int, downtime time.Duration) { h.fuse, h.downtime = effects+1, downtime }

// survives is asked before each effect.
func (h *host) survives(effect string) bool {
	if h.up && h.fuse > 0 {
		if h.fuse--; h.fuse == 0 {
			h.up = false
			h.crashes++
			h.net.logf("%s crashes before a %s", h, effect)
			if h.downtime != never {
				h.net.after(h.downtime, h.restart)
			}
		}
	}
	return h.up
}

func (h *host) restart() {
	if !h.up {
		h.net.logf("%s restarts", h)
		h.start()
	}
}

func (h *host) admit() error {
	if !h.survives("write") {
		return errCrashed
	}
	return h.diskError
}

// input gives the engine an input, and reports whether the host lived to answer it.
func (h *host) input(give func(e *engine.Engine, now time.Duration) error) bool {
	if h.up {
		h.conclude(give(h.engine, h.net.now-h.booted))
	}
	return h.up
}

func (h *host) tick() { h.input((*engine.Engine).Tick) }

func (h *host) conclude(err error) {
	n := h.net
	if h.up && err != nil {
		if h.up, h.halted = false, err; h.diskError == nil {
			n.fail(NoHalt, "%s halted: %v", h, err)
		}
	}
	if !h.up {
		h.stop()
		return
	}
	if n.auditor != nil {
		n.auditor.review(h)
	}
	// An alarm that has become early stays set: a spare Tick is harmless.
	due := h.booted + h.engine.Deadline()
	if due <= n.now {
		n.fail(NoHalt, "%s spins: after an input its deadline is still not in the future", h)
	} else if due < h.alarmAt {
		h.alarmAt = due
		n.after(due-n.now, func() {
			if h.alarmAt == due {
				h.alarmAt = never
				h.tick()
			}
		})
	}
}

// Send implements [engine.Outside].
func (h *host) Send(to int, head, tail []byte) {
	if h.survives("send") {
		h.net.carry(h, to, append(head, tail...))
	}
}

// Event implements [engine.Outside].
func (h *host) Event(e report.Event) {
	if h.up && h.net.auditor != nil {
		h.net.auditor.hear(h, e)
	}
}

// ViewEnded implements [engine.Outside].
func (*host) ViewEnded(report.ViewRecord) {}

// UnixMilli implements [engine.Outside].
func (h *host) UnixMilli() int64 { return (h.net.now + h.skew).Milliseconds() }
