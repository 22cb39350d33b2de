package repair

import (
	"slices"
	"time"

	"golang.org/x/time/rate"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/wire"
)

// Each peer may make RequestBurst requests at once, and RequestsPerSecond from then on.
const (
	RequestsPerSecond = 200
	RequestBurst      = 64
)

// Blocks is a node's stored chain.
type Blocks interface {
	Block(height uint64) (consensus.Block, error)
}

// Server answers other nodes' requests.
type Server struct {
	rules   *chain.Rules
	ledger  *chain.Ledger
	blocks  Blocks
	replica *consensus.Replica
	limits  []*rate.Limiter
}

// NewServer serves the blocks up to the ledger's height, and the strips that the replica holds.
func NewServer(r *chain.Rules, l *chain.Ledger, blocks Blocks, replica *consensus.Replica) *Server {
	s := &Server{rules: r, ledger: l, blocks: blocks, replica: replica}
	for range r.Nodes {
		s.limits = append(s.limits, rate.NewLimiter(RequestsPerSecond, RequestBurst))
	}
	return s
}

// Answer answers a request: with nothing, if the peer is over its limit. An error is the store's.
func (s *Server) Answer(now time.Duration, from int, q *wire.Request) (*wire.Answer, error) {
	a := &wire.Answer{Request: *q}
	if q.From == 0 || q.Purpose > wire.ForVerdicts || !s.limits[from].AllowN(time.Unix(0, int64(now)), 1) {
		return a, nil
	}
	if q.Purpose == wire.ForProposal {
		if held, _, ok := s.replica.Holding(q.Last); ok {
			a.Strips = [][]byte{slices.Concat(held.Strips.Outgoing, held.Strips.Incoming)}
		}
		return a, nil
	}
	size := 0
	for i := 0; i < int(q.Count) && FitsBatch(i, size); i++ {
		b, ok, err := s.block(q.From+uint64(i), q)
		if err != nil || !ok {
			return a, err
		}
		switch q.Purpose {
		case wire.ForHeaders:
			a.Decisions = append(a.Decisions, b.Decision)
			size += chain.HeaderSize(s.rules.Nodes, s.rules.Shards, b.Header.Depth) + len(b.Indicator())
		case wire.ForVerdicts:
			a.Strips, size = append(a.Strips, b.Results), size+len(b.Results)
		default:
			a.Strips, size = append(a.Strips, b.Strip), size+len(b.Strip)
		}
	}
	return a, nil
}

// block finds a decided block, or else the strips of one whose decision the asker heard first.
func (s *Server) block(height uint64, q *wire.Request) (consensus.Block, bool, error) {
	if height <= s.ledger.Height() {
		b, err := s.blocks.Block(height)
		return b, true, err
	}
	held, results, ok := s.replica.Holding(q.Last)
	ok = ok && held.Header.Height == height && q.Purpose != wire.ForHeaders
	return consensus.Block{Strip: held.Strips.Incoming, Results: results}, ok, nil
}
