package chain

import (
	"fmt"
	"slices"
	"sync"

	"weft/chain/fingerprint"
	"weft/chain/gf256"
	"weft/chain/lagrange"
)

const (
	// ResultSize is one place's result: checkAddr and checkSig, each shrunk to a fingerprint.
	ResultSize = 2 * fingerprint.Size
	// verifyBatch is how many places are verified together: enough to share the
	// hash tables' rows, and few enough for the residuals to stay in cache.
	verifyBatch = 64
)

var residualPool = sync.Pool{New: func() any { return new([verifyBatch]Residual) }}

// Verify runs the verification polynomial on this node's coded outgoing strip
// and coded shard, for a header that [Ledger.Admit] accepted. It returns the
// coded result strip: K·Q results in the order (r, l).
//
// Each column's results are scaled by a factor drawn from the header's hash, so
// a leader cannot craft invalid transactions that cancel at a chosen node.
func (l *Ledger) Verify(h *Header, outgoing []byte) []byte {
	results := make([]byte, h.Groups()*ResultSize)
	if h.Depth == 0 {
		return results
	}
	hash := h.Hash()
	key := fingerprint.NewKey(drawElement("result key", hash[:]))
	factors := make([]fingerprint.Element, l.rules.Shards)
	for to := range factors {
		factors[to] = drawElement("column factor", hash[:], []byte{byte(to)})
	}
	residuals := residualPool.Get().(*[verifyBatch]Residual)
	defer residualPool.Put(residuals)
	rest, at := results, 0
	for batch := range slices.Chunk(l.codedInputs(h, outgoing), verifyBatch) {
		Residuals(batch, residuals[:len(batch)])
		for i := range batch {
			for _, check := range [][]byte{residuals[i].Addr[:], residuals[i].Sig[:]} {
				result := fingerprint.Mul(factors[at/h.Depth], key.Sum(check))
				rest = rest[copy(rest, result[:]):]
			}
			at++
		}
	}
	return results
}

// codedInputs builds each place's lookup, one and context from the spend list,
// and encodes them at this node's point. An empty place gives zeros.
func (l *Ledger) codedInputs(h *Header, outgoing []byte) []Input {
	r, fetch := l.rules, l.fetcher()
	inputs := make([]Input, h.Groups())
	var terms []lookup
	for at := range inputs {
		in, to := &inputs[at], at/h.Depth
		in.Body, terms = (*Body)(outgoing[at*BodySize:]), terms[:0]
		for from, weight := range r.Code.Row(l.node) {
			slot := h.Spends[Place{from, to, at % h.Depth}.Index(r.Shards, h.Depth)]
			if slot == Empty {
				continue
			}
			context := Envelope{Coin: Coin{Community: uint8(from), Slot: slot}, To: uint8(to)}.Context(r.ChainID)
			gf256.MulAdd(in.Context[:], context[:], weight)
			in.One ^= weight
			terms = append(terms, lookup{slot, weight})
		}
		in.Fetched = fetch(terms)
	}
	return inputs
}

// EntrySize is the length of what one node computes for one other: the
// fingerprint w, then the Q results c.
func EntrySize(depth int) int { return fingerprint.Size + depth*ResultSize }

// Row returns node i's row of the paper's matrices W and C: for each node j, the
// fingerprints of i's outgoing tiny blocks and its results, encoded at j's point.
func (c Checker) Row(outgoing, results []byte) [][]byte {
	r, depth := c.rules, c.header.Depth
	plain := cut(make([]byte, r.Shards*EntrySize(depth)), r.Shards)
	tinyResults := cut(results, r.Shards)
	narrow := make([]byte, depth*r.Width())
	for to, tiny := range cut(outgoing, r.Shards) {
		for layer := range depth {
			copy(narrow[layer*r.Width():], tiny[layer*BodySize:][:r.Width()])
		}
		w := c.key.Sum(narrow)
		copy(plain[to], w[:])
		copy(plain[to][fingerprint.Size:], tinyResults[to])
	}
	row := cut(make([]byte, r.Nodes*EntrySize(depth)), r.Nodes)
	r.Code.Encode(row, plain)
	return row
}

// Judgement is what a node concludes from its column.
type Judgement struct {
	// Vector is the node's binary results: its partial indicator before signing.
	Vector Indicator
	// Mismatched lists the nodes whose w differs from this node's u.
	Mismatched []int
	// Homologous is false if more than f mismatch: the leader cut the two kinds
	// of strip from different blocks, and Vector is all ones.
	Homologous bool
	// Corrected lists the nodes whose results were wrong. They are proven liars.
	Corrected []int
}

// Judge takes a node's incoming strip and its column: the entries, each of
// [EntrySize], that a quorum of senders computed for it.
func (c Checker) Judge(incoming []byte, senders []int, column [][]byte) (Judgement, error) {
	r, h := c.rules, c.header
	j := Judgement{Vector: NewBits(h.Groups())}
	tiny := make([]fingerprint.Element, r.Shards)
	for from, block := range cut(incoming, r.Shards) {
		tiny[from] = c.key.Sum(block)
	}
	words := make([][]byte, len(senders))
	for i, sender := range senders {
		if fingerprint.Element(column[i]) != c.encodeAt(sender, tiny) {
			j.Mismatched = append(j.Mismatched, sender)
		}
		words[i] = column[i][fingerprint.Size:]
	}
	if j.Homologous = len(j.Mismatched) <= r.Faults; !j.Homologous {
		for group := range h.Groups() {
			j.Vector.Set(group)
		}
		return j, nil
	}

	rows, wrong, err := lagrange.Decode(r.points(senders), words, r.Dimension(h.FirstSlot), r.Faults, r.communityPoints())
	if err != nil {
		return j, fmt.Errorf("the results do not decode: %w", err)
	}
	for _, i := range wrong {
		j.Corrected = append(j.Corrected, senders[i])
	}
	for from, row := range rows {
		for layer := range h.Depth {
			if [ResultSize]byte(row[layer*ResultSize:]) != [ResultSize]byte{} {
				j.Vector.Set(Place{From: from, Layer: layer}.Group(h.Depth))
			}
		}
	}
	return j, nil
}

// DecodeChecks finds how each place of a block fared, in the order of
// [Place.Index], from the result strips of different nodes. It trusts only a
// polynomial that (K−1)·d+1+f of them agree with.
func (r *Rules) DecodeChecks(h *Header, results []Strip) ([]Checks, error) {
	var points []byte
	var words [][]byte
	for _, s := range results {
		if len(s.Data) == h.Groups()*ResultSize {
			points, words = append(points, r.Code.Point(s.Node)), append(words, s.Data)
		}
	}
	dimension := r.Dimension(h.FirstSlot)
	spare := len(words) - dimension - r.Faults
	if spare < 0 {
		return nil, fmt.Errorf("%d result strips are too few: it takes %d", len(words), dimension+r.Faults)
	}
	rows, _, err := lagrange.Decode(points, words, dimension, min(spare, r.Faults), r.communityPoints())
	if err != nil {
		return nil, fmt.Errorf("the result strips do not decode: %w", err)
	}
	checks := make([]Checks, 0, len(h.Spends))
	for _, row := range rows {
		for result := range slices.Chunk(row, ResultSize) {
			checks = append(checks, Checks{
				Address:   fingerprint.Element(result) == fingerprint.Element{},
				Signature: fingerprint.Element(result[fingerprint.Size:]) == fingerprint.Element{},
			})
		}
	}
	return checks, nil
}
