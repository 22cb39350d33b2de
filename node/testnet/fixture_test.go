package testnet

import (
	"archive/zip"
	"os"
	"testing"

	"weft/chain"
	"weft/node/report"
)

// The fixture is a four-node home in store format 1, stopped with block 184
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
		hash("362516b8333200910fddcef4b8a5757823d5908cafa71df1b9254e127cf0abdd"),
		hash("eb0a9bba7528c5ce1967026f98ef90a4eefebf9d29a422f3e8358b0531ac76f8"),
		hash("eb117fa2bbd514bd50ce6af5a6ef151de208c92b34f60549a9a710816a9876fb"),
	)
	for i, want := range []chain.Settlement{{Status: chain.Confirmed, Height: 2}, {Status: chain.Invalid, Height: 178}, {Status: chain.Confirmed, Height: 184}} {
		if settled[i].Status != want.Status || settled[i].Height != want.Height {
			t.Errorf("got %+v, want %s at height %d", settled[i], want.Status, want.Height)
		}
	}
	if got := must(h.HeightOf(h.ctx, hash("12eb2fe2b14f76b391a3ee8119681f71f75294e582579c5b3921e625c50798e6")))(t); got != 184 {
		t.Errorf("the locked header was decided at height %d", got)
	}
	if v := must(h.Block(h.ctx, 178))(t).Verdicts; len(v) != 2 || v[0].Finding != report.Culprit && v[1].Finding != report.Culprit {
		t.Errorf("the theft's verdicts are %+v", v)
	}
	history := must(h.History(h.ctx, h.key("dev1").Address(), 0, 10))(t).Movements
	if len(history) != 3 || h.balance(h.key("dev1")) != 1003 || h.status().Supply != 10048 {
		t.Errorf("dev1 has %d coins after %+v", h.balance(h.key("dev1")), history)
	}
	must(h.rules.CheckProof(must(h.Proof(h.ctx, 2))(t)))(t)
	h.pay()
}
