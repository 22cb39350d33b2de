package repair

import (
	"slices"
	"time"

	"golang.org/x/time/rate"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/wire"
)

// A peer may ask for WorkPerSecond, and save up WorkBurst. A request costs one
// unit, and one more for each blocksPerUnit or bytesPerUnit that is read for it.
const (
	WorkPerSecond = 1000
	WorkBurst     = 500
	blocksPerUnit = 16
	bytesPerUnit  = 64 << 10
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
		s.limits = append(s.limits, rate.NewLimiter(WorkPerSecond, WorkBurst))
	}
	return s
}

// Answer answers a request: with nothing, if the peer is over its limit. An error is the store's.
func (s *Server) Answer(now time.Duration, from int, q *wire.Request) (*wire.Answer, error) {
	a, limit, at := &wire.Answer{Request: *q}, s.limits[from], time.Unix(0, int64(now))
	if q.From == 0 || q.Purpose > wire.ForVerdicts || limit.TokensAt(at) < 1 {
		return a, nil
	}
	size, err := s.fill(a)
	limit.ReserveN(at, min(WorkBurst, 1+(len(a.Decisions)+len(a.Strips))/blocksPerUnit+size/bytesPerUnit))
	return a, err
}

// fill returns the bytes that it read.
func (s *Server) fill(a *wire.Answer) (size int, err error) {
	q := &a.Request
	if q.Purpose == wire.ForProposal {
		if held, _, ok := s.replica.Holding(q.Last); ok {
			a.Strips = [][]byte{slices.Concat(held.Strips.Outgoing, held.Strips.Incoming)}
			size = len(a.Strips[0])
		}
		return size, nil
	}
	for i := 0; i < int(q.Count) && FitsBatch(i, size); i++ {
		b, ok, err := s.block(q.From+uint64(i), q)
		if err != nil || !ok {
			return size, err
		}
		switch size += Weight(s.rules.Params, b.Header); q.Purpose {
		case wire.ForHeaders:
			a.Decisions = append(a.Decisions, b.Decision)
		case wire.ForVerdicts:
			a.Strips = append(a.Strips, b.Results)
		default:
			a.Strips = append(a.Strips, b.Strip)
		}
	}
	return size, nil
}

// block finds a decided block, or else the strips of one whose decision the asker heard first.
func (s *Server) block(height uint64, q *wire.Request) (consensus.Block, bool, error) {
	if height <= s.ledger.Height() {
		b, err := s.blocks.Block(height)
		return b, true, err
	}
	held, results, ok := s.replica.Holding(q.Last)
	ok = ok && held.Header.Height == height && q.Purpose != wire.ForHeaders
	return consensus.Block{Decision: chain.Decision{Header: held.Header}, Strip: held.Strips.Incoming, Results: results}, ok, nil
}
