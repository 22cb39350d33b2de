package tui

import (
	"fmt"
	"math/bits"
	"slices"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/inspect"
)

// This file shows one place of a block: in brief in a panel, and in full in a dialog.

func findingText(f report.Finding) line {
	glyph := placeGlyph(f)
	words := map[report.Finding]string{
		report.Valid: "valid", report.Culprit: "invalid: the culprit", report.Collateral: "valid, but held back",
		report.Unknown: "in a failed group", inspect.Waiting: "not yet judged",
	}[f]
	if words == "" {
		return line{glyph, muted.Text(" empty")}
	}
	return line{glyph, glyph.Style.Text(" " + words)}
}

// checkText says how a place fared in one of the two checks.
func checkText(g *inspect.Grid, p chain.Place, check string) span {
	switch g.At(p) {
	case report.Valid, report.Collateral:
	case report.Culprit:
		if slices.ContainsFunc(g.Culprits(), func(v report.Verdict) bool { return v.Place == p && slices.Contains(v.Failed, check) }) {
			return bad.Strong().Text("✗ failed")
		}
	default:
		return muted.Text("not known")
	}
	return good.Text("✓ passed")
}

func (s *blockScreen) drawPlace(r region) {
	c, g, at := s.c, s.c.grid, s.c.cursor
	in := frame(r, inspect.TinyName(at), fmt.Sprintf("layer %d", at.Layer))
	if g == nil || !g.Has(at) {
		placeholder(in, "This block has no places.")
		return
	}
	finding := g.At(at)
	in.Print(0, 0, findingText(finding)...)
	coin, listed := g.Spent(at)
	if !listed {
		in.Paragraph(2, muted.Text("No payment is listed here, so it makes no coin, whatever it holds."))
		return
	}
	rows := &sheet{region: in, indent: 10, y: 2}
	rows.add("spends", plain.Textf("coin %s", coin))
	if owner := s.details().Owner; owner != nil {
		rows.add("held by", plain.Text(c.names.name(*owner)))
	}
	if receiver := s.details().Receiver; receiver != nil {
		rows.add("pays", plain.Text(c.names.name(*receiver)))
	}
	if rows.y = max(rows.y, 5); finding == report.Valid {
		rows.add("makes", plain.Textf("coin %s", g.Made(at)))
	} else if g.Judged {
		rows.add("makes", muted.Text("no coin"))
	}
	rows.y = max(rows.y, 7)
	rows.add("address", checkText(g, at, "address"))
	rows.add("signature", checkText(g, at, "signature"))
	if tx, err := chain.ParseTransaction(s.details().Transaction); err == nil && in.H >= rows.y+6 {
		rows.y++
		rows.add("signer", plain.Text(c.names.name(tx.Body.Owner())))
		rows.add("key", muted.Text(hexBytes(tx.Body.Key(), in.W-rows.indent)))
		rows.add("signed", muted.Text(hexBytes(tx.Body.Signature(), in.W-rows.indent)))
	}
	aside(in, rows.y+1, "Press enter to open the transaction.")
}

func (s *blockScreen) openTransaction() {
	c := s.c
	if c.grid == nil || !c.grid.Has(c.cursor) {
		return
	}
	c.freeze()
	title := fmt.Sprintf("Block %d, %s, layer %d", c.grid.Height, inspect.TinyName(c.cursor), c.cursor.Layer)
	c.dialog = &reader{c: c, width: 104, pages: []page{{title, s.transactionText}}}
}

func (s *blockScreen) transactionText(r region) line {
	c, g, at := s.c, s.c.grid, s.c.cursor
	text := append(findingText(g.At(at)), plain.Text("\n\n"))
	coin, listed := g.Spent(at)
	if !listed {
		return append(text, muted.Text("The header lists no coin for this place. It is coded as zeros, which verify, and it makes no coin."))
	}
	terms := []term{{"lookup u", fmt.Sprintf("slot %d of shard %d", coin.Slot, coin.Community)}}
	if c.rules.Lookup == chain.LookupBinary {
		rows := max(1, bits.Len32(g.Made(chain.Place{}).Slot-1))
		terms[0].meaning += fmt.Sprintf(", as %d rows of 2 that spell %0*b", rows, rows, coin.Slot)
	}
	detail := s.details()
	named := func(a chain.Address) string {
		if name, ok := c.names[a]; ok {
			return name + "  " + shortAddress(a)
		}
		return a.String()
	}
	if detail.Owner != nil {
		terms = append(terms, term{"slot holds", named(*detail.Owner)})
	}
	if detail.Receiver != nil {
		terms = append(terms, term{"address a", named(*detail.Receiver)})
	}
	tx, err := chain.ParseTransaction(detail.Transaction)
	if err == nil {
		start := func(data []byte) string {
			return fmt.Sprintf("%s… (%s bytes)", shortHex(data, 16), grouped(len(data)))
		}
		terms = append(terms, term{"key p", start(tx.Body.Key())}, term{"signer", named(tx.Body.Owner())},
			term{"signature s", start(tx.Body.Signature())}, term{"id", tx.ID().String()})
	}
	text = append(append(text, definitions(r, terms)...),
		accent.Text("\ncheckAddr    "), checkText(g, at, "address"), muted.Text("   does the key hash to the address in the slot?\n"),
		accent.Text("checkSig     "), checkText(g, at, "signature"), muted.Text("   did the key sign this payment?"))
	if err != nil {
		text = append(text, muted.Text("\n\nThe key and the signature were verified in coded form, and not kept. Only the node that took the payment in has them, for a while."))
	}
	return text
}
