package testnet

import (
	"archive/zip"
	"os"
	"testing"

	"weft/chain"
	"weft/node/report"
)

// The fixture is a four-node home in store format 1, stopped with block 185
// locked but undecided. It has checkpoints, verdicts, and a payment still pending.
// Every release must open it as it is: never regenerate it.
func TestHomeOfFormatOneResumes(t *testing.T) {
	t.Parallel()
	archive := must(zip.OpenReader("testdata/home-v1.zip"))(t)
	defer archive.Close()
	dir := t.TempDir()
	if err := os.CopyFS(dir, archive); err != nil {
		t.Fatal(err)
	}
	hash := func(text string) chain.Hash { return must(chain.ParseHash(text))(t) }
	h := start(t, Config{Wish: presets[0].Wish, Home: dir})

	settled := h.settle(
		hash("b3cc433300a2f3d85c5cf2bd0a90677f3175d623c63e74e9083b0da941b0b216"),
		hash("7769b4f733b0ca8edcc26e966bbab0dbf92c9a160c737a63403f799acb75fc03"),
		hash("9d40a8b35c1a452cbd4bffb2ada94ffeee88f6a362d887015979938e4dbad006"),
	)
	for i, want := range []chain.Settlement{{Status: chain.Confirmed, Height: 2}, {Status: chain.Invalid, Height: 179}, {Status: chain.Confirmed, Height: 185}} {
		if settled[i].Status != want.Status || settled[i].Height != want.Height {
			t.Errorf("got %+v, want %s at height %d", settled[i], want.Status, want.Height)
		}
	}
	if got := must(h.HeightOf(h.ctx, hash("708fd23df91fce809c53c07d1e098ccbcde23c674cd208cd9d901865872b11f1")))(t); got != 185 {
		t.Errorf("the locked header was decided at height %d", got)
	}
	if v := must(h.Block(h.ctx, 179))(t).Verdicts; len(v) != 2 || v[0].Finding != report.Culprit && v[1].Finding != report.Culprit {
		t.Errorf("the theft's verdicts are %+v", v)
	}
	history := must(h.History(h.ctx, h.key("dev1").Address(), 0, 10))(t).Movements
	if len(history) != 3 || h.balance(h.key("dev1")) != 1003 || h.status().Supply != 10048 {
		t.Errorf("dev1 has %d coins after %+v", h.balance(h.key("dev1")), history)
	}
	must(h.rules.CheckProof(must(h.Proof(h.ctx, 2))(t)))(t)
	h.pay()
}
