package tui

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"weft/node/report"
)

type networkScreen struct {
	c     *console
	nodes list
}

func (*networkScreen) title() string { return "Network" }

func (*networkScreen) about() string {
	return `Each row is a node. Break some: stop one, cut it off, wipe its disk, or make it Byzantine. The chain goes on while no more than f are faulty. With one more down it stalls, says why, and goes on when one returns.

A wiped node fetches K strips of each block from the others, and rebuilds its own coded shard from them. Some behaviours show only when their node leads, which it does once in N views.

The traffic is all that the nodes sent, over the payments confirmed. Replication must send each payment to every other node, so its floor grows with N. Coding stays level, and pays for that in nodes: N ≥ (K−1)·d + 3f + 1.`
}

func (s *networkScreen) keys() []binding {
	c, n := s.c, s.c.live.Nodes[s.c.followed]
	power, link := "stop", "isolate"
	if !n.State.Up() {
		power = "start"
	}
	if n.Isolated {
		link = "rejoin"
	}
	controls := []binding{
		bind("x", power, func() tea.Cmd { return c.control(report.Command{Action: report.Action(power), Nodes: []int{n.Node}}) }).
			means("stop the chosen node, or start it"),
		bind("w", "wipe", do(func() { s.askWipe(n.Node) })).means("delete its blocks, so that it must repair"),
		bind("i", link, func() tea.Cmd { return s.toggleIsolation(n.Node) }).means("cut it off from the rest, or let it rejoin"),
		bind("H", "heal", func() tea.Cmd { return c.control(report.Command{Action: report.Heal}) }).means("heal every link"),
		bind("b", "behaviour", do(func() { s.openBehaviours(n) }), "b", "enter").means("make it Byzantine, or honest"),
		bind("T", "traffic", do(s.openTraffic)).means("set the background traffic"),
	}
	for i := range controls {
		controls[i].quiet = !c.live.Status.Testnet || c.class != nil
	}
	return append(controls, bindSteps("↑↓", "choose a node", verticalSteps, doBy(func(by int) {
		c.follow(clamp(c.followed+by, 0, c.rules.Nodes-1))
	})).quietly())
}

func (s *networkScreen) askWipe(node int) {
	if !s.c.canControl() {
		return
	}
	s.c.dialog = &question{
		c: s.c, title: fmt.Sprintf("Wipe node %d?", node), verb: "wipe it",
		text: line{plain.Textf("This deletes its blocks. It rebuilds them from the strips of any %s, so wipe no more than leaves that many.", count(s.c.rules.Shards, "other node"))},
		yes:  func() tea.Cmd { return s.c.control(report.Command{Action: report.Wipe, Nodes: []int{node}}) },
	}
}

// toggleIsolation moves one node across the partition, and leaves the others where they are.
func (s *networkScreen) toggleIsolation(node int) tea.Cmd {
	var isolated []int
	for _, n := range s.c.live.Nodes {
		if n.Isolated != (n.Node == node) {
			isolated = append(isolated, n.Node)
		}
	}
	var commands []report.Command
	if s.c.live.Nodes[node].Isolated {
		commands = append(commands, report.Command{Action: report.Heal})
	}
	if len(isolated) > 0 {
		commands = append(commands, report.Command{Action: report.Isolate, Nodes: isolated})
	}
	return s.c.control(commands...)
}

func (s *networkScreen) openBehaviours(n report.NodeStatus) {
	if !s.c.canControl() {
		return
	}
	m := &menu{c: s.c, title: fmt.Sprintf("How node %d behaves", n.Node)}
	m.list.at = max(0, slices.Index(report.Behaviours(), n.Behaviour))
	for _, b := range report.Behaviours() {
		m.items = append(m.items, menuItem{string(b), b.Describe(), func() tea.Cmd {
			return s.c.control(report.Command{Action: report.Byzantine, Nodes: []int{n.Node}, Behaviour: b})
		}})
	}
	s.c.dialog = m
}

func (s *networkScreen) openTraffic() {
	if !s.c.canControl() {
		return
	}
	var tps float64
	rate := newField("tx/s", "Payments a second between the traffic accounts; 0 for none.", strconv.FormatFloat(s.c.live.TrafficTPS, 'f', -1, 64))
	rate.check = func(value string) (err error) {
		if tps, err = strconv.ParseFloat(strings.TrimSpace(value), 64); err != nil || tps < 0 || math.IsNaN(tps) || math.IsInf(tps, 0) {
			return fmt.Errorf("the rate must be a number of 0 or more, not %.20q", value)
		}
		return nil
	}
	s.c.dialog = &form{c: s.c, title: "Background traffic", fields: []*field{rate}, submit: func() tea.Cmd {
		s.c.closeDialog()
		return s.c.control(report.Command{Action: report.Traffic, TPS: tps})
	}}
}

func (s *networkScreen) sync() tea.Cmd {
	s.nodes.at = s.c.followed
	return nil
}

func (s *networkScreen) panels() map[string]func(region) {
	return map[string]func(region){
		"nodes": s.drawNodes, "budget": s.drawBudget, "cost": s.c.drawCost,
		"bound": s.drawBound, "traffic": s.drawTraffic, "events": s.c.drawEvents,
	}
}

func (s *networkScreen) layout(r region) map[string]region {
	at := map[string]region{}
	var top region
	if !roomy(r) {
		top, at["nodes"] = r.SplitY(5)
		at["budget"], at["cost"] = top.SplitX(r.W / 2)
		return at
	}
	top, r = r.SplitY(9)
	at["budget"], top = top.SplitX(r.W / 3)
	at["bound"], at["cost"] = top.SplitX(top.W / 2)
	r, at["traffic"] = r.SplitX(2 * (r.W / 3))
	at["nodes"], at["events"] = r.SplitY(clamp(s.c.rules.Nodes+3, 10, r.H-7))
	return at
}
