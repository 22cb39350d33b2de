package chain

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"
)

// provenBlock has three confirmed payments, and a group that failed.
func provenBlock(t *testing.T, preset Preset) (*network, Proof) {
	n := newDealtNetwork(t, tightShape(2, 1, 8, preset), 4, 0)
	b := n.fullBlock(2)
	n.steal(b, Place{0, 0, 1})
	for _, p := range []Place{{1, 0, 0}, {1, 1, 0}, {1, 0, 1}} {
		b.Spends[p.Index(2, 2)], b.Bodies[p.Index(2, 2)] = Empty, nil
	}
	return n, n.run(t, b)
}

// throughJSON copies a proof as a receipt carries it.
func throughJSON(t *testing.T, p Proof) (copied Proof) {
	text, err := json.Marshal(p)
	noError(t, err)
	noError(t, json.Unmarshal(text, &copied))
	return copied
}

func TestProofShowsTheConfirmedPayments(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		n, p := provenBlock(t, preset)
		a, b := n.accounts[0].Address(), n.accounts[1].Address()
		want := []Transfer{
			{Place{0, 0, 0}, Coin{0, 0}, Coin{0, 4}, a},
			{Place{0, 1, 0}, Coin{0, 2}, Coin{1, 4}, b},
			{Place{1, 1, 1}, Coin{1, 3}, Coin{1, 7}, b},
		}
		if got, err := n.CheckProof(throughJSON(t, p)); err != nil || !slices.Equal(got, want) {
			t.Errorf("got %v (%v), want %v", got, err, want)
		}
		empty := n.run(t, NewBlock(2, 0))
		empty.Strips = n.EmptyStrips()
		if got, err := n.CheckProof(throughJSON(t, empty)); err != nil || got != nil {
			t.Errorf("an empty block shows %v (%v)", got, err)
		}
	})
}

func TestProofWithAnyPartChangedFails(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		n, valid := provenBlock(t, preset)
		const unsigned = "not signed by a quorum"
		for name, c := range map[string]struct {
			change func(*Proof)
			cause  string
		}{
			"no header":          {func(p *Proof) { p.Header = nil }, "missing"},
			"header":             {func(p *Proof) { p.Header.Spends[0]++ }, "not for this header"},
			"header and hash":    {func(p *Proof) { p.Header.Time++; p.Certificate.Header = p.Header.Hash() }, unsigned},
			"height":             {func(p *Proof) { p.Certificate.Height++ }, "not for this header"},
			"view":               {func(p *Proof) { p.Certificate.View++ }, unsigned},
			"signature":          {func(p *Proof) { p.Certificate.Signature[47] ^= 1 }, unsigned},
			"indicator":          {func(p *Proof) { p.Indicator().Clear(1) }, unsigned},
			"indicator's excess": {func(p *Proof) { p.Indicator().Set(7) }, "the indicator is malformed"},
			"no indicator":       {func(p *Proof) { p.Certificate.Detail = nil }, "the indicator is malformed"},
			"a true earlier QC": {func(p *Proof) {
				p.Certificate.Phase = PreCommit
				p.Certificate = n.certify(t, p.Certificate.Ballot)
			}, "a pre-commit certificate decides nothing"},
			"a strip fewer": {func(p *Proof) { p.Strips = p.Strips[1:] }, "1 strips, not 2"},
			"a strip twice": {func(p *Proof) { p.Strips[1] = p.Strips[0] }, "unknown or repeated"},
			"negative node": {func(p *Proof) { p.Strips[0].Node = -1 }, "unknown or repeated"},
			"node N":        {func(p *Proof) { p.Strips[0].Node = n.Nodes }, "unknown or repeated"},
			"another node":  {func(p *Proof) { p.Strips[0].Node = 0 }, "from node 0, the incoming strip does not match"},
			"strip's byte":  {func(p *Proof) { p.Strips[1].Data[5] ^= 1 }, "does not match"},
			"strip's end":   {func(p *Proof) { p.Strips[1].Data = append(p.Strips[1].Data, 0) }, "bytes, not"},
		} {
			p := throughJSON(t, valid)
			c.change(&p)
			_, err := n.CheckProof(p)
			wantError(t, name, err, c.cause)
		}
		_, err := newDealtNetwork(t, n.Params, 4, 1).CheckProof(valid)
		wantError(t, "another chain", err, unsigned)
	})
}

func TestProofCoversEveryByteOfItsHeader(t *testing.T) {
	n, p := provenBlock(t, Fast())
	raw := p.Header.encode()
	for i := range raw {
		raw[i] ^= 1
		if p.Header = new(Header); p.Header.UnmarshalBinary(raw) == nil {
			_, err := n.CheckProof(p)
			wantError(t, fmt.Sprint("byte ", i), err, "header")
		}
		raw[i] ^= 1
	}
}

func TestPhasesKeepTheirNames(t *testing.T) {
	const want = `["new-view","prepare","pre-commit","commit","decide","timeout"]`
	phases, read := [...]Phase{NewView, Prepare, PreCommit, Commit, Decide, Timeout}, [6]Phase{}
	if text, err := json.Marshal(phases); err != nil || string(text) != want || json.Unmarshal(text, &read) != nil || read != phases {
		t.Errorf("written as %s (%v), and read as %v", text, err, read)
	}
	wantError(t, "vote", new(Phase).UnmarshalText([]byte("vote")), `unknown phase "vote"`)
}
