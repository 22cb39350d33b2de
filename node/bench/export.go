package bench

import (
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
)

// WriteCSV writes a row for each result, under the JSON fields' names.
func WriteCSV(w io.Writer, results []Result) error {
	var rows [][]string
	for i, r := range results {
		var names, values []string
		add := func(name string, value any) { names, values = append(names, name), append(values, fmt.Sprint(value)) }
		number := func(name string, value float64) { add(name, math.Round(value*1000)/1000) }
		add("protocol", r.Protocol)
		add("nodes", r.Nodes)
		add("shards", r.Shards)
		add("faults", r.Faults)
		add("virtual", r.Virtual)
		add("blocks", r.Blocks)
		add("confirmed", r.Confirmed)
		number("tx_per_second", r.TxPerSecond)
		number("bytes_per_tx", r.BytesPerTx)
		add("replication_floor_bytes_per_tx", int(r.FloorPerTx))
		number("messages_per_block", r.MessagesPerBlock)
		number("consensus_messages_per_block", r.ConsensusMessagesPerBlock)
		number("fill", r.Fill)
		number("latency_ms_p50", r.LatencyP50)
		number("busiest_node_share", r.BusiestShare)
		number("cpu_us_per_tx", r.CPUPerTx)
		for _, kind := range slices.Sorted(maps.Keys(r.ByKind)) {
			number("bytes_per_tx_"+strings.ReplaceAll(kind, "-", "_"), r.ByKind[kind])
		}
		if i == 0 {
			rows = append(rows, names)
		}
		rows = append(rows, values)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// WriteChart draws bytes a transaction against N as SVG, beside the replication floor.
func WriteChart(w io.Writer, results []Result) error {
	const width, height, left, right, top, bottom = 720, 400, 70, 610, 50, 345
	results = slices.SortedFunc(slices.Values(results), func(a, b Result) int { return a.Nodes - b.Nodes })
	most := 1.0
	for _, r := range results {
		most = max(most, r.BytesPerTx/1000, r.FloorPerTx/1000)
	}
	last := results[len(results)-1]
	x := func(nodes int) float64 { return left + (right-left)*float64(nodes)/float64(last.Nodes) }
	y := func(kb float64) float64 { return bottom - (bottom-top)*kb/most }

	var svg strings.Builder
	draw := func(format string, args ...any) { fmt.Fprintf(&svg, format+"\n", args...) }
	draw(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="sans-serif" font-size="13">`, width, height)
	draw(`<rect width="%d" height="%d" fill="white"/>`, width, height)
	draw(`<text x="%d" y="26" font-size="16">KB that all nodes send for one transaction</text>`, left)
	step := math.Pow(10, math.Floor(math.Log10(most/2.5)))
	if most/step > 10 {
		step *= 2
	}
	for kb := 0.0; kb <= most; kb += step {
		draw(`<path d="M%d %.1fH%d" stroke="#ddd"/><text x="%d" y="%.1f" text-anchor="end">%g</text>`, left, y(kb), right, left-8, y(kb)+4, kb)
	}
	for _, r := range results {
		draw(`<text x="%.1f" y="%d" text-anchor="middle">%d</text>`, x(r.Nodes), bottom+20, r.Nodes)
	}
	draw(`<text x="%d" y="%d" text-anchor="middle">nodes</text>`, (left+right)/2, bottom+42)
	for _, line := range []struct {
		name, colour string
		bytes        func(Result) float64
	}{
		{"replication", "#c2410c", func(r Result) float64 { return r.FloorPerTx }},
		{"coded", "#0f766e", func(r Result) float64 { return r.BytesPerTx }},
	} {
		var points []string
		for _, r := range results {
			px, py := x(r.Nodes), y(line.bytes(r)/1000)
			points = append(points, fmt.Sprintf("%.1f,%.1f", px, py))
			draw(`<circle cx="%.1f" cy="%.1f" r="3.5" fill="%s"/>`, px, py, line.colour)
		}
		kb := line.bytes(last) / 1000
		draw(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`, strings.Join(points, " "), line.colour)
		draw(`<text x="%d" y="%.1f" fill="%s">%s<tspan x="%[1]d" dy="15">%.0[5]f KB</tspan></text>`, right+10, y(kb)-3, line.colour, line.name, kb)
	}
	draw(`</svg>`)
	_, err := io.WriteString(w, svg.String())
	return err
}
