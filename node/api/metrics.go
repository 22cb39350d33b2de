package api

import (
	"context"
	"maps"
	"net/http"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"weft/chain"
	"weft/node/report"
)

// metrics takes one snapshot for a scrape, so that all its figures agree. The
// registry is the scrape's own: nodes in one process share none.
func (h *handler) metrics(w http.ResponseWriter, r *http.Request) error {
	ctx, cancel := context.WithTimeout(r.Context(), answerTimeout)
	defer cancel()
	snapshot, err := h.service.Snapshot(ctx, -1)
	if err != nil {
		return err
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{snapshot}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	allowWrite(w)
	promhttp.HandlerFor(registry, promhttp.HandlerOpts{}).ServeHTTP(w, r)
	return nil
}

type collector struct{ snapshot report.Snapshot }

// Describe is silent, which tells the registry that the metrics vary with the snapshot.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	s := c.snapshot
	own := series{out, prometheus.Labels{"node": strconv.Itoa(s.Status.Node)}}
	own.with("chain_id", s.Status.ChainID.String()).with("protocol", s.Status.Protocol).gauge("chain_info", "The chain that the answering node is on.", 1)
	own.gauge("supply_coins", "Live coins.", float64(s.Status.Supply))
	own.gauge("shard_slots", "The length of each shard.", float64(s.Status.Slots))
	own.gauge("degree", "The degree d of the verification polynomial.", float64(s.Status.Degree))
	own.gauge("stalled", "1 while no block or payment can go through.", flag(s.Status.Stall != ""))
	own.gauge("paused", "1 while a testnet is paused.", flag(s.Status.Paused))
	own.gauge("block_fill_ratio", "Listed places over all places, in the recent blocks.", s.Rates.Fill)
	for _, n := range s.Nodes {
		collectNode(series{out, prometheus.Labels{"node": strconv.Itoa(n.Node)}}, n)
	}
}

func collectNode(m series, n report.NodeStatus) {
	m.gauge("node_up", "1 if the node takes part, as far as the answering one can tell.", flag(n.State.Up()))
	m.gauge("height", "The last decided height.", float64(n.Height))
	m.gauge("view", "The current view.", float64(n.View))
	if n.State != report.Running && n.State != report.Repairing {
		return // zeros would pass for measurements
	}
	for phase := chain.NewView; phase <= chain.Timeout; phase++ {
		m.with("phase", phase.String()).gauge("phase", "1 for the phase that the node is in.", flag(phase == n.Phase))
	}
	m.gauge("repairing", "1 while the node is behind a height that it knows to be decided.", flag(n.State == report.Repairing))
	m.gauge("voting", "0 for a node that lost its safety record.", flag(n.Voting))
	m.gauge("peers", "Connected validators.", float64(n.Peers))
	m.gauge("pending_transactions", "Transactions that wait at this entry.", float64(n.Pending))
	m.gauge("storage_bytes", "The size of the node's store.", float64(n.StorageBytes))

	c := n.Counters
	m.counter("blocks_total", "Blocks decided.", c.Blocks)
	m.counter("places_total", "Places in those blocks, empty ones included.", c.Places)
	m.counter("confirmed_transactions_total", "Listed places whose groups passed.", c.Confirmed)
	m.counter("invalidated_transactions_total", "Listed places whose groups failed, collateral included.", c.Invalidated)
	m.counter("view_changes_total", "Views that ended in a timeout.", c.ViewChanges)
	m.counter("repaired_blocks_total", "Blocks whose strips were rebuilt from other nodes'.", c.Repaired)
	m.counter("faults_total", "Faults of other nodes that this one refused or corrected.", c.Faults)
	collectTraffic(m.with("direction", "sent"), c.SentBytes, c.Sent)
	collectTraffic(m.with("direction", "received"), c.ReceivedBytes, c.Received)
	for phase, span := range c.Phases {
		desc := m.with("phase", phase).desc("phase_duration_seconds", "Time spent in each phase.")
		m.out <- prometheus.MustNewConstSummary(desc, span.Count, span.Seconds, nil)
	}
}

func collectTraffic(m series, total uint64, kinds map[string]report.Flow) {
	m.counter("network_bytes_total", "Bytes through libp2p, framing included.", total)
	for kind, flow := range kinds {
		m.with("kind", kind).counter("messages_total", "Messages, by kind.", flow.Messages)
		m.with("kind", kind).counter("message_bytes_total", "Bytes of encoded messages, by kind.", flow.Bytes)
	}
}

// series emits metrics under a set of labels.
type series struct {
	out    chan<- prometheus.Metric
	labels prometheus.Labels
}

func (s series) with(label, value string) series {
	labels := prometheus.Labels{label: value}
	maps.Copy(labels, s.labels)
	return series{s.out, labels}
}

func (s series) desc(name, help string) *prometheus.Desc {
	return prometheus.NewDesc("weft_"+name, help, nil, s.labels)
}

func (s series) gauge(name, help string, value float64) {
	s.out <- prometheus.MustNewConstMetric(s.desc(name, help), prometheus.GaugeValue, value)
}

func (s series) counter(name, help string, value uint64) {
	s.out <- prometheus.MustNewConstMetric(s.desc(name, help), prometheus.CounterValue, float64(value))
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}
