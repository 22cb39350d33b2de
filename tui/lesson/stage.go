package lesson

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/feed"
)

// This file sets the network up for a lesson, and puts it back afterwards.

// ErrNoControls is a lesson on a network that is not a testnet.
var ErrNoControls = errors.New(`a lesson drives a whole testnet, and this is one node: run "weft lesson"`)

// takeOver pauses the network between two blocks, healthy and with nothing waiting.
func (r *Run) takeOver(ctx context.Context) error {
	found, err := r.service.Snapshot(ctx, -1)
	if err != nil {
		return err
	}
	if !found.Status.Testnet {
		return ErrNoControls
	}
	genesis, err := r.service.Genesis(ctx)
	if err != nil {
		return err
	}
	if r.rules, err = chain.NewRules(genesis); err != nil {
		return err
	}
	if err := cmp.Or(feed.Check(r.rules, &found), r.lesson.Fits(r.rules.Params)); err != nil {
		return err
	}
	if r.rules.DepthLimit(found.Status.Slots) == 0 {
		return errors.New("the shards are full, so a lesson cannot pay: start a new network")
	}
	r.found, r.followed = &found, found.Status.Node
	r.cursor = chain.Place{From: min(1, r.rules.Shards-1), To: min(2, r.rules.Shards-1)}
	healthy := report.Snapshot{Nodes: slices.Repeat([]report.NodeStatus{{State: report.Running}}, r.rules.Nodes)}
	healthy.Status.Paused = true
	if err := r.arrange(ctx, healthy); err != nil {
		return err
	}
	if err := r.look(ctx); err != nil {
		return err
	}
	beat := r.beat
	defer func() { r.beat = beat }()
	r.beat = 0
	return r.advanceUntil(ctx, r.quiet, func() string { return "a quiet network to start from" })
}

func (r *Run) quiet() bool {
	round := r.snap.Round
	between := round.Phase == chain.Decide || round.Phase == chain.NewView && round.Header == nil
	return between && !slices.ContainsFunc(r.snap.Nodes, func(n report.NodeStatus) bool {
		return n.Pending > 0 || n.State != report.Running || n.Height != r.snap.Status.Height
	})
}

// Close puts back what the lesson changed: which nodes run and how they behave,
// the partition, the traffic, and the pause. Its blocks stay on the chain.
func (r *Run) Close(ctx context.Context) error {
	if r.found == nil {
		return nil
	}
	if err := r.arrange(ctx, *r.found); err != nil {
		return fmt.Errorf("putting the network back as the lesson found it: %w", err)
	}
	r.found, r.next = nil, len(r.lesson.steps)
	return nil
}

// arrange gives the network the settings of a snapshot.
func (r *Run) arrange(ctx context.Context, want report.Snapshot) error {
	have, err := r.service.Snapshot(ctx, -1)
	if err != nil {
		return err
	}
	if have.Status.ChainID != r.rules.ChainID || len(have.Nodes) != len(want.Nodes) {
		return errors.New("another chain answers now")
	}
	var commands []report.Command
	if want.Status.Paused && !have.Status.Paused {
		commands = append(commands, report.Command{Action: report.Pause})
	}
	if want.TrafficTPS != have.TrafficTPS {
		commands = append(commands, report.Command{Action: report.Traffic, TPS: want.TrafficTPS})
	}
	commands = append(commands, nodeCommands(have.Nodes, want.Nodes)...)
	if !want.Status.Paused {
		commands = append(commands, report.Command{Action: report.Resume})
	}
	for _, command := range commands {
		if _, err := r.service.Control(ctx, command); err != nil {
			return err
		}
	}
	return nil
}

// nodeCommands starts nodes before it stops any, so that one is always there to answer.
func nodeCommands(have, want []report.NodeStatus) []report.Command {
	var commands []report.Command
	var start, stop, isolate []int
	heal := false
	for i, now := range have {
		if wanted := cmp.Or(want[i].Behaviour, report.Honest); wanted != cmp.Or(now.Behaviour, report.Honest) {
			commands = append(commands, report.Command{Action: report.Byzantine, Nodes: []int{i}, Behaviour: wanted})
		}
		if want[i].State.Up() && !now.State.Up() {
			start = append(start, i)
		} else if !want[i].State.Up() && now.State.Up() {
			stop = append(stop, i)
		}
		if want[i].Isolated {
			isolate = append(isolate, i)
		}
		heal = heal || want[i].Isolated != now.Isolated
	}
	if start != nil {
		commands = slices.Insert(commands, 0, report.Command{Action: report.Start, Nodes: start})
	}
	if heal {
		commands = append(commands, report.Command{Action: report.Heal})
	}
	if heal && isolate != nil {
		commands = append(commands, report.Command{Action: report.Isolate, Nodes: isolate})
	}
	if stop != nil {
		commands = append(commands, report.Command{Action: report.Stop, Nodes: stop})
	}
	return commands
}
