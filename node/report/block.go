package report

import "weft/chain"

// BlockSummary is a decided block in one line.
type BlockSummary struct {
	Height uint64     `json:"height"`
	Hash   chain.Hash `json:"hash"`
	// View is the one that decided the block, under Leader. Proposer built it,
	// and differs from Leader if it was proposed again.
	View     uint64 `json:"view"`
	Leader   int    `json:"leader"`
	Proposer int    `json:"proposer"`
	Time     int64  `json:"time"`  // Unix milliseconds
	Depth    int    `json:"depth"` // Q
	// Confirmed and Invalidated count the listed places whose groups passed and failed.
	Confirmed   int `json:"confirmed"`
	Invalidated int `json:"invalidated"`
}

// Block is a decided block.
type Block struct {
	BlockSummary
	Parent    chain.Hash `json:"parent"`
	FirstSlot uint32     `json:"first_slot"`
	Spends    Spends     `json:"spends"`
	// Indicator is g, as [k][l], with 1 for a group that failed.
	Indicator [][]int `json:"indicator"`
	// Verdicts covers the listed places of the failed groups, and any empty
	// place that made one fail. Every other listed place was confirmed.
	Verdicts []Verdict `json:"verdicts"`
}

// Spends is a spend list as [k][r][l]: the slot spent, or nil for an empty place.
type Spends [][][]*uint32

// NewSpends lays out a header's spend list.
func NewSpends(h *chain.Header) Spends {
	slots := append([]uint32(nil), h.Spends...)
	spends := make(Spends, h.Shards())
	for from := range spends {
		spends[from] = make([][]*uint32, h.Shards())
		for to := range spends[from] {
			spends[from][to] = make([]*uint32, h.Depth)
		}
	}
	for p := range h.Listed() {
		spends[p.From][p.To][p.Layer] = &slots[p.Index(h.Shards(), h.Depth)]
	}
	return spends
}

// Summarize describes a checked decision.
func Summarize(p chain.Params, d chain.Decision) BlockSummary {
	h, view := d.Header, d.Certificate.View
	s := BlockSummary{
		Height: h.Height, Hash: d.Hash(), View: view, Leader: p.Leader(view),
		Proposer: h.Proposer, Time: h.Time, Depth: h.Depth,
	}
	s.Confirmed, s.Invalidated = h.Outcome(d.Indicator())
	return s
}

// Finding is how a place fared.
type Finding string

// The findings.
const (
	Valid Finding = "valid"
	Empty Finding = "empty"
	// Culprit failed a check, and took its group with it.
	Culprit Finding = "invalid"
	// Collateral passed both checks in a group that failed. In a non-homologous
	// block every place is collateral.
	Collateral Finding = "collateral"
	// Unknown is in a failed group whose result strips are not decoded, or not yet.
	Unknown Finding = "unknown"
)

// Verdict is the finding for one place. It is for display: no certificate covers it.
type Verdict struct {
	chain.Place
	Finding Finding `json:"verdict"`
	// Failed names a culprit's failed checks: "address", "signature" or both.
	Failed []string `json:"failed,omitempty"`
}

// PlaceDetail is all that a node knows about one place of a decided block.
type PlaceDetail struct {
	Height uint64 `json:"height"`
	Verdict
	// Spent is the coin listed, and Owner the address that its slot holds.
	Spent *chain.Coin    `json:"spent,omitempty"`
	Owner *chain.Address `json:"owner,omitempty"`
	// Receiver is the address decoded from the incoming strips, unless that is zero.
	Receiver *chain.Address `json:"receiver,omitempty"`
	Made     *chain.Coin    `json:"made,omitempty"`
	// Transaction holds the plain bytes, which only an entry has, and only for its recent ones.
	Transaction chain.Hex `json:"transaction,omitempty"`
}
