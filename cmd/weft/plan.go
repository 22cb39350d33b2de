package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"weft/chain"
	"weft/node/plan"
)

const (
	// The size of the trade-off chart, which fits 80 columns.
	planChartBars  = 12
	planChartWidth = 44
	// planChartRange is the most that a linear scale spans. Past it the cheap bars would all look alike.
	planChartRange = 16
)

func planCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "plan",
		Short: "List the shapes that fit, and predict what each one sends",
		Long: `Lists the shapes that keep N ≥ (K−1)·d + 3f + 1, with the bytes that all nodes
send for one transaction. Then it breaks down the shape that "weft testnet" would
run with the same flags, and charts what more security would cost it.

The bytes are for full blocks of valid payments through one entry node, with no
failed view. "weft bench" measures the same figure.`,
		Example: `  weft plan --nodes 64
  weft plan --fault-share 20%
  weft plan --protocol paper --nodes 31 --shards 3 --json`,
		Args: arguments(0, 0),
	}
	wish, out, share := addShapeFlags(command), addOutputFlags(command), new(faultShare)
	command.Flags().Var(share, "fault-share", "in place of --faults: the share of the nodes that may be Byzantine, such as 0.2, 20% or 1/5")
	command.MarkFlagsMutuallyExclusive("faults", "fault-share")
	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if wish.Preset == (chain.Preset{}) {
			wish.Preset = chain.Fast()
		}
		var p plan.Plan
		if command.Flags().Changed("fault-share") {
			p, err = plan.ForShare(*wish, float64(*share))
		} else {
			p, err = plan.ForWish(*wish)
		}
		if err != nil {
			return usageErrorf("%w", err)
		}
		return out.print(p, func(w io.Writer) {
			writePlanShapes(w, p)
			writePlanMessages(w, p.Chosen)
			writeTradeOff(w, p)
		})
	}
	return command
}

type faultShare float64

func (s *faultShare) Type() string   { return "share" }
func (s *faultShare) String() string { return strconv.FormatFloat(float64(*s), 'g', -1, 64) }

func (s *faultShare) Set(text string) error {
	top, bottom, isFraction := strings.Cut(strings.Replace(text, "%", "/100", 1), "/")
	if !isFraction {
		bottom = "1"
	}
	a, errTop := strconv.ParseFloat(strings.TrimSpace(top), 64)
	b, errBottom := strconv.ParseFloat(strings.TrimSpace(bottom), 64)
	if errTop != nil || errBottom != nil || b == 0 || strings.Contains(strings.TrimSuffix(text, "%"), "%") {
		return errors.New("it is not a share such as 0.2, 20% or 1/5")
	}
	*s = faultShare(a / b)
	return nil
}

func writePlanShapes(w io.Writer, p plan.Plan) {
	fmt.Fprintf(w, "Shapes under protocol %s, with the KB that all nodes send for a transaction:\n\n", p.Protocol)
	fmt.Fprintln(w, "  N\tK\tf\tf/N\td\tslots\tforward\tprepare\tpre-commit\trest\t total\t floor")
	for _, s := range p.Shapes {
		mark := " "
		if s.Shards == p.Chosen.Shards && s.Faults == p.Chosen.Faults {
			mark = "*"
		}
		fmt.Fprintf(w, "%s %d\t%d\t%d\t%.0f%%\t%d\t2^%.0f", mark, s.Nodes, s.Shards, s.Faults, 100*s.FaultShare, s.Degree, math.Log2(float64(s.Capacity)))
		rest := s.BytesPerTx
		for _, phase := range s.Phases[:3] {
			fmt.Fprintf(w, "\t%*.1f", len(phase.Name), phase.BytesPerTx/1000)
			rest -= phase.BytesPerTx
		}
		fmt.Fprintf(w, "\t%4.1f\t%6.1f\t%6.1f\n", rest/1000, s.BytesPerTx/1000, s.FloorBytesPerTx/1000)
	}
	fmt.Fprintln(w, "\nA smaller f fits too. Slots is the most that a shard can hold, at degree d.")
	fmt.Fprintln(w, "The floor is the least that replication sends: one copy to each other node.")
}

func writePlanMessages(w io.Writer, s plan.Shape) {
	fmt.Fprintf(w, "\n* N=%d K=%d f=%d, in blocks of %s (Q=%d):\n\n", s.Nodes, s.Shards, s.Faults, counted(s.TxPerBlock, "transaction"), s.Depth)
	fmt.Fprintf(w, "  phase\tmessage\t%9s\t%9s\t%10s\n", "bytes", "per block", "bytes a tx")
	for _, phase := range s.Phases {
		name := phase.Name
		for _, m := range phase.Messages {
			fmt.Fprintf(w, "  %s\t%s\t%9d\t%9.4g\t%10.1f\n", name, m.Kind, m.Bytes, math.Round(10*m.PerBlock)/10, m.BytesPerTx)
			name = ""
		}
	}
	fmt.Fprintf(w, "  framing\tyamux and TLS\t\t\t%10.1f\n", s.FramingBytesPerTx)
	fmt.Fprintf(w, "  total\t\t\t\t%10.1f\n", s.BytesPerTx)
}

func writeTradeOff(w io.Writer, p plan.Plan) {
	curve, floor := p.TradeOff(), p.Chosen.FloorBytesPerTx
	if len(curve) < 2 {
		return
	}
	least, most := floor, floor
	for _, s := range curve {
		least, most = min(least, s.BytesPerTx), max(most, s.BytesPerTx)
	}
	scale, note := func(bytes float64) float64 { return bytes }, ""
	if most > planChartRange*least {
		scale, note = func(bytes float64) float64 { return math.Log(2 * bytes / least) }, " (log scale)"
	}
	bar := func(block string, bytes float64) string {
		return fmt.Sprintf("%s %.1f", strings.Repeat(block, int(math.Round(planChartWidth*scale(bytes)/scale(most)))), bytes/1000)
	}
	fmt.Fprintf(w, "\nSecurity against communication on %d nodes, in KB a transaction%s:\n\n", p.Chosen.Nodes, note)
	bars := min(len(curve), planChartBars)
	for i := range bars {
		s := curve[i*(len(curve)-1)/(bars-1)]
		fmt.Fprintf(w, "  %4.1f%%\tf=%d\tK=%d\t%s\n", 100*s.FaultShare, s.Faults, s.Shards, bar("█", s.BytesPerTx))
	}
	fmt.Fprintf(w, "  floor\t\t\t%s\n", bar("░", floor))
}
