package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"runtime/debug"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"weft/chain"
	"weft/node/bench"
)

const maxBenchSeconds = 24 * 60 * 60

type benchFlags struct {
	wish                *chain.Wish
	output              *output
	seconds             float64
	seed                uint64
	bandwidth           byteRate
	sweep               []int
	virtual             bool
	csv, chart, profile string
}

func benchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "bench",
		Short: "Measure a network's throughput and bytes",
		Long: `Run a real network in this process under a backlog of signed payments between
random accounts, and measure it. Bytes are counted on the TCP connections, so they
include forwarding, padding, votes, reads and encryption.`,
		Example: `  weft bench
  weft bench --nodes 16 --shards 1 --seconds 20 --json
  weft bench --bandwidth 10MB
  weft bench --sweep 8,16,32,64 --csv bytes.csv --chart bytes.svg
  weft bench --nodes 196 --virtual`,
		Args: arguments(0, 0),
	}
	f := &benchFlags{wish: addShapeFlags(command), output: addOutputFlags(command)}
	flags := command.Flags()
	flags.Float64Var(&f.seconds, "seconds", 10, "how long to measure each network, after its warm-up")
	flags.Uint64Var(&f.seed, "seed", 0, "the seed of the accounts and payments")
	flags.Var(&f.bandwidth, "bandwidth", "limit every node's link in each direction, such as 10MB or 100Mbit")
	flags.IntSliceVar(&f.sweep, "sweep", nil, "measure each of these `numbers` of nodes in turn; with --json, a line each")
	flags.BoolVar(&f.virtual, "virtual", false, "count the bytes of a few full blocks on the simulator's network, which fits more nodes")
	flags.StringVar(&f.csv, "csv", "", "also write the results to this `file`")
	flags.StringVar(&f.chart, "chart", "", "also draw bytes against nodes in this SVG `file`")
	flags.StringVar(&f.profile, "cpuprofile", "", "write a CPU profile to this `file`")
	command.MarkFlagsMutuallyExclusive("nodes", "sweep")
	command.MarkFlagsMutuallyExclusive("virtual", "bandwidth")
	command.RunE = f.run
	return command
}

func (f *benchFlags) shapes() ([]chain.Params, error) {
	if f.seconds <= 0 || f.seconds > maxBenchSeconds || math.IsNaN(f.seconds) {
		return nil, usageErrorf("--seconds must be over 0 and at most %d, not %g", maxBenchSeconds, f.seconds)
	}
	wish, sizes := *f.wish, f.sweep
	if len(sizes) == 0 {
		sizes = []int{wish.Nodes}
	} else if least := slices.Min(sizes); least < 1 {
		return nil, usageErrorf("--sweep cannot measure a network of %d nodes", least)
	}
	shapes := make([]chain.Params, len(sizes))
	for i, nodes := range sizes {
		var err error
		wish.Nodes = nodes
		if shapes[i], err = chain.Fit(wish); err != nil {
			return nil, err
		}
	}
	return shapes, nil
}

func (f *benchFlags) run(command *cobra.Command, _ []string) (err error) {
	shapes, err := f.shapes()
	if err != nil {
		return err
	}
	if f.profile != "" {
		var profile bytes.Buffer
		if err := pprof.StartCPUProfile(&profile); err != nil {
			return err
		}
		defer func() {
			pprof.StopCPUProfile()
			err = errors.Join(err, os.WriteFile(f.profile, profile.Bytes(), 0o644))
		}()
	}
	var results []bench.Result
	for _, params := range shapes {
		result, err := f.measure(command, params)
		if err != nil {
			return err
		}
		// The files are rewritten as a sweep goes, so an interruption loses one network at most.
		results = append(results, result)
		err = errors.Join(
			f.output.print(result, func(w io.Writer) { printBench(w, result) }),
			writeResults(f.csv, results, bench.WriteCSV), writeResults(f.chart, results, bench.WriteChart),
		)
		if err != nil {
			return err
		}
		debug.FreeOSMemory()
	}
	return nil
}

func (f *benchFlags) measure(command *cobra.Command, p chain.Params) (bench.Result, error) {
	progress := command.ErrOrStderr()
	file, isFile := progress.(*os.File)
	live := isFile && term.IsTerminal(int(file.Fd()))
	if live || !f.output.json {
		fmt.Fprintf(progress, "measuring N=%d K=%d f=%d under %s\n", p.Nodes, p.Shards, p.Faults, p.Protocol())
	}
	config := bench.Config{Params: p, Duration: time.Duration(f.seconds * float64(time.Second)), BytesPerSecond: int(f.bandwidth), Seed: f.seed}
	if live {
		const rubOut = "\r\x1b[K"
		fmt.Fprint(progress, "warming up")
		defer fmt.Fprint(progress, rubOut)
		config.Progress = func(at bench.Progress) {
			if fmt.Fprintf(progress, rubOut+"%.0f s: %s", at.Elapsed.Seconds(), counted(at.Blocks, "block")); at.Confirmed > 0 {
				fmt.Fprintf(progress, ", %d confirmed", at.Confirmed)
			}
		}
	}
	if f.virtual {
		return bench.RunVirtual(command.Context(), config)
	}
	return bench.Run(command.Context(), config)
}

func writeResults(path string, results []bench.Result, write func(io.Writer, []bench.Result) error) error {
	if path == "" {
		return nil
	}
	var data bytes.Buffer
	if err := write(&data, results); err != nil {
		return err
	}
	return os.WriteFile(path, data.Bytes(), 0o644)
}

func printBench(w io.Writer, r bench.Result) {
	fmt.Fprintf(w, "confirmed\t%d in %s, %.0f%% full\n", r.Confirmed, counted(r.Blocks, "block"), 100*r.Fill)
	if !r.Virtual {
		fmt.Fprintf(w, "throughput\t%.0f tx/s over %.1f s, with %s\n", r.TxPerSecond, r.Seconds, counted(r.ViewChanges, "view change"))
		fmt.Fprintf(w, "latency\t%.0f ms at the median and %.0f ms at p99, backlog included\n", r.LatencyP50, r.LatencyP99)
	}
	if r.ViewChanges > 0 {
		fmt.Fprintln(w, "\ta view that fails sends its strips in vain; is the machine busy?")
	}
	if r.CPUPerTx > 0 {
		fmt.Fprintf(w, "CPU\t%.0f µs a transaction, %.2f times its verifications alone (%s kernel)\n", r.CPUPerTx, r.CPUPerTx/r.VerificationsPerTx, r.Kernel)
		fmt.Fprintf(w, "memory\t%d MB at the peak\n", r.PeakMemory/1e6)
	}
	fmt.Fprintf(w, "messages\t%.0f a block, %.0f of them for consensus\n", r.MessagesPerBlock, r.ConsensusMessagesPerBlock)
	fmt.Fprintf(w, "busiest\tnode %d sent %.0f%% of all bytes\n", r.BusiestNode, 100*r.BusiestShare)
	fmt.Fprintf(w, "bytes\t%.1f KB a transaction; replication cannot go below %.1f KB\n", r.BytesPerTx/1e3, r.FloorPerTx/1e3)
	for _, kind := range slices.SortedFunc(maps.Keys(r.ByKind), func(a, b string) int {
		return cmp.Or(cmp.Compare(r.ByKind[b], r.ByKind[a]), cmp.Compare(a, b))
	}) {
		if r.ByKind[kind] >= 0.5 {
			fmt.Fprintf(w, "  %s\t%6.0f B\n", kind, r.ByKind[kind])
		}
	}
}
