package consensus

import (
	"bytes"

	"weft/chain"
	"weft/chain/threshold"
	"weft/node/report"
	"weft/node/wire"
)

// partial is one node's partial indicator.
type partial struct {
	vector chain.Indicator
	claims []chain.Claim
	shares []threshold.Signature
	// checked is set once its shares were verified one by one.
	checked bool
}

func (r *Replica) onPreCommitVote(from int, m *wire.PreCommitVote) {
	l := r.round.lead
	if !r.awaits(from, &m.Vote, chain.PreCommit) {
		return
	}
	entries := l.header.Groups()
	if err := m.Vector.Check(entries); err != nil {
		r.blame(from, report.Malformed, "sent a malformed partial indicator: %v", err)
		return
	}
	claims := r.rules.Claims(m.Ballot.Header, m.Vector, entries)
	if len(m.Shares) != len(claims) {
		r.blame(from, report.Malformed, "signed %d segments of its partial indicator, not %d", len(m.Shares), len(claims))
		return
	}
	l.partials[from] = &partial{vector: m.Vector, claims: claims, shares: m.Shares}
	r.count(from, &m.Vote)
	if l.phase > chain.PreCommit {
		r.comparePartial(from, l.boxes[chain.Commit].ballot.Detail)
	}
}

// mergeIndicators is the paper's function of that name. By its Lemma 2, the
// valid partials of any quorum back exactly one value for each segment.
func (r *Replica) mergeIndicators() (chain.Indicator, []threshold.Signature, bool) {
	g, claims, signatures, ok := r.combinePartials()
	if !ok {
		return nil, nil, false
	}
	if !r.keys.verifyClaims(claims, signatures) {
		r.dropFalsePartials()
		if g, _, signatures, ok = r.combinePartials(); !ok {
			return nil, nil, false
		}
	}
	for from := range r.round.lead.partials {
		r.comparePartial(from, g)
	}
	return g, signatures, true
}

// combinePartials finds for each segment a value that enough nodes signed. A
// signature that cannot be combined is left blank, and so fails verification.
func (r *Replica) combinePartials() (g chain.Indicator, claims []chain.Claim, signatures []threshold.Signature, ok bool) {
	l := r.round.lead
	entries := l.header.Groups()
	g = chain.NewBits(entries)
	for covered := 0; covered < entries; {
		winner, shares := r.backed(len(claims))
		if winner == nil {
			return nil, nil, nil, false
		}
		claim := winner.claims[len(claims)]
		scheme, _ := r.keys.schemeFor(claim)
		signature, _ := scheme.Combine(shares)
		claims, signatures = append(claims, claim), append(signatures, signature)
		for ; covered < claim.First+claim.Length; covered++ {
			if winner.vector.Bit(covered) {
				g.Set(covered)
			}
		}
	}
	return g, claims, signatures, true
}

// backed returns a partial whose value for a segment reaches its threshold, with the shares.
func (r *Replica) backed(segment int) (*partial, []threshold.Share) {
	byValue := map[string][]threshold.Share{}
	for member, p := range r.round.lead.partials {
		if p == nil {
			continue
		}
		claim := p.claims[segment]
		value := string(claim.Message)
		byValue[value] = append(byValue[value], threshold.Share{Member: member, Signature: p.shares[segment]})
		if _, needed := r.keys.schemeFor(claim); len(byValue[value]) == needed {
			return p, byValue[value]
		}
	}
	return nil, nil
}

func (r *Replica) dropFalsePartials() {
	partials := r.round.lead.partials
	for member, p := range partials {
		if p == nil || p.checked {
			continue
		}
		p.checked = true
		for i, claim := range p.claims {
			scheme, _ := r.keys.schemeFor(claim)
			if !scheme.VerifyShare(claim.Message, threshold.Share{Member: member, Signature: p.shares[i]}) {
				r.blame(member, report.BadSignature, "sent a partial indicator with a false signature")
				partials[member] = nil
				break
			}
		}
	}
}

// comparePartial names a node whose partial differs from g. If g is all ones it
// names nobody: up to K−1 correct nodes can miss that a block is not homologous.
func (r *Replica) comparePartial(from int, g chain.Indicator) {
	l := r.round.lead
	if p := l.partials[from]; p != nil && !bytes.Equal(p.vector, g) && g.Count() < l.header.Groups() {
		r.blame(from, report.WrongIndicator, "signed a wrong partial indicator, and was outvoted")
	}
}
