package tui

import (
	"fmt"
	"slices"

	"weft/chain"
	"weft/chain/fingerprint"
	"weft/node/report"
)

// This file has the Coding screen's panels on verification: one node's own account of a block.

// rosterLabels is the width of the labels beside a row of nodes.
const rosterLabels = 11

// account frames a panel, and returns the followed node's work if there is any to show in it.
func (s *codingScreen) account(r region, title string) (region, *report.Coding) {
	work := s.c.snap.Coding
	if work == nil || work.Header.Depth == 0 {
		placeholder(frame(r, title, ""), "Waiting for the node to verify a block with payments in it.")
		return r, nil
	}
	return frame(r, title, fmt.Sprintf("node %d · block %d", work.Node, work.Header.Height)).From(0, min(1, r.H/13)), work
}

func (s *codingScreen) drawChecksums(r region) {
	in, work := s.account(r, "Checksums")
	if work == nil {
		return
	}
	const size = 10
	digits := clamp(in.W/38, 2, 4)
	hash := 2*digits + 4
	in.Print(rosterLabels, 0, muted.Text("size"))
	in.Print(rosterLabels+size, 0, muted.Text("hash"))
	in.Print(rosterLabels+size+hash, 0, muted.Text("fingerprints of the plain strips → their mix"))
	for y, strip := range []struct {
		label span
		bytes int
		sum   chain.Checksum
	}{
		{outgoing.Text("outgoing"), work.OutgoingBytes, work.Header.Outgoing},
		{incoming.Text("incoming"), work.IncomingBytes, work.Header.Incoming},
	} {
		row := in.Row(y + 1)
		row.Print(0, 0, strip.label)
		row.Print(rosterLabels, 0, plain.Text(bytesText(strip.bytes)))
		row.Print(rosterLabels+size, 0, plain.Text(shortHex(strip.sum.Hashes[work.Node][:], digits)))
		row = row.From(rosterLabels+size+hash, 0)
		var plains [][]byte
		var text line
		for k, print := range strip.sum.Fingerprints {
			plains = append(plains, print[:])
			if fits := (row.W - 2*digits - 14) / (2*digits + 1); k < fits {
				text = append(text, plain.Text(shortHex(print[:], digits)+" "))
			} else if k == fits {
				text = append(text, muted.Text("… "))
			}
		}
		var mixed fingerprint.Element
		s.c.rules.Code.EncodeAt(mixed[:], work.Node, plains)
		// A node reports its work only on strips that agreed with these.
		row.Print(0, 0, append(text, muted.Text("→ "), accent.Text(shortHex(mixed[:], digits)), good.Text(" ✓ agrees"))...)
	}
	y := 3 + min(1, in.H/6)
	aside(in, y, "A fingerprint is linear, so a node checks its mix without the block.")
	if room := in.From(0, y+1); room.H > 0 && len(work.Outgoing) > 0 {
		room.Print(0, 0, muted.Text("What it verified starts  "), outgoing.Text(hexBytes(work.Outgoing, min(room.W-25, 71))))
	}
}

func (s *codingScreen) drawResults(r region) {
	in, work := s.account(r, "Results from the quorum")
	if work == nil {
		return
	}
	c, t := s.c, newRoster(in, s.c.rules.Nodes, rosterLabels, 4)
	entries := func(glyph func(report.ColumnEntry) span) func(int) span {
		return func(node int) span {
			if i := slices.IndexFunc(work.Column, func(e report.ColumnEntry) bool { return e.Node == node }); i >= 0 {
				return glyph(work.Column[i])
			}
			return faint.Text("·")
		}
	}
	matches, corrected := 0, 0
	for _, e := range work.Column {
		if e.Matches {
			matches++
		}
		if e.Corrected {
			corrected++
		}
	}
	aside(in.From(t.end()+28, 0), 0, "Each result comes with a fingerprint w of the sender's outgoing strip. It must match this node's incoming strip, or the two are not of one block.")
	t.numbers("from node", work.Node)
	if t.pitch >= 3 && in.H >= 7 {
		t.add(muted.Text("its w"), entries(func(e report.ColumnEntry) span { return muted.Text(shortHex(e.Fingerprint, 1)) }))
	}
	t.add(muted.Text("homology"), entries(func(e report.ColumnEntry) span { return checkGlyph(e.Matches) }),
		muted.Textf(" %d of %d match", matches, len(work.Column)))
	if t.pitch >= 3 {
		t.add(muted.Text("result"), entries(func(e report.ColumnEntry) span {
			if e.Corrected {
				return bad.Strong().Text(shortHex(e.Result, 1))
			}
			return plain.Text(shortHex(e.Result, 1))
		}), muted.Text(" the first byte of each"))
	}
	if !work.Homologous {
		in.Paragraph(t.y, bad.Textf("More than f=%d differ: the leader cut the strips from two blocks. Nothing is decoded, and every group fails.", c.rules.Faults))
		return
	}
	t.add(muted.Text("decoding"), entries(func(e report.ColumnEntry) span {
		if e.Corrected {
			return bad.Strong().Text("!")
		}
		return checkGlyph(true)
	}), muted.Textf(" %d corrected", corrected))
	summary := muted.Textf("Any %d of the %d results fix the rest. None was wrong.", c.rules.Dimension(work.Header.FirstSlot), len(work.Column))
	if corrected > 0 {
		summary = warn.Textf("Any %d of the %d results fix the rest. %d did not fit: corrected.", c.rules.Dimension(work.Header.FirstSlot), len(work.Column), corrected)
	}
	gap := min(1, (in.H-t.y)/4)
	y := in.Paragraph(t.y+gap, summary) + gap
	if rows := rowResults(work); y+len(in.Wrap(rows...)) <= in.H {
		in.Paragraph(y, rows...)
	}
	footnote(r, legend(checkGlyph(true), "fits"), legend(bad.Strong().Text("!"), "a proven lie"), legend(faint.Text("·"), "not in the quorum I"))
}

// rowResults is what the decoded results say of each plain row: zero if all of it is valid.
func rowResults(work *report.Coding) line {
	h, text := work.Header, line{plain.Text("Read off at the plain rows:")}
	if work.Vector.Check(h.Groups()) != nil {
		return nil
	}
	for from := range h.Shards() {
		result := good.Text("\u00a0zero")
		for layer := range h.Depth {
			if work.Vector.Bit(from*h.Depth + layer) {
				result = bad.Strong().Text("\u00a0not\u00a0zero")
			}
		}
		text = append(text, outgoing.Text("  "+subscript("h", from)), result)
	}
	return text
}

// drawPartials shows each node's bit for some groups, and the bit of g that they merge into.
func (s *codingScreen) drawPartials(r region) {
	in, work := s.account(r, "Partial indicators merge into g")
	if work == nil {
		return
	}
	groups, depth := work.Header.Groups(), work.Header.Depth
	partial := func(node int) chain.Indicator {
		if node < len(work.Partials) && work.Partials[node] != nil {
			return work.Partials[node]
		}
		if node == work.Node {
			return work.Vector
		}
		return nil
	}
	bit := func(vector chain.Indicator, group int) span {
		if vector.Check(groups) != nil {
			return faint.Text("·")
		}
		return bitGlyph(vector.Bit(group))
	}
	t := newRoster(in, s.c.rules.Nodes, min(rosterLabels, max(8, in.W-s.c.rules.Nodes-4)), 4)
	t.numbers("group", work.Node)
	in.Print(t.end()+3, 0, muted.Text("g"))
	aside(in.From(t.end()+28, 0), 0, "Each node signs a 1 for a group whose decoded result is not zero. Correct nodes agree, so only the true indicator gathers enough shares for a threshold signature.")
	shown := groupsToShow(groups, (in.H-1)/t.rowHeight(), func(group int) bool {
		return bit(work.Vector, group).Text == "1" || bit(work.Merged, group).Text == "1"
	})
	for _, group := range shown {
		merged := bit(work.Merged, group)
		t.add(muted.Textf("(%d,%d)", group/depth, group%depth), func(node int) span {
			glyph := bit(partial(node), group)
			glyph.Style.Reverse = partial(node) != nil && work.Merged != nil && glyph != merged
			return glyph
		}, muted.Text("→ "), merged)
	}
	footnote(r, line{muted.Textf("%d of %d groups, as (row,layer)", len(shown), groups)},
		line{muted.Textf("λ needs %d shares, τ %d", s.c.rules.Shards+s.c.rules.Faults, s.c.rules.Faults+1)})
}

// groupsToShow picks at most limit groups, in order: first those that failed.
func groupsToShow(groups, limit int, failed func(group int) bool) []int {
	var shown []int
	for _, wanted := range []bool{true, false} {
		for group := 0; group < groups && len(shown) < limit; group++ {
			if failed(group) == wanted {
				shown = append(shown, group)
			}
		}
	}
	slices.Sort(shown)
	return shown
}
