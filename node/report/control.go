package report

import "weft/chain"

// Action is one of a testnet's controls.
type Action string

// The actions, each with the fields of [Command] that it reads.
const (
	Pause  Action = "pause"
	Resume Action = "resume"
	// Step pauses the network, then runs one phase or one view change.
	Step    Action = "step"
	Pace    Action = "pace"    // PaceMS
	Traffic Action = "traffic" // TPS
	Stop    Action = "stop"    // Nodes
	Start   Action = "start"   // Nodes
	// Wipe deletes the nodes' decided blocks. One that was running starts again, and repairs.
	Wipe Action = "wipe" // Nodes
	// Isolate cuts Nodes off from the rest. They can still reach each other.
	Isolate   Action = "isolate"
	Heal      Action = "heal"
	Byzantine Action = "byzantine" // Nodes, Behaviour
	Inject    Action = "inject"    // Attack
	Faucet    Action = "faucet"    // Address, Coins
)

// Actions lists every action.
func Actions() []Action {
	return []Action{Pause, Resume, Step, Pace, Traffic, Stop, Start, Wipe, Isolate, Heal, Byzantine, Inject, Faucet}
}

// Behaviour is how a node conducts itself.
type Behaviour string

// The behaviours. From InconsistentStrips on they show only when the node leads.
const (
	Honest             Behaviour = "honest"
	Silent             Behaviour = "silent"
	Equivocate         Behaviour = "equivocate"
	SendWrongResults   Behaviour = "wrong-results"
	SendWrongIndicator Behaviour = "wrong-indicator"
	GarbleRepair       Behaviour = "garble-repair"
	InconsistentStrips Behaviour = "inconsistent-strips"
	CutNonHomologous   Behaviour = "non-homologous"
	WithholdStrips     Behaviour = "withhold-strips"
	FalseHashes        Behaviour = "false-hashes"
	DoubleSpend        Behaviour = "double-spend"
	Mint               Behaviour = "mint"
)

// Behaviours lists every behaviour.
func Behaviours() []Behaviour {
	return []Behaviour{
		Honest, Silent, Equivocate, SendWrongResults, SendWrongIndicator, GarbleRepair,
		InconsistentStrips, CutNonHomologous, WithholdStrips, FalseHashes, DoubleSpend, Mint,
	}
}

// Describe says in a line what the behaviour does.
func (b Behaviour) Describe() string {
	return map[Behaviour]string{
		Honest:             "follows the protocol",
		Silent:             "listens, and sends nothing",
		Equivocate:         "votes twice, and as leader proposes two blocks at once",
		SendWrongResults:   "signs false verification results",
		SendWrongIndicator: "signs the opposite of its binary results",
		GarbleRepair:       "answers repair requests with garbage",
		InconsistentStrips: "as leader, cuts different nodes' strips from different blocks",
		CutNonHomologous:   "as leader, has one block verified and another stored",
		WithholdStrips:     "as leader, sends f nodes no strips",
		FalseHashes:        "as leader, lies in the header about f nodes' strips",
		DoubleSpend:        "as leader, lists one coin twice",
		Mint:               "as leader, hides a coin of its own in the padding",
	}[b]
}

// Attack is a bad transaction that a testnet can inject.
type Attack string

// The attacks.
const (
	// Theft is rightly signed, by a key that does not own the coin.
	Theft Attack = "theft"
	// Forgery has a false signature, and is put in past the entry's check.
	Forgery Attack = "forgery"
	// SpendTwice offers one coin to two receivers, through two nodes.
	SpendTwice Attack = "double-spend"
)

// Attacks lists every attack.
func Attacks() []Attack { return []Attack{Theft, Forgery, SpendTwice} }

// Command is an action with its arguments.
type Command struct {
	Action    Action         `json:"-"`
	Nodes     []int          `json:"nodes,omitempty"`
	Behaviour Behaviour      `json:"behaviour,omitempty"`
	Attack    Attack         `json:"attack,omitempty"`
	PaceMS    float64        `json:"pace_ms,omitempty"`
	TPS       float64        `json:"tps,omitempty"`
	Address   *chain.Address `json:"address,omitempty"`
	Coins     int            `json:"coins,omitempty"`
}

// Result is what a command did.
type Result struct {
	Message string `json:"message"`
	// Transactions holds what Inject or Faucet submitted. An injected theft or
	// forgery comes first; valid payments that share its group follow it.
	Transactions []chain.Hash `json:"transactions,omitempty"`
}
