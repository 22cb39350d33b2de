package chain_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"weft/chain"
)

// firstGenesis returns a genesis of the first release, which must open for ever.
func firstGenesis(t testing.TB) string {
	data, err := os.ReadFile("testdata/genesis-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestTheFirstGenesisKeepsItsChainID(t *testing.T) {
	text := firstGenesis(t)
	for _, saved := range []string{text, "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n"), strings.Join(strings.Fields(text), "")} {
		if g, err := chain.ParseGenesis([]byte(saved)); err != nil {
			t.Error(err)
		} else if id := g.ID().String(); id != "db8e8934083508476ef3455a600c6526400bfba91a14365dbc0ebff4c59df331" {
			t.Errorf("the chain id became %s", id)
		}
	}
}

func TestAMistakeInAGenesisIsNamed(t *testing.T) {
	for _, c := range [][3]string{
		{`"version": 1`, `"version": 2, "epoch": 1`, "version 2, from a newer release"},
		{`"version": 1,`, ``, "no valid version"},
		{`"faults"`, `"fault"`, `line 5: unknown key "fault"`},
		{`"nodes": 4`, `"nodes": 4.5`, `line 3: "nodes" must be a whole number`},
		{`"nodes": 4`, `"nodes": 5`, "4 validators for 5 nodes"},
		{`"weft1`, `"weft1q`, `"allocations[0].address": address`},
	} {
		_, err := chain.ParseGenesis([]byte(strings.Replace(firstGenesis(t), c[0], c[1], 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: got %v, want %q", c[1], err, c[2])
		}
	}
}

func FuzzParseGenesis(f *testing.F) {
	f.Add([]byte(firstGenesis(f)))
	f.Add([]byte(`{"version":1,"shards":0}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		g, err := chain.ParseGenesis(data)
		if err != nil {
			return
		}
		written, _ := json.Marshal(g)
		if again, err := chain.ParseGenesis(written); err != nil || again.ID() != g.ID() {
			t.Errorf("a genesis does not survive being written: %v", err)
		}
	})
}
