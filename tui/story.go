package tui

import (
	"fmt"
	"strings"

	"weft/node/report"
	"weft/tui/internal/inspect"
)

// This file puts what happened into words.

// drawStory fills the last row of a region with what became of the block, or
// covers its last rows with a notice.
func (c *console) drawStory(body region) {
	const maxNoticeRows = 3
	switch r := body.Row(body.H - 1); {
	case c.notice.Text != "":
		r = body.From(0, body.H-min(maxNoticeRows, len(body.Inset(1, 0).Wrap(c.notice))))
		r.Clear()
		r.Inset(1, 0).Paragraph(0, c.notice)
	case c.grid != nil:
		x := r.Print(1, 0, strong.Textf("%d  ", c.grid.Height))
		story := blockStory(c.grid, false)
		if x+r.Width(story) > r.W {
			story = blockStory(c.grid, true)
		}
		r.Print(x, 0, story)
	}
}

// blockStory says what a block did, in full or in brief.
func blockStory(g *inspect.Grid, brief bool) span {
	valid, collateral := g.Count(report.Valid), g.Count(report.Collateral)
	switch {
	case g.Listed() == 0:
		return muted.Text("an empty block: nobody paid")
	case !g.Judged:
		return muted.Textf("proposed, with %s to verify", count(g.Listed(), "payment"))
	case g.FailedGroups() == 0 && !g.Decided:
		return muted.Textf("every group passed, so %s will be confirmed", count(valid, "payment"))
	case g.FailedGroups() == 0:
		return muted.Textf("%s confirmed, and every group passed", count(valid, "payment"))
	case g.Count(report.Unknown) > 0:
		return warn.Textf("%s failed; the culprit is not known yet", count(g.FailedGroups(), "group"))
	case len(g.Culprits()) == 0:
		return warn.Textf("the leader's strips were not of one block, so %s must go again", count(collateral, "payment"))
	}
	culprit := g.Culprits()[0]
	crime, checks := inspect.Crime(culprit)
	text, took := fmt.Sprintf("%s in %s failed the %s", crime, inspect.TinyName(culprit.Place), checks), "it"
	if n := len(g.Culprits()); n > 1 {
		text, took = fmt.Sprintf("%d invalid transactions were caught", n), "them"
	}
	switch {
	case collateral == 0 && brief:
		return warn.Text(text)
	case collateral == 0:
		return warn.Textf("%s; no valid payment shared a group with %s", text, took)
	case brief:
		return warn.Textf("%s; %s held back", text, count(collateral, "valid payment"))
	}
	return warn.Textf("%s and took %s with %s, to go again in a later block", text, count(collateral, "valid payment"), took)
}

// routineStep reports a step's account of a phase that ran, which the screen shows better.
func routineStep(message string) bool { return strings.HasPrefix(message, "ran ") }

// eventText is an event's own sentence, in the colour of its kind.
func eventText(e report.Event) span {
	switch e.Kind {
	case report.FaultEvent, report.ViewChangeEvent:
		return warn.Text(e.Reason)
	case report.VerdictEvent:
		return plain.Textf("block %d: %s", e.Height, e.Reason)
	case report.NodeEvent:
		return bad.Text(e.Reason)
	case report.RepairEvent:
		return good.Text(e.Reason)
	}
	return muted.Text(e.Reason)
}
