package testnet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"weft/chain"
	"weft/node/report"
	"weft/node/store"
)

// maxPace and MaxTraffic bound those settings.
const (
	maxPace    = time.Minute
	MaxTraffic = 100_000
)

func checkPace(pace time.Duration) error {
	if pace < 0 || pace > maxPace {
		return chain.Refuse(chain.BadRequest, "the pace must be from 0 to %s, not %s", maxPace, pace)
	}
	return nil
}

func checkTraffic(tps float64) error {
	if tps >= 0 && tps <= MaxTraffic {
		return nil
	}
	return chain.Refuse(chain.BadRequest, "traffic must be from 0 to %d transactions a second, not %g", MaxTraffic, tps)
}

func (t *Network) checkNodes(nodes []int) error {
	if len(nodes) == 0 {
		return chain.Refuse(chain.BadRequest, "name at least one node, from 0 to %d", t.rules.Nodes-1)
	}
	for _, i := range nodes {
		if i < 0 || i >= t.rules.Nodes {
			return chain.Refuse(chain.BadRequest, "there is no node %d: they are numbered from 0 to %d", i, t.rules.Nodes-1)
		}
	}
	return nil
}

// Control implements [report.Service]. Commands run one at a time.
func (t *Network) Control(ctx context.Context, c report.Command) (report.Result, error) {
	t.control.Lock()
	defer t.control.Unlock()
	if t.life.Err() != nil {
		return report.Result{}, chain.Refuse(chain.Unavailable, "the testnet has stopped")
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(t.life, cancel)()

	result, err := t.carryOut(ctx, c)
	if err != nil {
		return result, err
	}
	status := t.pick().Report().Brief()
	t.feed.Publish(report.Event{Kind: report.ControlEvent, Node: status.Node, View: status.View, Height: status.Height, Phase: status.Phase, Reason: result.Message})
	return result, nil
}

func (t *Network) carryOut(ctx context.Context, c report.Command) (report.Result, error) {
	say := func(format string, args ...any) report.Result {
		return report.Result{Message: fmt.Sprintf(format, args...)}
	}
	switch c.Action {
	case report.Pause:
		t.pause(ctx)
		return say("paused, timers included"), nil
	case report.Resume:
		t.resume()
		return say("resumed"), nil
	case report.Step:
		return say("%s", t.step(ctx)), nil
	case report.Pace:
		pace := time.Duration(min(c.PaceMS, 1e12) * float64(time.Millisecond))
		if pace == 0 {
			return say("running at full speed"), t.setPace(0)
		}
		return say("each phase now takes at least %s", pace), t.setPace(pace)
	case report.Traffic:
		return say("background traffic is %g transactions a second", c.TPS), t.traffic.setRate(c.TPS)
	case report.Stop:
		return say("stopped %s", named(c.Nodes)), t.onNodes(c.Nodes, func(i int) error { return t.Node(i).Close() })
	case report.Start:
		return say("started %s", named(c.Nodes)), t.onNodes(c.Nodes, t.start)
	case report.Wipe:
		return say("wiped the decided blocks of %s", named(c.Nodes)), t.wipe(c.Nodes)
	case report.Isolate:
		return say("cut %s off from the rest", named(c.Nodes)), t.isolate(c.Nodes)
	case report.Heal:
		t.partition(func(int, member) bool { return false })
		return say("healed all links"), nil
	case report.Byzantine:
		return say("made %s %s: %s", named(c.Nodes), c.Behaviour, c.Behaviour.Describe()),
			t.onNodes(c.Nodes, func(i int) error { return t.setBehaviour(i, c.Behaviour) })
	case report.Inject:
		return t.traffic.inject(ctx, c.Attack)
	case report.Faucet:
		return t.traffic.faucet(ctx, c.Address, c.Coins)
	}
	return report.Result{}, chain.Refuse(chain.BadRequest, "unknown control %.40q: choose from %v", c.Action, report.Actions())
}

func named(nodes []int) string {
	numbers := make([]string, len(nodes))
	for i, n := range nodes {
		numbers[i] = strconv.Itoa(n)
	}
	if len(nodes) == 1 {
		return "node " + numbers[0]
	}
	return "nodes " + strings.Join(numbers, ", ")
}

func (t *Network) onNodes(nodes []int, do func(i int) error) error {
	err := t.checkNodes(nodes)
	for _, i := range nodes {
		if err == nil {
			err = do(i)
		}
	}
	return err
}

func (t *Network) setPace(pace time.Duration) error {
	if err := checkPace(pace); err != nil {
		return err
	}
	t.mu.Lock()
	t.pace = pace
	t.mu.Unlock()
	t.each(func(m member) { m.SetPace(pace) })
	return nil
}

func (t *Network) setBehaviour(i int, behaviour report.Behaviour) error {
	conduct, err := t.conduct(i, behaviour)
	if err != nil {
		return chain.Refuse(chain.BadRequest, "%v", err)
	}
	t.mu.Lock()
	t.members[i].behaviour = behaviour
	t.mu.Unlock()
	t.Node(i).SetConduct(conduct)
	return nil
}

// start does nothing to a node that is running.
func (t *Network) start(i int) error {
	old := t.all()[i]
	if old.up() {
		return nil
	}
	n, err := t.launch(i, old.behaviour)
	if err != nil {
		return err
	}
	t.mu.Lock()
	t.members[i].Node, t.members[i].wiped = n, false
	t.retired += old.Sent()
	t.mu.Unlock()
	t.watch(n)
	t.partition(func(_ int, m member) bool { return m.isolated })
	for peer, m := range t.all() {
		if m.up() {
			n.SetAddress(peer, m.Addr())
			m.SetAddress(i, n.Addr())
		}
	}
	return nil
}

// wipe refuses to destroy the chain: repair needs K nodes that still have every block.
func (t *Network) wipe(nodes []int) error {
	if err := t.checkNodes(nodes); err != nil {
		return err
	}
	whole, height, members := 0, t.feed.Height(), t.all()
	for i, m := range members {
		// A node that takes part holds the strips of the block that it is about to hear decided.
		keepsUp := m.up() && m.isolated != outnumbered(members) && m.height()+1 >= height
		if !slices.Contains(nodes, i) && (keepsUp || m.height() >= height) {
			whole++
		}
	}
	if whole < t.rules.Shards {
		return chain.Refuse(chain.BadRequest, "that would lose the chain: %d nodes would still hold its blocks, and rebuilding takes %d", whole, t.rules.Shards)
	}
	return t.onNodes(nodes, func(i int) error {
		m := t.all()[i]
		wasUp := m.up()
		if err := errors.Join(m.Close(), store.Wipe(t.homes[i].DataDir())); err != nil {
			return err
		}
		t.mu.Lock()
		t.members[i].wiped = !wasUp
		t.mu.Unlock()
		if wasUp {
			return t.start(i)
		}
		return nil
	})
}

func (t *Network) isolate(nodes []int) error {
	if err := t.checkNodes(nodes); err != nil {
		return err
	}
	t.partition(func(i int, m member) bool { return m.isolated || slices.Contains(nodes, i) })
	return nil
}

// partition closes the links between the isolated nodes and the rest, at both ends.
func (t *Network) partition(isolated func(int, member) bool) {
	sides := map[bool][]int{}
	t.mu.Lock()
	for i, m := range t.members {
		t.members[i].isolated = isolated(i, m)
		sides[t.members[i].isolated] = append(sides[t.members[i].isolated], i)
	}
	t.mu.Unlock()
	t.each(func(m member) { m.CutOff(sides[!m.isolated]) })
}
