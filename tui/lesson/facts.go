package lesson

import (
	"fmt"
	"slices"
	"strings"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/inspect"
)

// none is the value of a fact that has none just now.
var none = word("none")

// facts holds all that a lesson can say or expect. docs/teaching.md explains each.
var facts = map[string]func(*Run) value{
	// The shape.
	"N":            func(r *Run) value { return number(r.rules.Nodes) },
	"K":            func(r *Run) value { return number(r.rules.Shards) },
	"f":            func(r *Run) value { return number(r.rules.Faults) },
	"d":            func(r *Run) value { return number(r.snap.Status.Degree) },
	"quorum":       func(r *Run) value { return number(r.rules.Quorum()) },
	"dimension":    func(r *Run) value { return number(r.rules.Dimension(r.snap.Status.Slots)) },
	"bound":        func(r *Run) value { return number(r.rules.Dimension(r.snap.Status.Slots) + 3*r.rules.Faults) },
	"plain_faults": func(r *Run) value { return number((r.rules.Nodes - 1) / 3) },
	"floor_per_tx": func(r *Run) value { return size(float64((r.rules.Nodes - 1) * chain.TransactionSize)) },

	// The network now.
	"height":      func(r *Run) value { return number(r.snap.Status.Height) },
	"supply":      func(r *Run) value { return number(r.snap.Status.Supply) },
	"view":        func(r *Run) value { return number(r.snap.Round.View) },
	"leader":      func(r *Run) value { return number(r.snap.Round.Leader) },
	"phase":       func(r *Run) value { return word(r.snap.Round.Phase.String()) },
	"next_leader": func(r *Run) value { return number(r.rules.Leader(r.nextView())) },
	"bystander":   bystander,
	"up": func(r *Run) value {
		return countOf(r.snap.Nodes, func(n report.NodeStatus) bool { return n.State.Up() })
	},
	"locked": func(r *Run) value {
		return countOf(r.snap.Nodes, func(n report.NodeStatus) bool { return n.Locked != nil && n.Locked.View == r.snap.Round.View })
	},
	"proposed": func(r *Run) value {
		if r.snap.Round.Header == nil || r.snap.Round.Phase == chain.Decide {
			return number(0)
		}
		return number(inspect.Proposed(r.snap.Round.Header, nil).Listed())
	},
	"prepare_votes":   func(r *Run) value { return number(len(r.snap.Round.Tallies[0].Voters)) },
	"precommit_votes": func(r *Run) value { return number(len(r.snap.Round.Tallies[1].Voters)) },
	"commit_votes":    func(r *Run) value { return number(len(r.snap.Round.Tallies[2].Voters)) },
	"messages":        func(r *Run) value { return number(inspect.Traffic(r.snap.Round).Messages) },
	"strip_percent": func(r *Run) value {
		return number(100 * r.snap.Round.Down[0].Bytes / max(1, inspect.Traffic(r.snap.Round).Bytes))
	},

	// The block on show.
	"block":         ofGrid(func(_ *Run, g *inspect.Grid) value { return number(g.Height) }),
	"Q":             ofGrid(func(_ *Run, g *inspect.Grid) value { return number(g.Depth) }),
	"places":        ofGrid(func(_ *Run, g *inspect.Grid) value { return number(g.Places()) }),
	"listed":        ofGrid(func(_ *Run, g *inspect.Grid) value { return number(g.Listed()) }),
	"groups":        ofGrid(func(_ *Run, g *inspect.Grid) value { return number(g.Shards * g.Depth) }),
	"failed_groups": ofGrid(func(_ *Run, g *inspect.Grid) value { return number(g.FailedGroups()) }),
	"confirmed":     placesThatAre(report.Valid),
	"culprits":      placesThatAre(report.Culprit),
	"collateral":    placesThatAre(report.Collateral),
	"strip_bytes":   ofGrid(func(r *Run, g *inspect.Grid) value { return size(float64(inspect.StripBytes(r.rules.Params, g.Depth))) }),
	"block_bytes":   ofGrid(func(r *Run, g *inspect.Grid) value { return size(float64(inspect.BlockBytes(r.rules.Params, g.Depth))) }),
	"proposer": func(r *Run) value {
		if r.block == nil {
			return none
		}
		return number(r.block.Proposer)
	},
	"row":     func(r *Run) value { return number(r.cursor.From) },
	"column":  func(r *Run) value { return number(r.cursor.To) },
	"finding": ofGrid(func(r *Run, g *inspect.Grid) value { return word(string(g.At(r.cursor))) }),
	"failed_check": ofGrid(func(_ *Run, g *inspect.Grid) value {
		if len(g.Culprits()) == 0 {
			return none
		}
		return word(strings.Join(g.Culprits()[0].Failed, " and "))
	}),

	// The transactions of the last "pay", "fill" or "inject", and of any just before it.
	"sent":           func(r *Run) value { return number(len(r.sent)) },
	"sent_pending":   sentThatAre(chain.Pending),
	"sent_confirmed": sentThatAre(chain.Confirmed),
	"sent_invalid":   sentThatAre(chain.Invalid),
	"sent_retried": func(r *Run) value {
		return countOf(r.settlements, func(s chain.Settlement) bool { return s.Attempts > 1 })
	},

	// The followed node.
	"node":           func(r *Run) value { return number(r.followed) },
	"node_state":     func(r *Run) value { return word(string(r.snap.Nodes[r.followed].State)) },
	"node_behaviour": func(r *Run) value { return word(string(r.snap.Nodes[r.followed].Behaviour)) },
	"node_height":    func(r *Run) value { return number(r.snap.Nodes[r.followed].Height) },
	"repaired":       func(r *Run) value { return number(r.snap.Nodes[r.followed].Counters.Repaired) },
	"weights":        func(r *Run) value { return word(fmt.Sprintf("% x", r.rules.Code.Row(r.followed))) },
	"strip":          func(r *Run) value { return r.strip },
	"results":        ofColumn(func(report.ColumnEntry) bool { return true }),
	"corrected":      ofColumn(func(e report.ColumnEntry) bool { return e.Corrected }),
	"mismatches":     ofColumn(func(e report.ColumnEntry) bool { return !e.Matches }),
	"decoded":        func(r *Run) value { return number(r.decoding.Right) },
	"picked":         func(r *Run) value { return word(listOf(r.decoding.Nodes)) },

	// What has happened since the step began.
	"new_blocks":   func(r *Run) value { return number(r.snap.Status.Height - r.began.Status.Height) },
	"view_changes": func(r *Run) value { return number(len(r.eventsOf(report.ViewChangeEvent))) },
	"spent_per_tx": spentPerTransaction,
	"fault":        ofFault(func(e report.Event) value { return word(string(e.Fault)) }),
	"blamed":       ofFault(func(e report.Event) value { return number(*e.Peer) }),
}

func size(bytes float64) value { return reading(bytes, inspect.Bytes(bytes)) }

func countOf[T any](items []T, counts func(T) bool) value {
	n := 0
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return number(n)
}

func listOf(nodes []int) string {
	text := strings.ReplaceAll(strings.Trim(fmt.Sprint(nodes), "[]"), " ", ", ")
	if i := strings.LastIndex(text, ", "); i >= 0 {
		return text[:i] + " and " + text[i+2:]
	}
	return text
}

func ofGrid(fact func(*Run, *inspect.Grid) value) func(*Run) value {
	return func(r *Run) value {
		if g := inspect.Shown(r.rules.Params, &r.snap, r.block); g != nil {
			return fact(r, g)
		}
		return none
	}
}

func placesThatAre(finding report.Finding) func(*Run) value {
	return ofGrid(func(_ *Run, g *inspect.Grid) value { return number(g.Count(finding)) })
}

func sentThatAre(status chain.Status) func(*Run) value {
	return func(r *Run) value {
		return countOf(r.settlements, func(s chain.Settlement) bool { return s.Status == status })
	}
}

func ofColumn(counts func(report.ColumnEntry) bool) func(*Run) value {
	return func(r *Run) value {
		if r.snap.Coding == nil {
			return none
		}
		return countOf(r.snap.Coding.Column, counts)
	}
}

func ofFault(fact func(report.Event) value) func(*Run) value {
	return func(r *Run) value {
		for _, e := range r.eventsOf(report.FaultEvent) {
			if e.Peer != nil {
				return fact(e)
			}
		}
		return none
	}
}

func (r *Run) eventsOf(kind report.EventKind) []report.Event {
	var seen uint64
	for _, e := range r.began.Events {
		seen = max(seen, e.Seq)
	}
	return slices.DeleteFunc(slices.Clone(r.snap.Events), func(e report.Event) bool { return e.Kind != kind || e.Seq <= seen })
}

// spentPerTransaction is what all nodes sent during the step, over the payments that it confirmed.
func spentPerTransaction(r *Run) value {
	bytes, confirmed := uint64(0), 0
	for i, n := range r.snap.Nodes {
		bytes += n.Counters.SentBytes - min(n.Counters.SentBytes, r.began.Nodes[i].Counters.SentBytes)
	}
	for _, b := range r.snap.Blocks {
		if b.Height > r.began.Status.Height {
			confirmed += b.Confirmed
		}
	}
	if confirmed == 0 {
		return none
	}
	return size(float64(bytes) / float64(confirmed))
}

// nextView is the first view whose block has not been proposed.
func (r *Run) nextView() uint64 {
	if r.snap.Round.Header == nil && r.snap.Round.Phase == chain.NewView {
		return r.snap.Round.View
	}
	return r.snap.Round.View + 1
}

// bystander is the node that is furthest from leading. It is not the one that
// leads now, nor the one that answers, which takes in the lesson's payments.
func bystander(r *Run) value {
	n, next := r.rules.Nodes, r.rules.Leader(r.nextView())
	for back := 1; back < n; back++ {
		if node := (next + n - back) % n; node != r.snap.Round.Leader && node != r.snap.Status.Node {
			return number(node)
		}
	}
	return number(next)
}
