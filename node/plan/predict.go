package plan

import (
	"crypto/ed25519"
	"math/bits"
	"slices"

	"weft/chain"
	"weft/chain/fingerprint"
	"weft/chain/threshold"
	"weft/node/wire"
)

// What the transport adds to a frame: its length, a yamux header for each
// chunk, and a TLS 1.3 header, type and tag for each record.
const (
	lengthPrefix            = 4
	yamuxHeader, yamuxChunk = 12, 64 << 10
	tlsOverhead, tlsRecord  = 22, 16 << 10
)

// typicalView stands for a view or height. Its encoding has 3 bytes, as from 256 to 65,535.
const typicalView = 1000

// Shape is a network with what it sends for full blocks of valid payments, when
// they all come through one entry and no view fails.
type Shape struct {
	params chain.Params

	Nodes      int     `json:"nodes"`
	Shards     int     `json:"shards"`
	Faults     int     `json:"faults"`
	FaultShare float64 `json:"fault_share"`
	// Degree is d once each shard has Capacity slots.
	Degree   int    `json:"degree"`
	Capacity uint32 `json:"capacity"`
	// Depth is Q, and TxPerBlock K²·Q.
	Depth      int `json:"depth"`
	TxPerBlock int `json:"tx_per_block"`

	// BytesPerTx is what all nodes send: the phases and their framing.
	BytesPerTx        float64 `json:"bytes_per_tx"`
	Phases            []Phase `json:"phases"`
	FramingBytesPerTx float64 `json:"framing_bytes_per_tx"`
	// FloorBytesPerTx is one copy of a transaction for every node but one.
	FloorBytesPerTx float64 `json:"replication_floor_bytes_per_tx"`
}

// Phase is a phase of a view, or what comes before or after it.
type Phase struct {
	Name       string    `json:"name"`
	BytesPerTx float64   `json:"bytes_per_tx"`
	Messages   []Message `json:"messages"`
}

// Message is one kind of message. PerBlock is a mean, since the entry leads one
// view in N and then forwards nothing.
type Message struct {
	Kind       string  `json:"kind"`
	Bytes      int     `json:"bytes"`
	PerBlock   float64 `json:"per_block"`
	BytesPerTx float64 `json:"bytes_per_tx"`
}

// Predict takes valid parameters.
func Predict(p chain.Params) Shape {
	b := newBlank(p)
	s := Shape{
		params: p, Nodes: p.Nodes, Shards: p.Shards, Faults: p.Faults, FaultShare: float64(p.Faults) / float64(p.Nodes),
		Degree: p.Degree(p.Capacity()), Capacity: p.Capacity(), Depth: b.depth, TxPerBlock: p.Shards * b.groups,
		FloorBytesPerTx: float64((p.Nodes - 1) * chain.TransactionSize),
	}
	peers := float64(p.Nodes - 1)
	forwarded, batch := peers/float64(p.Nodes), min(wire.MaxBodies, s.TxPerBlock)
	pulls := forwarded * float64(s.TxPerBlock) / float64(batch)
	// The entry settles payments from K strips, one of them its own.
	reads := float64(p.Shards - 1)
	read := wire.Request{Purpose: wire.ForReading, From: typicalView, Count: 1}

	s.add("forward",
		flow{forwarded, &wire.Offer{View: typicalView, Fresh: make(wire.Envelopes, s.TxPerBlock*chain.EnvelopeSize)}},
		flow{pulls, &wire.Pull{View: typicalView, Envelopes: make(wire.Envelopes, batch*chain.EnvelopeSize)}},
		flow{pulls, &wire.Bodies{View: typicalView, Transactions: repeat(batch, make([]byte, chain.TransactionSize))}})
	s.add("prepare", flow{peers, b.prepare()}, flow{peers, b.prepareVote()})
	s.add("pre-commit", flow{peers, b.preCommit()}, flow{peers, b.preCommitVote()})
	s.add("commit", flow{peers, b.commit()}, flow{peers, &wire.Vote{Ballot: b.certificate(chain.Commit).Ballot}})
	s.add("decide", flow{peers, &wire.Decide{Certificate: b.certificate(chain.Commit)}}, flow{peers, &wire.NewView{Standing: b.standing()}})
	s.add("read", flow{reads, &read}, flow{reads, &wire.Answer{Request: read, Strips: [][]byte{b.incoming()}}})
	return s
}

type flow struct {
	perBlock float64
	message  wire.Message
}

func (s *Shape) add(name string, flows ...flow) {
	phase := Phase{Name: name}
	for _, f := range flows {
		size, perTx := len(wire.Encode(f.message)), f.perBlock/float64(s.TxPerBlock)
		m := Message{Kind: f.message.Kind().String(), Bytes: size, PerBlock: f.perBlock, BytesPerTx: perTx * float64(size)}
		phase.Messages, phase.BytesPerTx = append(phase.Messages, m), phase.BytesPerTx+m.BytesPerTx
		s.FramingBytesPerTx += perTx * float64(framing(size))
		s.BytesPerTx += perTx * float64(size+framing(size))
	}
	s.Phases = append(s.Phases, phase)
}

func framing(frame int) int {
	return lengthPrefix + yamuxHeader*(frame/yamuxChunk+1) + tlsOverhead*(frame/tlsRecord+1)
}

// blank makes the consensus messages of a full block.
type blank struct {
	chain.Params
	depth, groups int
}

func newBlank(p chain.Params) blank {
	depth := p.DepthLimit(0)
	return blank{p, depth, p.Shards * depth}
}

func repeat[T any](count int, item T) []T { return slices.Repeat([]T{item}, count) }

func (b blank) certificate(phase chain.Phase) chain.Certificate {
	ballot := chain.Ballot{Phase: phase, View: typicalView, Height: typicalView}
	switch phase {
	case chain.PreCommit:
		ballot.Detail = chain.NewBits(b.Nodes)
	case chain.Commit:
		ballot.Detail = chain.NewBits(b.groups)
	}
	return chain.Certificate{Ballot: ballot}
}

func (b blank) standing() wire.Standing {
	return wire.Standing{Opened: new(b.certificate(chain.Commit))}
}

func (b blank) incoming() []byte { return make([]byte, b.groups*b.Width()) }

func (b blank) segments() []threshold.Signature {
	rules := chain.Rules{Params: b.Params}
	return make([]threshold.Signature, len(rules.Claims(chain.Hash{}, chain.NewBits(b.groups), b.groups)))
}

func (b blank) prepare() *wire.Prepare {
	sum := chain.Checksum{Hashes: make([]chain.Hash, b.Nodes), Fingerprints: make([]fingerprint.Element, b.Shards)}
	return &wire.Prepare{
		Standing: b.standing(),
		Header:   &chain.Header{Depth: b.depth, Spends: make([]uint32, b.Shards*b.groups), Outgoing: sum, Incoming: sum},
		Strips:   chain.Strips{Outgoing: make([]byte, b.groups*chain.BodySize), Incoming: b.incoming()},
	}
}

func (b blank) prepareVote() *wire.PrepareVote {
	return &wire.PrepareVote{
		Vote: wire.Vote{Ballot: b.certificate(chain.Prepare).Ballot},
		Row:  repeat(b.Nodes, make([]byte, chain.EntrySize(b.depth))), Signature: make([]byte, ed25519.SignatureSize),
	}
}

// preCommit has the N−f entries of a leader that does not wait for more.
func (b blank) preCommit() *wire.PreCommit {
	entry := wire.SignedEntry{
		Entry: make([]byte, chain.EntrySize(b.depth)), Signature: make([]byte, ed25519.SignatureSize),
		Path: make([]byte, bits.Len(uint(b.Nodes-1))*len(chain.Hash{})),
	}
	return &wire.PreCommit{Certificate: b.certificate(chain.Prepare), Quorum: chain.NewBits(b.Nodes), Column: repeat(b.Quorum(), entry)}
}

func (b blank) preCommitVote() *wire.PreCommitVote {
	return &wire.PreCommitVote{Vote: wire.Vote{Ballot: b.certificate(chain.PreCommit).Ballot}, Vector: chain.NewBits(b.groups), Shares: b.segments()}
}

func (b blank) commit() *wire.Commit {
	return &wire.Commit{Certificate: b.certificate(chain.PreCommit), Indicator: chain.NewBits(b.groups), Signatures: b.segments()}
}
