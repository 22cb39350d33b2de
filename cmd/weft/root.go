package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

// version is set by the linker in a release.
var version string

func rootCommand() *cobra.Command {
	root := &cobra.Command{Use: "weft"}
	root.Short = "Run a coded blockchain, watch it, break it and pay with it"
	root.Long = `Weft runs a coded blockchain: no node receives a whole block, and each verifies
and stores one Lagrange-coded mix of it.

With no command it is "weft testnet": a whole network in this process, with a
dashboard. The other commands talk to that from a second terminal.`
	root.Example = `  weft
  weft wallet send --from dev0 --to dev1 --coins 3
  weft ctl inject theft`
	root.RunE = addTestnetFlags(root).run
	addGroup(root, "Run a network:",
		testnetCommand(),
		initCommand(),
		nodeCommand(),
		watchCommand(),
	)
	addGroup(root, "Use a running network:",
		walletCommand(),
		faucetCommand(),
		statusCommand(),
		blockCommand(),
		txCommand(),
		ctlCommand(),
	)
	addGroup(root, "Study the protocol:",
		lessonCommand(),
		simCommand(),
		planCommand(),
		benchCommand(),
	)

	root.Version = fmt.Sprintf("%s (%s, %s/%s)", buildVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	root.SilenceErrors, root.SilenceUsage = true, true
	root.InitDefaultCompletionCmd()
	prepare(root)
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	if len(commands) > 0 {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
	}
	for _, command := range commands {
		command.GroupID = title
		root.AddCommand(command)
	}
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return cmp.Or(version, "devel")
}

// prepare gives every command the same manners: an unknown subcommand is a usage
// error, and an error from RunE is told from one about flags or arguments.
func prepare(command *cobra.Command) {
	if command.HasSubCommands() {
		command.Args = noUnknownCommand
		command.SuggestionsMinimumDistance = 2
		if !command.Runnable() {
			command.RunE = missingCommand
		}
	}
	if runE := command.RunE; runE != nil {
		command.RunE = func(c *cobra.Command, args []string) error {
			if err := runE(c, args); err != nil {
				return runError{wrapper{err}}
			}
			return nil
		}
	}
	for _, child := range command.Commands() {
		prepare(child)
	}
}

func noUnknownCommand(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	err := fmt.Errorf("unknown command %q for %q", args[0], command.CommandPath())
	if near := command.SuggestionsFor(args[0]); len(near) > 0 {
		for i, name := range near {
			near[i] = fmt.Sprintf("%q", command.CommandPath()+" "+name)
		}
		return withHint(err, "did you mean "+strings.Join(near, " or ")+"?")
	}
	return err
}

func missingCommand(command *cobra.Command, _ []string) error {
	var names []string
	for _, child := range command.Commands() {
		names = append(names, child.Name())
	}
	return usageErrorf("%q needs a command: %s", command.CommandPath(), strings.Join(names, ", "))
}

// arguments accepts from least to most arguments, and on a mistake shows the
// command's form. A most of -1 sets no limit.
func arguments(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		form := command.CommandPath() + strings.TrimPrefix(command.Use, command.Name())
		switch {
		case len(args) < least:
			return fmt.Errorf("an argument is missing: the form is %q", form)
		case most >= 0 && len(args) > most:
			return fmt.Errorf("unexpected argument %q: the form is %q", args[most], form)
		}
		return nil
	}
}
