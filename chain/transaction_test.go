package chain

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"os"
	"strings"
	"testing"
)

// hexVector is a byte string in testdata/vectors.json.
type hexVector []byte

func (h *hexVector) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}

// knownAnswers come from an independent implementation.
type knownAnswers struct {
	Keys []struct {
		Seed, Address hexVector
		KeySHA256     hexVector `json:"key_sha256"`
		Text          string
		Community     int `json:"community_of_4"`
	}
	Transaction struct {
		ChainID                     hexVector `json:"chain_id"`
		Context, Fetched, ID, Bytes hexVector
	} `json:"valid_transaction"`
	Noise struct {
		One              byte
		Context, Fetched hexVector
		AddrSHA256       hexVector `json:"check_addr_sha256"`
		Sig              hexVector `json:"check_sig"`
	} `json:"residuals_of_noise"`
}

func loadKnownAnswers(tb testing.TB) (known knownAnswers) {
	tb.Helper()
	data, err := os.ReadFile("testdata/vectors.json")
	if err != nil {
		tb.Fatal(err)
	}
	if err := json.Unmarshal(data, &known); err != nil {
		tb.Fatal(err)
	}
	return known
}

func TestKnownTransaction(t *testing.T) {
	known := loadKnownAnswers(t)
	want := known.Transaction
	tx, err := ParseTransaction(want.Bytes)
	if err != nil {
		t.Fatal(err)
	}
	if tx.Envelope != (Envelope{Coin: Coin{Community: 1, Slot: 258}, To: 2}) {
		t.Errorf("envelope = %+v", tx.Envelope)
	}
	if tx.Body.Owner() != Address(known.Keys[0].Address) || tx.Body.To() != Address(known.Keys[1].Address) {
		t.Errorf("pays from %v to %v", tx.Body.Owner(), tx.Body.To())
	}
	if got := tx.Envelope.Context(Hash(want.ChainID)); got != [16]byte(want.Context) {
		t.Errorf("context = %x, want %x", got, want.Context)
	}
	if got := tx.ID(); got != Hash(want.ID) {
		t.Errorf("id = %v, want %x", got, want.ID)
	}
	if got := tx.Check(Hash(want.ChainID), Address(want.Fetched)); !got.Valid() {
		t.Errorf("checks = %+v", got)
	}
}

func TestParseCoin(t *testing.T) {
	for _, want := range []Coin{{}, {Community: 1, Slot: 258}, {Community: 255, Slot: 1<<32 - 1}} {
		if got, err := ParseCoin(" " + want.String() + "\r\n"); got != want || err != nil {
			t.Errorf("ParseCoin(%q) = %v, %v", want, got, err)
		}
	}
	for text, cause := range map[string]string{
		"": "community:slot", "258": "community:slot",
		":1": "the community", "256:1": "the community", "-1:1": "the community",
		"1:": "the slot", "1:4294967296": "the slot", "1:2:3": "the slot", "1:0x10": "the slot",
	} {
		if _, err := ParseCoin(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("ParseCoin(%q) = %v, want an error about %s", text, err, cause)
		}
	}
}

func FuzzParseTransaction(f *testing.F) {
	valid := []byte(loadKnownAnswers(f).Transaction.Bytes)
	for _, seed := range [][]byte{nil, valid, valid[1:], append(valid, 0), make([]byte, 5246)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		tx, err := ParseTransaction(data)
		if (err == nil) != (len(data) == 5246) {
			t.Fatalf("%d bytes: error = %v", len(data), err)
		}
		if err != nil {
			return
		}
		if !bytes.Equal(tx.Bytes(), data) {
			t.Error("the bytes changed on a round trip")
		}
		if tx.Check(Hash{0xFF}, tx.Body.Owner()).Valid() {
			t.Error("valid on a chain for which nothing was signed")
		}
	})
}
