package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/node/report"
)

// control is one subcommand of ctl.
type control struct {
	action        report.Action
	form, example string // its arguments
	short, long   string
	least, most   int
	// parse fills in the command from the arguments.
	parse func(c *report.Command, args []string) error
	// choices completes the last argument.
	choices []string
}

func controls() []control {
	behaviours := "A behaviour is one of:\n"
	for _, b := range report.Behaviours() {
		behaviours += fmt.Sprintf("\n  %-20s %s", b, b.Describe())
	}
	onNodes := func(action report.Action, example, short string) control {
		return control{action: action, form: "NODE...", example: example, short: short, least: 1, most: -1, parse: parseNodes}
	}
	return []control{
		{action: report.Pause, short: "Stop the network where it is, timers included"},
		{action: report.Resume, short: "Let a paused network run"},
		{action: report.Step, short: "Pause, then run one phase"},
		{action: report.Pace, form: "DURATION", example: "500ms", short: "Set the least time for a phase; 0 for full speed", least: 1, most: 1, parse: parsePace},
		{action: report.Traffic, form: "TPS", example: "50", short: "Set the background payments a second; 0 for none", least: 1, most: 1, parse: parseTraffic},
		onNodes(report.Stop, "3", "Stop nodes, and keep their stores"),
		onNodes(report.Start, "3", "Start stopped nodes"),
		onNodes(report.Wipe, "3", "Delete nodes' decided blocks, which they then rebuild from their peers"),
		onNodes(report.Isolate, "1 2", "Cut nodes off from the rest"),
		{action: report.Heal, short: "End all isolation"},
		{
			action: report.Byzantine, form: "NODE... BEHAVIOUR", example: "3 wrong-results", short: "Make nodes misbehave, or honest again",
			long: behaviours, least: 2, most: -1, parse: parseBehaviour, choices: names(report.Behaviours()),
		},
		{
			action: report.Inject, form: strings.Join(names(report.Attacks()), "|"), example: "theft", short: "Submit a bad transaction, for the network to catch",
			long: `  theft         is rightly signed, by a key that does not own the coin
  forgery       has a false signature, and is put in past the entry's check
  double-spend  offers one coin to two receivers, through two nodes`,
			least: 1, most: 1, parse: parseAttack, choices: names(report.Attacks()),
		},
	}
}

func ctlCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "ctl",
		Short: "Pause, slow, break and mend a testnet",
		Example: `  weft ctl pause
  weft ctl stop 3
  weft ctl byzantine 5 wrong-results
  weft ctl inject theft`,
	}
	node := addClientFlags(command)
	for _, c := range controls() {
		command.AddCommand(c.command(node))
	}
	return command
}

func (c control) command(node *clientFlags) *cobra.Command {
	command := &cobra.Command{
		Use:     strings.TrimSpace(fmt.Sprintf("%s %s", c.action, c.form)),
		Short:   c.short,
		Long:    strings.TrimSpace(c.short + ".\n\n" + c.long),
		Example: strings.TrimRight(fmt.Sprintf("  weft ctl %s %s", c.action, c.example), " "),
		Args:    arguments(c.least, c.most),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) != c.least-1 {
				return nil, cobra.ShellCompDirectiveNoFileComp
			}
			return c.choices, cobra.ShellCompDirectiveNoFileComp
		},
	}
	out := addOutputFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		order := report.Command{Action: c.action}
		if c.parse != nil {
			if err := c.parse(&order, args); err != nil {
				return usageErrorf("%w", err)
			}
		}
		client, err := node.client()
		if err != nil {
			return err
		}
		result, err := client.Control(command.Context(), order)
		if chain.Refused(err, chain.Unsupported) {
			return withHint(err, `only "weft testnet" has controls`)
		} else if err != nil {
			return err
		}
		return out.print(result, func(w io.Writer) {
			fmt.Fprintln(w, printable(result.Message))
			for _, id := range result.Transactions {
				fmt.Fprintln(w, id)
			}
		})
	}
	return command
}

func names[T ~string](values []T) []string {
	list := make([]string, len(values))
	for i, value := range values {
		list[i] = string(value)
	}
	return list
}

func choose[T ~string](what, given string, choices []T) (T, error) {
	if !slices.Contains(choices, T(given)) {
		return "", fmt.Errorf("unknown %s %q: choose from %s", what, given, strings.Join(names(choices), ", "))
	}
	return T(given), nil
}

func parsePace(c *report.Command, args []string) error {
	var pace duration
	if err := pace.Set(args[0]); err != nil {
		return fmt.Errorf("invalid pace %q: %w", args[0], err)
	}
	c.PaceMS = float64(pace) / float64(time.Millisecond)
	return nil
}

func parseTraffic(c *report.Command, args []string) error {
	if err := (*paymentRate)(&c.TPS).Set(args[0]); err != nil {
		return fmt.Errorf("invalid traffic %q: %w", args[0], err)
	}
	return nil
}

// parseNodes takes "1 2" and "1,2" alike.
func parseNodes(c *report.Command, args []string) error {
	for _, field := range strings.Fields(strings.ReplaceAll(strings.Join(args, " "), ",", " ")) {
		node, err := strconv.ParseUint(field, 10, 16)
		if err != nil {
			return fmt.Errorf("%q is not a node's number", field)
		}
		c.Nodes = append(c.Nodes, int(node))
	}
	return nil
}

func parseBehaviour(c *report.Command, args []string) (err error) {
	last := len(args) - 1
	if c.Behaviour, err = choose("behaviour", args[last], report.Behaviours()); err != nil {
		return err
	}
	return parseNodes(c, args[:last])
}

func parseAttack(c *report.Command, args []string) (err error) {
	c.Attack, err = choose("attack", args[0], report.Attacks())
	return err
}
