package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/node/sim"
)

const (
	defaultSeeds = 100
	// seedsPerReport is how often a long sweep says how far it is.
	seedsPerReport = 500
)

type simFlags struct {
	wish   *chain.Wish
	seed   uint64
	seeds  int
	frames bool
	out    *output
}

func simCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "sim",
		Short: "Run seeded faults on a virtual network, and check every node",
		Long: `Run the real nodes on a virtual network, clock and disk. Each seed picks a shape,
faulty nodes, bad weather, crashes and payments, and every correct node is checked
against a plain ledger. The same seed always gives the same run.

--seed alone replays one run, and tells its story. Otherwise seeds run on all
cores, and each that fails is printed with the command that replays it.`,
		Example: `  weft sim
  weft sim --seeds 10000
  weft sim --seed 7
  weft sim --seeds 50 --nodes 10 --shards 3 --json`,
		Args: arguments(0, 0),
	}
	f := &simFlags{wish: addShapeFlags(command), out: addOutputFlags(command)}
	flags := command.Flags()
	flags.Lookup("protocol").Usage = "fast, or paper to follow the paper to the letter (default both, unless a shape is given)"
	flags.Uint64Var(&f.seed, "seed", 1, "the `seed` to replay, or with --seeds the first to run")
	flags.IntVar(&f.seeds, "seeds", defaultSeeds, "how many seeds, `N`, to run")
	flags.BoolVar(&f.frames, "frames", false, "add every frame to the story of a replay")
	command.RunE = f.run
	return command
}

func (f *simFlags) run(command *cobra.Command, _ []string) error {
	replay := command.Flags().Changed("seed") && !command.Flags().Changed("seeds")
	shape := f.wish
	if f.shapeArguments() == "" {
		shape = nil
	}
	switch {
	case f.seeds < 1:
		return usageErrorf("--seeds is %d, and must be at least 1", f.seeds)
	case f.frames && (!replay || f.out.json):
		return usageErrorf("--frames adds to the story of one run: give it with --seed, and without --seeds or --json")
	case replay:
		return f.replay(command, shape)
	}
	return f.sweep(command, shape)
}

func (f *simFlags) replay(command *cobra.Command, shape *chain.Wish) error {
	options := sim.Options{Shape: shape, Frames: f.frames}
	if !f.out.json {
		options.Transcript = command.OutOrStdout()
	}
	r, err := sim.Run(command.Context(), f.seed, options)
	if err != nil {
		return err
	}
	err = f.out.print(r, func(w io.Writer) {
		fmt.Fprintln(w)
		writeTally(w, r.Tally)
		fmt.Fprintf(w, "digest\t%s\n", r.Digest)
		if r.Violation == nil {
			fmt.Fprintf(w, "\nseed %d: no violation\n", r.Seed)
		}
	})
	if err == nil && r.Violation != nil {
		return withHint(fmt.Errorf("seed %d: %w", r.Seed, r.Violation), fmt.Sprintf("%q shows every frame", f.replayCommand(r)+" --frames"))
	}
	return err
}

func (f *simFlags) sweep(command *cobra.Command, shape *chain.Wish) error {
	done := 0
	sum, stopped := sim.Sweep(command.Context(), f.seed, f.seeds, shape, func(r sim.Result) {
		if done++; done%seedsPerReport == 0 && done < f.seeds {
			fmt.Fprintf(command.ErrOrStderr(), "%d of %d seeds\n", done, f.seeds)
		}
		if r.Violation != nil && !f.out.json {
			fmt.Fprintf(command.OutOrStdout(), "seed %d (%s, faulty %v): %v\n  replay: %s\n", r.Seed, r.Shape(), r.Faulty, r.Violation, f.replayCommand(r))
		}
	})
	if sum.Seeds == 0 {
		return stopped
	}
	err := f.out.print(sum, func(w io.Writer) {
		for _, name := range slices.Sorted(maps.Keys(sum.Shapes)) {
			fmt.Fprintf(w, "%s\t%s\n", name, counted(sum.Shapes[name], "seed"))
		}
		fmt.Fprintln(w)
		writeTally(w, sum.Tally)
		fmt.Fprintf(w, "\n%s, %d on real BLS: %s\n", counted(sum.Seeds, "seed"), sum.BLS, counted(len(sum.Failures), "violation"))
	})
	switch {
	case err != nil:
		return err
	case len(sum.Failures) > 0:
		first := sum.Failures[0]
		return withHint(fmt.Errorf("seed %d: %w", first.Seed, first.Violation), fmt.Sprintf("%q replays it", f.replayCommand(first)))
	}
	return stopped
}

func (f *simFlags) replayCommand(r sim.Result) string {
	return fmt.Sprintf("weft sim --seed %d%s", r.Seed, f.shapeArguments())
}

// shapeArguments repeats the shape flags that were given, since a run depends on them.
func (f *simFlags) shapeArguments() string {
	var text strings.Builder
	for _, name := range []string{"nodes", "shards", "faults", "protocol"} {
		if flag := f.out.command.Flags().Lookup(name); flag.Changed {
			fmt.Fprintf(&text, " --%s %s", name, flag.Value)
		}
	}
	return text.String()
}

func writeTally(w io.Writer, t sim.Tally) {
	fmt.Fprintf(w, "chain\t%s in %s, %s\n", counted(t.Blocks, "block"), counted(t.Views, "view"), counted(t.Frames, "frame"))
	fmt.Fprintf(w, "transactions\t%d confirmed, %d in conflict, %d invalid\n", t.Confirmed, t.Conflicts, t.Invalid)
	fmt.Fprintf(w, "mishaps\t%d crashed, %d wiped, %s, %s\n", t.Crashes, t.Wipes, counted(t.Partitions, "partition"), counted(t.Ambushes, "ambushed view"))
	fmt.Fprintf(w, "reports\t%s, %s\n", counted(t.Repairs, "repair"), counted(t.Faults, "fault"))
}
