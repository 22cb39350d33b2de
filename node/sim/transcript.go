package sim

import (
	"fmt"
	"time"

	"weft/node/report"
	"weft/node/wire"
)

func (n *network) logf(format string, args ...any) {
	if n.transcript != nil {
		fmt.Fprintf(n.transcript, "%8.3f  %s\n", n.now.Seconds(), fmt.Sprintf(format, args...))
	}
}

// narrate logs a correct node's event. What many nodes report alike is told once.
func (a *auditor) narrate(h *host, e report.Event) {
	if a.transcript == nil || e.Reason == "" {
		return
	}
	key := fmt.Sprint(e.View, e.Reason)
	if e.Kind == report.ViewChangeEvent {
		key = fmt.Sprint(e.View)
	}
	if !a.told[key] {
		a.told[key] = true
		a.logf("%s reports: %s", h, e.Reason)
	}
}

// viewOf returns the view that a consensus message belongs to.
func viewOf(m wire.Message) (uint64, bool) {
	if vote := voteIn(m); vote != nil {
		return vote.Ballot.View, true
	}
	switch m := m.(type) {
	case interface{ View() uint64 }:
		return m.View(), true
	case *wire.PreCommit:
		return m.Certificate.View, true
	case *wire.Commit:
		return m.Certificate.View, true
	case *wire.Decide:
		return m.Certificate.View, true
	}
	return 0, false
}

func voteIn(m wire.Message) *wire.Vote {
	switch m := m.(type) {
	case *wire.PrepareVote:
		return &m.Vote
	case *wire.PreCommitVote:
		return &m.Vote
	case *wire.Vote:
		return m
	}
	return nil
}

func describeFrame(m wire.Message, size int, delays []time.Duration) string {
	text := m.Kind().String()
	if view, ok := viewOf(m); ok {
		text += fmt.Sprintf(" of view %d", view)
	}
	if vote := voteIn(m); vote != nil {
		text += fmt.Sprintf(" for %.8s", vote.Ballot.Header)
	} else if p, ok := m.(*wire.Prepare); ok && p.Header != nil {
		text += fmt.Sprintf(" for %.8s at height %d", p.Header.Hash(), p.Header.Height)
	}
	text += fmt.Sprintf(", %d bytes", size)
	if len(delays) == 0 {
		return text + ", lost"
	}
	for _, delay := range delays {
		text += ", arrives in " + delay.Round(100*time.Microsecond).String()
	}
	return text
}
