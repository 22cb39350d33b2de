package wire

// Kind is a frame's first byte. Traffic is counted by it.
type Kind uint8

// The kinds. Their numbers are part of the protocol.
const (
	KindNewView Kind = iota
	KindPrepare
	KindPrepareVote
	KindPreCommit
	KindPreCommitVote
	KindCommit
	KindCommitVote
	KindDecide
	KindTimeout
	KindStanding
	KindOffer
	KindPull
	KindBodies
	KindRepairRequest
	KindRepair
	KindReadRequest
	KindRead
	// Kinds is the number of kinds.
	Kinds
)

var kinds = [Kinds]struct {
	name  string
	blank func() Message
}{
	KindNewView:       {"new-view", func() Message { return new(NewView) }},
	KindPrepare:       {"prepare", func() Message { return new(Prepare) }},
	KindPrepareVote:   {"prepare-vote", func() Message { return new(PrepareVote) }},
	KindPreCommit:     {"pre-commit", func() Message { return new(PreCommit) }},
	KindPreCommitVote: {"pre-commit-vote", func() Message { return new(PreCommitVote) }},
	KindCommit:        {"commit", func() Message { return new(Commit) }},
	KindCommitVote:    {"commit-vote", func() Message { return new(Vote) }},
	KindDecide:        {"decide", func() Message { return new(Decide) }},
	KindTimeout:       {"timeout", func() Message { return new(Timeout) }},
	KindStanding:      {"standing", func() Message { return new(Standing) }},
	KindOffer:         {"offer", func() Message { return new(Offer) }},
	KindPull:          {"pull", func() Message { return new(Pull) }},
	KindBodies:        {"bodies", func() Message { return new(Bodies) }},
	KindRepairRequest: {"repair-request", func() Message { return new(Request) }},
	KindRepair:        {"repair", func() Message { return new(Answer) }},
	KindReadRequest:   {"read-request", func() Message { return new(Request) }},
	KindRead:          {"read", func() Message { return new(Answer) }},
}

func (k Kind) String() string { return kinds[k].name }

// Consensus reports whether the kind belongs to the consensus protocol itself.
func (k Kind) Consensus() bool { return k <= KindStanding }

// Kind implements [Message].
func (*NewView) Kind() Kind { return KindNewView }

// Kind implements [Message].
func (*Prepare) Kind() Kind { return KindPrepare }

// Kind implements [Message].
func (*PrepareVote) Kind() Kind { return KindPrepareVote }

// Kind implements [Message].
func (*PreCommit) Kind() Kind { return KindPreCommit }

// Kind implements [Message].
func (*PreCommitVote) Kind() Kind { return KindPreCommitVote }

// Kind implements [Message].
func (*Commit) Kind() Kind { return KindCommit }

// Kind implements [Message].
func (*Vote) Kind() Kind { return KindCommitVote }

// Kind implements [Message].
func (*Decide) Kind() Kind { return KindDecide }

// Kind implements [Message].
func (*Timeout) Kind() Kind { return KindTimeout }

// Kind implements [Message].
func (*Standing) Kind() Kind { return KindStanding }

// Kind implements [Message].
func (*Offer) Kind() Kind { return KindOffer }

// Kind implements [Message].
func (*Pull) Kind() Kind { return KindPull }

// Kind implements [Message].
func (*Bodies) Kind() Kind { return KindBodies }

// Kind implements [Message].
func (r *Request) Kind() Kind {
	if r.Purpose >= ForReading {
		return KindReadRequest
	}
	return KindRepairRequest
}

// Kind implements [Message].
func (a *Answer) Kind() Kind {
	if a.Request.Purpose >= ForReading {
		return KindRead
	}
	return KindRepair
}
