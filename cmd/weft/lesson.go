package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"

	"github.com/spf13/cobra"

	"weft/node/report"
	"weft/node/testnet"
	"weft/tui/lesson"
)

func lessonCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "lesson [NAME|FILE]",
		Short: "Take a guided lesson on a network of its own",
		Long: `Start a testnet, and take a lesson in the dashboard: a few sentences at a time,
beside the live screen that they explain. Give a built-in lesson's name or number,
or the path of one that you wrote. With none, list the built-in lessons.

With --headless, or with no terminal, it plays every step, checks what each one
expects, and prints the text.`,
		Example: `  weft lesson
  weft lesson theft
  weft lesson 3 --nodes 7 --shards 2
  weft lesson ./mine.toml --headless`,
		Args: arguments(0, 1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			var names []string
			for _, l := range lesson.Builtin() {
				names = append(names, l.Name+"\t"+l.Title)
			}
			return names, cobra.ShellCompDirectiveDefault
		},
	}
	f := addTestnetFlags(command)
	flags := command.Flags()
	flags.Lookup("json").Usage = "run headless, and print JSON"
	flags.Lookup("headless").Usage = "play every step and print its text; the default with no terminal"
	// A free port lets a lesson run beside another network.
	flags.Lookup("api").Usage = "the `host:port` to serve the API on (default: a free port on loopback)"
	f.api = "127.0.0.1:0"
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(args) == 0 {
			return listLessons(f.out)
		}
		l, err := lesson.Find(args[0])
		if err != nil {
			return err
		}
		if f.headless || f.out.json || !hasTerminal() {
			return printLesson(command.Context(), f, l)
		}
		f.dashboard.options.Lesson = l
		return f.run(command, nil)
	}
	return command
}

func listLessons(out *output) error {
	type entry struct {
		Name    string `json:"name"`
		Title   string `json:"title"`
		Summary string `json:"summary"`
		Steps   int    `json:"steps"`
	}
	var entries []entry
	for _, l := range lesson.Builtin() {
		entries = append(entries, entry{l.Name, l.Title, l.Summary, l.Steps()})
	}
	return out.print(entries, func(w io.Writer) {
		for i, e := range entries {
			fmt.Fprintf(w, "%d\t%s\t%s\n", i+1, e.Name, e.Title)
		}
		fmt.Fprintf(w, "\nTake one with \"weft lesson %s\".\n", entries[0].Name)
	})
}

// printLesson plays a lesson on a network that serves no API, since nobody could follow it there.
func printLesson(ctx context.Context, f *testnetFlags, l *lesson.Lesson) (err error) {
	config := f.config
	config.Wish, config.Idle, config.BytesPerSecond = *f.wish, f.idle, int(f.bandwidth)
	config.Pace, config.Traffic, config.Paused, config.Logger = 0, 0, true, slog.New(slog.DiscardHandler)
	network, err := testnet.Start(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, network.Close()) }()
	return playLesson(ctx, network, l, f.out)
}

func playLesson(ctx context.Context, service report.Service, l *lesson.Lesson, out *output) error {
	type played struct {
		Step   int    `json:"step"`
		Screen string `json:"screen"`
		Text   string `json:"text"`
	}
	run := lesson.NewRun(l, service, 0)
	for step := 1; !run.Done(); step++ {
		scene, err := run.Next(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", l.Name, err)
		}
		err = out.print(played{step, scene.Screen, scene.Text}, func(w io.Writer) {
			if step == 1 {
				fmt.Fprintln(w, printable(l.Title))
			}
			fmt.Fprintf(w, "\n%d. %s\n", step, printable(strings.ReplaceAll(scene.Text, "\n\n", " ")))
		})
		if err != nil {
			return err
		}
	}
	return run.Close(ctx)
}
