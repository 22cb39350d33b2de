package byzantine

import (
	"slices"

	"weft/chain"
	"weft/chain/fingerprint"
	"weft/node/wire"
)

type silent struct{ faulty }

func (silent) Send(int, wire.Message) []wire.Message { return nil }

// wrongResults signs a row whose results are all false. Its fingerprints stay true.
type wrongResults struct{ faulty }

func (n wrongResults) Send(_ int, m wire.Message) []wire.Message {
	if vote, ok := m.(*wire.PrepareVote); ok {
		row := make([][]byte, len(vote.Row))
		for j, entry := range vote.Row {
			row[j] = slices.Concat(entry[:fingerprint.Size], garbled(entry[fingerprint.Size:], n.keys.Node+j))
		}
		m = &wire.PrepareVote{Vote: vote.Vote, Row: row, Signature: n.keys.SignRow(vote.Ballot.Header, row)}
	}
	return []wire.Message{m}
}

// wrongIndicator signs the opposite of every entry.
type wrongIndicator struct {
	faulty
	proposed *chain.Header
}

func (n *wrongIndicator) Receive(_ int, m wire.Message) wire.Message {
	if prepare, ok := m.(*wire.Prepare); ok && prepare.Header != nil {
		n.proposed = prepare.Header
	}
	return m
}

func (n *wrongIndicator) Send(_ int, m wire.Message) []wire.Message {
	if vote, ok := m.(*wire.PreCommitVote); ok && n.proposed != nil && n.proposed.Hash() == vote.Ballot.Header {
		entries := n.proposed.Groups()
		vector := chain.NewBits(entries)
		for i := range entries {
			if !vote.Vector.Bit(i) {
				vector.Set(i)
			}
		}
		m = &wire.PreCommitVote{Vote: vote.Vote, Vector: vector, Shares: n.keys.SignVector(vote.Ballot.Header, vector, entries)}
	}
	return []wire.Message{m}
}

// garbleRepair answers with false strips, and with decisions whose certificates are for another view.
type garbleRepair struct{ faulty }

func (n garbleRepair) Send(_ int, m wire.Message) []wire.Message {
	if answer, ok := m.(*wire.Answer); ok {
		lie := &wire.Answer{Request: answer.Request, Decisions: slices.Clone(answer.Decisions)}
		for i := range lie.Decisions {
			lie.Decisions[i].Certificate.View++
		}
		for _, strip := range answer.Strips {
			lie.Strips = append(lie.Strips, garbled(strip, n.keys.Node))
		}
		m = lie
	}
	return []wire.Message{m}
}
