package explorer

import (
	"fmt"

	"weft/chain"
	"weft/node/report"
)

// Describe lays out a decided block. checks is nil if the verdicts are unknown.
func Describe(p chain.Params, d chain.Decision, checks []chain.Checks) report.Block {
	h := d.Header
	b := report.Block{
		BlockSummary: report.Summarize(p, d), Parent: h.Parent, FirstSlot: h.FirstSlot,
		Spends: report.NewSpends(h), Indicator: make([][]int, p.Shards), Verdicts: []report.Verdict{},
	}
	for from := range b.Indicator {
		b.Indicator[from] = make([]int, h.Depth)
	}
	for _, group := range d.Indicator().Members() {
		from, layer := group/h.Depth, group%h.Depth
		b.Indicator[from][layer] = 1
		for to := range p.Shards {
			if v := judge(d, checks, chain.Place{From: from, To: to, Layer: layer}); v.Finding != report.Empty {
				b.Verdicts = append(b.Verdicts, v)
			}
		}
	}
	return b
}

func judge(d chain.Decision, checks []chain.Checks, place chain.Place) report.Verdict {
	h, v := d.Header, report.Verdict{Place: place}
	i := place.Index(h.Shards(), h.Depth)
	failed := d.Indicator().Bit(place.Group(h.Depth))
	switch {
	case failed && checks != nil && !checks[i].Valid():
		v.Finding = report.Culprit
		if !checks[i].Address {
			v.Failed = append(v.Failed, "address")
		}
		if !checks[i].Signature {
			v.Failed = append(v.Failed, "signature")
		}
	case h.Spends[i] == chain.Empty:
		v.Finding = report.Empty
	case !failed:
		v.Finding = report.Valid
	case checks == nil:
		v.Finding = report.Unknown
	default:
		v.Finding = report.Collateral
	}
	return v
}

// Explain says in a sentence what became of a block with failed groups.
func Explain(b report.Block) string {
	var culprits []report.Verdict
	collateral := 0
	for _, v := range b.Verdicts {
		switch v.Finding {
		case report.Culprit:
			culprits = append(culprits, v)
		case report.Collateral:
			collateral++
		}
	}
	took := fmt.Sprintf("took %d valid payments with it; they go again", collateral)
	switch collateral {
	case 0:
		took = "took no valid payment with it"
	case 1:
		took = "took 1 valid payment with it; that goes again"
	}
	if len(culprits) == 0 {
		return "the block failed as a whole and " + took
	}
	v, what := culprits[0], "a forgery"
	if v.Failed[0] == "address" {
		what = "a theft"
	}
	sentence := fmt.Sprintf("%s in b(%d,%d) failed the %s check", what, v.From, v.To, v.Failed[0])
	if len(culprits) > 1 {
		return fmt.Sprintf("%s, one of %d invalid transactions; valid payments that go again: %d", sentence, len(culprits), collateral)
	}
	return sentence + " and " + took
}

// Place implements [report.Service.Place], but for the transaction's bytes.
func (a Archive) Place(height uint64, place chain.Place) (report.PlaceDetail, error) {
	o, err := a.open(height)
	if err != nil {
		return report.PlaceDetail{}, err
	}
	h, shards := o.Header, a.Rules.Shards
	if min(place.From, place.To, place.Layer) < 0 || max(place.From, place.To) >= shards || place.Layer >= h.Depth {
		message := fmt.Sprintf("block %d has K=%d and Q=%d, so no place (%d,%d,%d)", height, shards, h.Depth, place.From, place.To, place.Layer)
		return report.PlaceDetail{}, &chain.Refusal{Code: chain.NotFound, Message: message}
	}
	checks, err := a.Shelf.Checks(height)
	if err != nil {
		return report.PlaceDetail{}, err
	}
	i := place.Index(shards, h.Depth)
	detail := report.PlaceDetail{Height: height, Verdict: judge(o.Decision, checks, place)}
	if slot := h.Spends[i]; slot != chain.Empty {
		detail.Spent, detail.Owner = &chain.Coin{Community: uint8(place.From), Slot: slot}, &o.owners[i]
	}
	if o.receivers[i] != (chain.Address{}) {
		detail.Receiver = &o.receivers[i]
	}
	if detail.Finding == report.Valid {
		detail.Made = new(h.Made(place))
	}
	return detail, nil
}
