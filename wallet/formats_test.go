package wallet

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"weft/chain"
)

// testdata/v1 is a keystore and a receipt in the first formats. It must always open.
const fixtures = "testdata/v1"

func fixture(pattern string) []byte {
	return must(os.ReadFile(must(filepath.Glob(filepath.Join(fixtures, pattern)))[0]))
}

func fixtureKeystore(t *testing.T) *Keystore {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(fixtures)); err != nil {
		t.Fatal(err)
	}
	return must(Open(dir))
}

func TestFirstFormatsOpen(t *testing.T) {
	t.Parallel()
	keys := fixtureKeystore(t)
	if got := must(keys.Unlock("alice", "correct horse")).Address().String(); got != legalWinnerAddress {
		t.Errorf("the key is that of %s", got)
	}
	network := must(keys.NetworkAt("http://mock"))
	entries := must(network.Journal(dev(1).Address(), 0))
	if len(entries) != 3 || entries[0].Tally != (Tally{Pending: 1}) || entries[1].Tally != (Tally{Confirmed: 2}) {
		t.Errorf("the journal has %+v", entries)
	}
	if err := verify(fixture("receipt.json"), network.Genesis()); err != nil {
		t.Error(err)
	}
}

func TestNewerAndDamagedFilesAreRefusedAndKept(t *testing.T) {
	journal := func(keys *Keystore) error {
		network, err := keys.NetworkAt("http://mock")
		if err == nil {
			_, err = network.Journal(dev(1).Address(), 0)
		}
		return err
	}
	newer := func(data []byte) []byte {
		return bytes.Replace(bytes.ReplaceAll(data, []byte(`: `), []byte(`:`)), []byte(`"version":1`), []byte(`"novelty":0,"version":2`), 1)
	}
	for pattern, read := range map[string]func(*Keystore) error{
		"alice.key":                func(keys *Keystore) error { _, err := keys.List(); return err },
		"networks/pins.json":       journal,
		"networks/*/genesis.json":  journal,
		"networks/*/*/*.open.json": journal,
	} {
		for want, data := range map[string][]byte{"from a newer release": newer(fixture(pattern)), "not valid JSON": fixture(pattern)[:50]} {
			keys := fixtureKeystore(t)
			path := must(filepath.Glob(filepath.Join(keys.Dir(), pattern)))[0]
			if err := os.WriteFile(path, data, 0o600); err != nil {
				t.Fatal(err)
			}
			err := read(keys)
			wantError(t, err, want)
			if wantError(t, err, path); !bytes.Equal(must(os.ReadFile(path)), data) {
				t.Errorf("%s was changed", path)
			}
		}
	}
	_, err := ParseReceipt(newer(fixture("receipt.json")))
	wantError(t, err, "from a newer release")
}

func FuzzParsePhrase(f *testing.F) {
	for _, text := range phraseForms() {
		f.Add([]byte(text))
	}
	f.Add([]byte("99999999999999999999 zooo"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if p, err := ParsePhrase(data); err == nil && must(ParsePhrase([]byte(p.text))) != p {
			t.Errorf("%q does not read back", p.text)
		}
	})
}

func FuzzParsePassphrase(f *testing.F) {
	f.Add([]byte(" pass\r\n"))
	f.Add([]byte("\xff\xfep\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := ParsePassphrase(data)
		marked := bytes.ContainsRune(data, 0) || bytes.HasPrefix(data, []byte("\ufeff")) || len(data) > 0 && data[0] >= 0xfe
		if rest, ok := strings.CutPrefix(string(data), got); err == nil && !marked && (!ok || !slices.Contains([]string{"", "\n", "\r", "\r\n"}, rest)) {
			t.Errorf("%q became %q", data, got)
		}
	})
}

// Whatever verifies must be the fixture's payment, or a true part of it.
func FuzzReceipt(f *testing.F) {
	genesis := must(chain.ParseGenesis(fixture("networks/*/genesis.json")))
	f.Add(fixture("receipt.json"))
	f.Add([]byte(`{"version":1,"coins":1,"payments":[{}],"proofs":null}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := ParseReceipt(data)
		if err == nil && r.Verify(genesis) == nil && r.To == dev(3).Address() && (r.From != dev(1).Address() || r.Coins > 2) {
			t.Errorf("this verifies: %s", r.Encode())
		}
	})
}

func FuzzKeyFile(f *testing.F) { fuzzVersioned[keyFile](f, "alice.key") }
func FuzzPins(f *testing.F)    { fuzzVersioned[pins](f, "networks/pins.json") }

func fuzzVersioned[T any](f *testing.F, pattern string) {
	f.Add(fixture(pattern))
	f.Fuzz(func(t *testing.T, data []byte) {
		if value, err := decodeVersioned[T](data, 1); err == nil {
			if first := encodeJSON(value); !bytes.Equal(first, encodeJSON(must(decodeVersioned[T](first, 1)))) {
				t.Errorf("%s does not read back", first)
			}
		}
	})
}

func FuzzJournal(f *testing.F) {
	f.Add(fixture("networks/*/*/*.open.json"))
	f.Add([]byte(`{"version":1,"coins":1,"payments":[null]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if send, err := decodeSend(data); err == nil && (send.Entry().Unsent < 0 || send.Entry().Confirmed > send.Coins) {
			t.Errorf("%s gives %+v", data, send.Tally())
		}
	})
}
