package home

import (
	"bytes"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"weft/chain"
)

// fixture is a home of the first release, less its data folder. It must open for ever.
const (
	fixture      = "testdata/v1"
	fixtureChain = "db8e8934083508476ef3455a600c6526400bfba91a14365dbc0ebff4c59df331"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type network struct {
	genesis *chain.Genesis
	secrets []chain.Secrets
	configs []Config
}

func newNetwork(seed byte) network {
	p := must(chain.Fit(chain.Wish{Nodes: 4, Shards: 1, Faults: 1, Preset: chain.Fast()}))
	g, secrets, err := chain.NewGenesis(p, chain.PublicAllocations(p), rand.NewChaCha8([32]byte{seed}))
	return network{must(g, err), secrets, must(Layout(slices.Repeat([]string{"127.0.0.1"}, 4), 7900, 7545))}
}

func (n network) create(out string) error { return CreateNetwork(out, n.genesis, n.secrets, n.configs) }

func listing(dir string) (names []string) {
	for _, entry := range must(os.ReadDir(dir)) {
		names = append(names, entry.Name())
	}
	return names
}

func TestEachHomeOpensWithItsOwnKeysOnly(t *testing.T) {
	n, out := newNetwork(1), filepath.Join(t.TempDir(), "new", "net")
	if err := n.create(out); err != nil {
		t.Fatal(err)
	}
	if got := listing(out); !slices.Equal(got, []string{"node0", "node1", "node2", "node3"}) {
		t.Errorf("the folder holds %v", got)
	}
	for i := range 4 {
		h := must(Open(NodeDir(out, i)))
		if h.Genesis.ID() != n.genesis.ID() || !reflect.DeepEqual(h.Secrets, n.secrets[i]) || !reflect.DeepEqual(h.Config, n.configs[i]) {
			t.Errorf("node %d read back as %+v", i, h.Config)
		}
		if len(listing(h.DataDir())) == 0 {
			t.Errorf("node %d has no safety record", i)
		}
		path, exposed := h.ExposedKeys()
		if neighbour := must(n.secrets[(i+1)%4].Identity.MarshalText()); exposed || bytes.Contains(must(os.ReadFile(path)), neighbour) {
			t.Errorf("%s is open to others, or holds another node's key", path)
		}
		if err := os.Chmod(path, 0o644); err != nil {
			t.Fatal(err)
		}
		if _, exposed = h.ExposedKeys(); !exposed && runtime.GOOS != "windows" {
			t.Errorf("%s is readable by all, and that went unnoticed", path)
		}
	}
}

func TestANetworkIsNeverOverwritten(t *testing.T) {
	first, out := newNetwork(1), t.TempDir()
	if err := errors.Join(first.create(out), os.RemoveAll(NodeDir(out, 0))); err != nil {
		t.Fatal(err)
	}
	if err := newNetwork(2).create(out); !errors.Is(err, fs.ErrExist) || !strings.Contains(err.Error(), "node1 already exists") {
		t.Errorf("got %v", err)
	}
	if must(Open(NodeDir(out, 1))).Genesis.ID() != first.genesis.ID() || len(listing(out)) != 3 {
		t.Errorf("the folder changed: %v", listing(out))
	}
}

func TestAnInterruptedCreationNeitherBlocksNorFools(t *testing.T) {
	broken, next := newNetwork(1), newNetwork(2)
	for moved := range 4 {
		out := t.TempDir()
		staging := filepath.Join(out, stagingName)
		if err := stage(staging, broken.genesis, broken.secrets, broken.configs); err != nil {
			t.Fatal(err)
		}
		for i := 3; i > 3-moved; i-- {
			if err := os.Rename(NodeDir(staging, i), NodeDir(out, i)); err != nil {
				t.Fatal(err)
			}
			if _, err := Open(NodeDir(out, i)); err == nil || !strings.Contains(err.Error(), "never written to the end") {
				t.Errorf("node %d of half a network: %v", i, err)
			}
		}
		if err := next.create(out); err != nil {
			t.Fatalf("after %d moves: %v", moved, err)
		}
		if must(Open(NodeDir(out, 3))).Genesis.ID() != next.genesis.ID() || len(listing(out)) != 4 {
			t.Errorf("after %d moves the folder holds %v", moved, listing(out))
		}
	}
}

func TestTheFirstFormatStillOpens(t *testing.T) {
	h := must(Open(fixture))
	want := Config{"127.0.0.1:7901", "127.0.0.1:7546", []string{"127.0.0.1:7900", "127.0.0.1:7901", "127.0.0.1:7902", "127.0.0.1:7903"}}
	if h.Genesis.ID().String() != fixtureChain || h.Secrets.Node != 1 || !reflect.DeepEqual(h.Config, want) {
		t.Errorf("chain %s, node %d, %+v", h.Genesis.ID(), h.Secrets.Node, h.Config)
	}
}

func TestDamageIsNamedAndNoSecretIsQuoted(t *testing.T) {
	s := must(Open(fixture)).Secrets
	identity, tau := string(must(s.Identity.MarshalText())), string(must(s.Tau.MarshalText()))
	for _, c := range []struct{ file, from, to, want string }{
		{genesisName, `"version": 1`, `"version": 2, "epoch": 1`, "genesis.json: the genesis has version 2, from a newer release"},
		{keysName, `"version": 1`, `"version": 2, "epoch": 1`, "keys.json: it has version 2, from a newer release"},
		{configName, `version = 1`, "version = 2\nepoch = 1", "config.toml: it has version 2, from a newer release"},
		{configName, `version = 1`, "", `no valid "version"`},
		{genesisName, `"shards": 1`, `"shards": "1"`, `genesis.json: line 4: "shards" must be a whole number`},
		{genesisName, `"coins": 1000`, `"coins": 1001`, "these keys belong to another genesis"},
		{keysName, `"node": 1`, `"node": 2`, "the identity key does not belong to node 2"},
		{keysName, `"node": 1`, `"node": 4`, "the genesis has nodes 0 to 3"},
		{keysName, tau, identity, "the tau key does not belong to node 1"},
		{keysName, identity, identity + "x", `"identity" must be 64 hexadecimal digits`},
		{keysName, tau, tau[1:], `line 8: "tau"`},
		{configName, "listen =", "lisen =", `unknown key "lisen"; the keys here are api, listen, peers, version`},
		{configName, ":7546", "", `"api": "127.0.0.1" is not host:port`},
		{configName, "127.0.0.1:7903", "127.0.0.1:7900", "nodes 0 and 3 are both at"},
		{configName, "127.0.0.1:7903", "0.0.0.0:7903", "names no host that others can reach"},
		{configName, "'127.0.0.1:7900',", "", `"peers" has 3 addresses, and the genesis has 4 nodes`},
	} {
		dir := t.TempDir()
		text := strings.Replace(string(must(os.ReadFile(filepath.Join(fixture, c.file)))), c.from, c.to, 1)
		if err := errors.Join(os.CopyFS(dir, os.DirFS(fixture)), os.WriteFile(filepath.Join(dir, c.file), []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
		_, err := Open(dir)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		} else if strings.Contains(err.Error(), identity[:8]) || strings.Contains(err.Error(), tau[1:9]) {
			t.Errorf("%v quotes a secret", err)
		}
	}
}

func TestOnlyAFolderWithoutAGenesisCountsAsAbsent(t *testing.T) {
	dir := t.TempDir()
	if _, err := Open(dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an empty folder: %v", err)
	}
	if err := errors.Join(os.CopyFS(dir, os.DirFS(fixture)), os.Remove(filepath.Join(dir, keysName))); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(dir); err == nil || errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "keys.json is missing") {
		t.Errorf("a home without keys: %v", err)
	}
}

func FuzzFiles(f *testing.F) {
	g := must(Open(fixture)).Genesis
	f.Add(must(os.ReadFile(filepath.Join(fixture, keysName))))
	f.Add(must(os.ReadFile(filepath.Join(fixture, configName))))
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := parseKeys(data, g); err == nil && s.Pi.Public() != g.Pi.Members[s.Node] {
			t.Error("a stranger's keys passed")
		}
		if c, err := parseConfig(data, g.Nodes); err == nil {
			if again, err := parseConfig(must(c.encode()), g.Nodes); err != nil || again.Listen != c.Listen || !slices.Equal(again.Peers, c.Peers) {
				t.Errorf("%+v was written, and read back as %+v, %v", c, again, err)
			}
		}
	})
}
