package lesson

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/inspect"
)

// maxCount bounds the coins of a payment and the phases of a step.
const maxCount = 1000

// action is one entry of a step's "do".
type action struct {
	source string
	run    func(context.Context, *Run) error
}

// verb is a kind of action. Its form names its arguments: a word in capitals is
// an operand, one that ends in … may be repeated, and "choice" is one of choices.
type verb struct {
	form    string
	choices []string
	run     func(ctx context.Context, r *Run, args []operand, choice string) error
}

var verbs = map[string]verb{
	"step":      {"", nil, func(ctx context.Context, r *Run, _ []operand, _ string) error { return r.advance(ctx) }},
	"pay":       {"FROM TO COINS", nil, pay},
	"fill":      {"Q", nil, fill},
	"inject":    {"attack", words(report.Attacks()), inject},
	"stop":      {"NODE…", nil, onNodes(report.Stop)},
	"start":     {"NODE…", nil, onNodes(report.Start)},
	"wipe":      {"NODE…", nil, onNodes(report.Wipe)},
	"isolate":   {"NODE…", nil, onNodes(report.Isolate)},
	"heal":      {"", nil, onNodes(report.Heal)},
	"byzantine": {"NODE behaviour", words(report.Behaviours()), onNodes(report.Byzantine)},
	"follow":    {"NODE", nil, follow},
	"show":      {"HEIGHT", nil, show},
	"select":    {"ROW COLUMN", nil, selectTiny},
	"decode":    {"FIRST COUNT", nil, decode},
	"strip":     {"HEIGHT", nil, hashStrip},
}

func words[T ~string](list []T) []string {
	var all []string
	for _, item := range list {
		all = append(all, string(item))
	}
	return all
}

func parseAction(text string, known scope) (action, error) {
	name, rest, _ := strings.Cut(strings.Join(strings.Fields(text), " "), " ")
	given := strings.Fields(rest)
	switch name {
	case "let":
		return parseLet(text, given, known)
	case "until":
		c, err := parseCondition(given, known)
		return action{text, func(ctx context.Context, r *Run) error { return r.until(ctx, c) }}, err
	}
	v, ok := verbs[name]
	if !ok {
		return action{}, unknown("thing to do", name, append(slices.Collect(maps.Keys(verbs)), "let", "until"))
	}
	wanted := len(strings.Fields(v.form))
	if len(given) < wanted || len(given) > wanted && !strings.HasSuffix(v.form, "…") {
		return action{}, fmt.Errorf("%q is not of the form %q", text, strings.TrimSpace(name+" "+v.form))
	}
	var choice string
	if v.choices != nil {
		if given, choice = given[:wanted-1], given[wanted-1]; !slices.Contains(v.choices, choice) {
			return action{}, unknown("known "+strings.Fields(v.form)[wanted-1], choice, v.choices)
		}
	}
	args := make([]operand, len(given))
	for i, arg := range given {
		var err error
		if args[i], err = parseOperand(arg, known); err != nil {
			return action{}, err
		}
	}
	return action{text, func(ctx context.Context, r *Run) error { return v.run(ctx, r, args, choice) }}, nil
}

func parseLet(text string, given []string, known scope) (action, error) {
	if len(given) != 3 || given[1] != "=" || !nameForm.MatchString(given[0]) || strings.ContainsAny(given[0], "+-") {
		return action{}, fmt.Errorf(`%q is not of the form "let NAME = VALUE"`, text)
	}
	if facts[given[0]] != nil {
		return action{}, fmt.Errorf("%q is a fact already: choose another name", given[0])
	}
	o, err := parseOperand(given[2], known)
	known[given[0]] = true
	return action{text, func(_ context.Context, r *Run) error { r.names[given[0]] = o.value(r); return nil }}, err
}

func onNodes(do report.Action) func(context.Context, *Run, []operand, string) error {
	return func(ctx context.Context, r *Run, args []operand, behaviour string) error {
		command := report.Command{Action: do, Behaviour: report.Behaviour(behaviour)}
		for _, arg := range args {
			node, err := arg.whole(r, 0, r.rules.Nodes-1)
			if err != nil {
				return err
			}
			command.Nodes = append(command.Nodes, node)
		}
		_, err := r.service.Control(ctx, command)
		return err
	}
}

func inject(ctx context.Context, r *Run, _ []operand, attack string) error {
	result, err := r.service.Control(ctx, report.Command{Action: report.Inject, Attack: report.Attack(attack)})
	r.track(result.Transactions)
	return err
}

func follow(_ context.Context, r *Run, args []operand, _ string) error {
	node, err := args[0].whole(r, 0, r.rules.Nodes-1)
	if err == nil {
		r.followed = node
	}
	return err
}

func show(ctx context.Context, r *Run, args []operand, _ string) error {
	height, err := args[0].whole(r, 1, int(r.snap.Status.Height))
	if err != nil {
		return err
	}
	return r.show(ctx, uint64(height))
}

func selectTiny(_ context.Context, r *Run, args []operand, _ string) error {
	from, errFrom := args[0].whole(r, 0, r.rules.Shards-1)
	to, errTo := args[1].whole(r, 0, r.rules.Shards-1)
	r.cursor = chain.Place{From: from, To: to}
	return errors.Join(errFrom, errTo)
}

func decode(ctx context.Context, r *Run, args []operand, _ string) error {
	first, errFirst := args[0].whole(r, 0, maxCount)
	count, errCount := args[1].whole(r, 1, r.rules.Nodes)
	if err := errors.Join(errFirst, errCount); err != nil {
		return err
	}
	if r.block == nil {
		return errors.New("there is no decided block on show to decode")
	}
	opened, err := inspect.Open(ctx, r.service, r.rules, r.block.Height)
	if err != nil {
		return err
	}
	nodes := make([]int, count)
	for i := range nodes {
		nodes[i] = (first + i) % r.rules.Nodes
	}
	r.decoding = opened.Decode(ctx, nodes)
	return r.decoding.Missing
}

// hashStrip sets the fact "strip" from what the followed node stores for a height.
func hashStrip(ctx context.Context, r *Run, args []operand, _ string) error {
	height, err := args[0].whole(r, 1, int(r.snap.Status.Height))
	if err != nil {
		return err
	}
	r.strip = none
	if r.snap.Nodes[r.followed].Height < uint64(height) {
		return nil
	}
	strip, err := r.service.Strip(ctx, uint64(height), r.followed)
	if err != nil {
		return err
	}
	hash := sha256.Sum256(strip.Data)
	r.strip = word(fmt.Sprintf("%x", hash[:8]))
	return nil
}
