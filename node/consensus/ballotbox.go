package consensus

import (
	"slices"

	"weft/chain"
	"weft/chain/threshold"
	"weft/node/report"
)

// ballotBox gathers the shares of π for one ballot.
type ballotBox struct {
	ballot chain.Ballot
	shares []threshold.Share
	// heard includes those whose shares proved false: each node gets one try.
	heard chain.Bits
}

func (r *Replica) newBallotBox(b chain.Ballot) ballotBox {
	return ballotBox{ballot: b, heard: chain.NewBits(r.rules.Nodes)}
}

func (b *ballotBox) add(voter int, share threshold.Signature) {
	if !b.heard.Bit(voter) {
		b.heard.Set(voter)
		b.shares = append(b.shares, threshold.Share{Member: voter, Signature: share})
	}
}

// voters lists, in order, the nodes whose shares count so far.
func (b *ballotBox) voters() []int {
	voters := make([]int, len(b.shares))
	for i, s := range b.shares {
		voters[i] = s.Member
	}
	slices.Sort(voters)
	return voters
}

// certify returns the box's certificate, or nil while it lacks a quorum. It
// combines first and verifies once; single shares are checked only if that fails.
func (r *Replica) certify(b *ballotBox) *chain.Certificate {
	if len(b.shares) < r.rules.Quorum() {
		return nil
	}
	message := r.rules.VoteMessage(b.ballot)
	signature, err := r.keys.Pi.Combine(b.shares)
	if err != nil || !r.keys.Pi.Verify(message, signature) {
		b.shares = slices.DeleteFunc(b.shares, func(s threshold.Share) bool {
			valid := r.keys.Pi.VerifyShare(message, s)
			if !valid {
				r.blame(s.Member, report.BadSignature, "sent a %s vote with a false signature", b.ballot.Phase)
			}
			return !valid
		})
		if signature, err = r.keys.Pi.Combine(b.shares); err != nil {
			return nil
		}
	}
	r.verified = &chain.Certificate{Ballot: b.ballot, Signature: signature}
	return r.verified
}
