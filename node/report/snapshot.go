package report

import "weft/chain"

// Snapshot is a network at one moment: all that a dashboard draws. On a testnet
// it gathers each node's report on itself. A lone node knows less about the
// others, and less about a round that it does not lead.
type Snapshot struct {
	Status Status `json:"status"`
	// PaceMS and TrafficTPS are the testnet's settings.
	PaceMS     float64 `json:"pace_ms"`
	TrafficTPS float64 `json:"traffic_tps"`

	Nodes []NodeStatus `json:"nodes"`
	// Round is the view under way, from its leader if that can be asked. While a
	// leader has not yet proposed, it is the view before if that was decided.
	Round Round `json:"round"`
	// Coding is the followed node's work on the last block with transactions that
	// it judged, or on the last block if there has been none.
	Coding *Coding `json:"coding,omitempty"`

	// Latest is the last decided block that listed a transaction, among the recent ones, or else the last.
	Latest *Block `json:"latest,omitempty"`
	// Blocks, Views and Events hold the recent ones, the latest last. Events
	// leaves out phases, votes and blocks, and tells a fault once however many nodes saw it.
	Blocks []BlockSummary `json:"blocks"`
	Views  []ViewRecord   `json:"views"`
	Events []Event        `json:"events"`

	Rates Rates `json:"rates"`
}

// Rates are measured over the recent blocks. Each is 0 until there is something to measure.
type Rates struct {
	TxPerSecond float64 `json:"tx_per_second"`
	// BytesPerTx is what was sent through libp2p, over confirmed transactions: by
	// all nodes on a testnet, and by itself on a lone node.
	BytesPerTx float64 `json:"bytes_per_tx"`
	// FloorBytesPerTx is what replication cannot go below, for the same nodes.
	FloorBytesPerTx float64 `json:"replication_floor_bytes_per_tx"`
	// Fill is listed places over all places.
	Fill float64 `json:"fill"`
}

// NodeState is where a node is in its life.
type NodeState string

// The states.
const (
	Running NodeState = "running"
	// Repairing is running, behind a height that it knows to be decided.
	Repairing NodeState = "repairing"
	Stopped   NodeState = "stopped"
	// Failed stopped by itself, for the reason in Problem.
	Failed NodeState = "failed"
	// Connected and Unreachable are all that a lone node can say of a peer. Its
	// Height and View are then the last that it told, and the rest is blank.
	Connected   NodeState = "connected"
	Unreachable NodeState = "unreachable"
)

// Up reports whether a node in this state takes part.
func (s NodeState) Up() bool { return s == Running || s == Repairing || s == Connected }

// NodeStatus is one node's report on itself.
type NodeStatus struct {
	Node      int       `json:"node"`
	State     NodeState `json:"state"`
	Problem   string    `json:"problem,omitempty"`
	Behaviour Behaviour `json:"behaviour,omitempty"`
	Isolated  bool      `json:"isolated"`
	// Voting is false for a node that lost its safety record.
	Voting bool `json:"voting"`
	Peers  int  `json:"peers"`

	Height uint64      `json:"height"`
	View   uint64      `json:"view"`
	Phase  chain.Phase `json:"phase"`
	// Prepared is its highest prepare QC, and Locked its lock.
	Prepared *chain.Ballot `json:"prepared,omitempty"`
	Locked   *chain.Ballot `json:"locked,omitempty"`
	// TimerMS is how long the current phase may take, and TimerLeftMS what is left of that.
	TimerMS     float64 `json:"timer_ms"`
	TimerLeftMS float64 `json:"timer_left_ms"`

	Pending      int      `json:"pending"`
	StorageBytes int64    `json:"storage_bytes"`
	Counters     Counters `json:"counters"`
}

// Counters only grow while a node runs, and start at 0 when it starts.
type Counters struct {
	// SentBytes and ReceivedBytes are counted at libp2p, framing included.
	SentBytes     uint64 `json:"sent_bytes"`
	ReceivedBytes uint64 `json:"received_bytes"`
	// Sent and Received count encoded messages, by the names of [wire.Kind].
	Sent     map[string]Flow `json:"sent"`
	Received map[string]Flow `json:"received"`

	Blocks      uint64 `json:"blocks"`
	Places      uint64 `json:"places"`
	Confirmed   uint64 `json:"confirmed"`
	Invalidated uint64 `json:"invalidated"`
	ViewChanges uint64 `json:"view_changes"`
	Repaired    uint64 `json:"repaired"`
	Faults      uint64 `json:"faults"`
	// Phases holds the time spent in each phase, by its name.
	Phases map[string]Span `json:"phases"`
}

// Flow is a number of messages and their bytes.
type Flow struct {
	Messages uint64 `json:"messages"`
	Bytes    uint64 `json:"bytes"`
}

// Span is how often something was timed, and the sum of the times.
type Span struct {
	Count   uint64  `json:"count"`
	Seconds float64 `json:"seconds"`
}

// Round is one view as one node sees it.
type Round struct {
	View   uint64      `json:"view"`
	Height uint64      `json:"height"`
	Leader int         `json:"leader"`
	Phase  chain.Phase `json:"phase"`
	// FromLeader is set if the leader gave this report. Only the leader sees votes;
	// another node knows the prepare voters from the quorum I, and no others.
	FromLeader bool `json:"from_leader"`
	// Header is nil until the block is proposed. Again marks a header of an earlier view.
	Header *chain.Header `json:"header,omitempty"`
	Again  bool          `json:"again"`
	// Tallies is for prepare, pre-commit and commit, in that order.
	Tallies [3]Tally `json:"tallies"`
	// TimedOut lists the nodes that gave up on the view.
	TimedOut []int `json:"timed_out"`
	// Indicator is the merged g, from the commit phase on.
	Indicator chain.Indicator `json:"indicator,omitempty"`
	// Down and Up count the reporting node's consensus messages of this view, from
	// and to the leader, for prepare, pre-commit, commit and decide.
	Down [4]Flow `json:"down"`
	Up   [4]Flow `json:"up"`
}

// Tally is one phase's votes.
type Tally struct {
	Voters    []int `json:"voters"`
	Certified bool  `json:"certified"`
}

// ViewRecord is a view that has ended.
type ViewRecord struct {
	Round
	// Decided is false if it ended in a timeout certificate, for the reason in Failure.
	Decided bool   `json:"decided"`
	Failure string `json:"failure,omitempty"`
	// Refused is set if Failure is a node's reason for refusing what the leader sent.
	Refused    bool    `json:"refused,omitempty"`
	DurationMS float64 `json:"duration_ms"`
	// Depth is the header's Q. The header itself is left out.
	Depth int `json:"depth"`
}

// SampleSize is how many bytes of a strip a [Coding] shows.
const SampleSize = 48

// Coding is what one node computed for one block.
type Coding struct {
	Node   int           `json:"node"`
	View   uint64        `json:"view"`
	Header *chain.Header `json:"header"`
	// Coefficients is the node's column of the Lagrange matrix.
	Coefficients chain.Hex `json:"coefficients"`
	// OutgoingBytes and IncomingBytes are the lengths of its strips.
	OutgoingBytes int `json:"outgoing_bytes"`
	IncomingBytes int `json:"incoming_bytes"`
	// Sample is the first listed place. Outgoing and Incoming are the start of the
	// coded places that mix it: the K rows at (To, Layer), and the K columns at (From, Layer).
	Sample   chain.Place `json:"sample"`
	Outgoing chain.Hex   `json:"outgoing"`
	Incoming chain.Hex   `json:"incoming"`
	// Column holds what each node of the quorum I sent it.
	Column     []ColumnEntry `json:"column"`
	Homologous bool          `json:"homologous"`
	// Vector is its binary results.
	Vector chain.Indicator `json:"vector"`
	// Partials holds the binary results that the leader received, by node, and
	// Merged the indicator. Either is nil until known; a lone node has only its own
	// partial, unless it led.
	Partials []chain.Indicator `json:"partials"`
	Merged   chain.Indicator   `json:"merged,omitempty"`
}

// ColumnEntry is one node's contribution to another's column.
type ColumnEntry struct {
	Node int `json:"node"`
	// Fingerprint is its w, and Matches whether that equals the receiver's u.
	Fingerprint chain.Hex `json:"fingerprint"`
	Matches     bool      `json:"matches"`
	// Result is its symbol of the result word at the sample's layer.
	Result    chain.Hex `json:"result"`
	Corrected bool      `json:"corrected"`
}
