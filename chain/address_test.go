package chain

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/btcutil/bech32"
)

const sampleAddress = "weft1mhdy5zvqxss4wneuy35tsv0xyy7jmftsxy4clm37fk3jmjvm4tgudwljzxqrmd03v55sj2faed0avua3d0p"

func TestParseAddressAcceptsPastedText(t *testing.T) {
	want := Address(loadKnownAnswers(t).Keys[0].Address)
	for _, text := range []string{
		sampleAddress,
		strings.ToUpper(sampleAddress),
		" \t" + sampleAddress + "\r\n",
		"\u00a0\u3000" + sampleAddress + "\u2028",
		"\ufeff" + sampleAddress + "\u200b",
	} {
		if got, err := ParseAddress(text); got != want || err != nil {
			t.Errorf("ParseAddress(%q) = %v, %v", text, got, err)
		}
	}
}

func TestParseAddressNamesTheCause(t *testing.T) {
	must := func(text string, err error) string {
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	refused := func(text, cause string) {
		t.Helper()
		_, err := ParseAddress(text)
		if err == nil || !strings.Contains(err.Error(), cause) || len(err.Error()) > 200 {
			t.Errorf("ParseAddress(%.100q) = %v, want a short error with %q", text, err, cause)
		}
	}
	groups := make([]byte, 77)
	refused(" \n", "empty")
	refused("weft", "prefix")
	refused(must(bech32.EncodeM("warp", groups)), "prefix")
	refused(must(bech32.Encode("weft", groups)), "plain bech32")
	refused(must(bech32.EncodeM("weft", groups[:52])), "too short")
	refused(must(bech32.EncodeM("weft", append(groups[:76:76], 1))), "padding")
	refused("W"+sampleAddress[1:], "mixes capitals")
	refused(sampleAddress[:9]+"b"+sampleAddress[10:], "'b' at position 10")
	refused(sampleAddress[:9]+" "+sampleAddress[9:], "' ' at position 10")
	refused(sampleAddress[:9]+"\u212a"+sampleAddress[12:], "invalid character") // the kelvin sign folds to k
	refused(sampleAddress+strings.Repeat("q", 1000), "too long")

	for i := len(addressStart); i < len(sampleAddress); i++ {
		before, after := sampleAddress[:i], sampleAddress[i+1:]
		refused(before+after, "too short")
		refused(before+"q"+sampleAddress[i:], "too long")
		for _, r := range strings.ReplaceAll(addressAlphabet, sampleAddress[i:i+1], "") {
			refused(before+string(r)+after, "checksum")
		}
	}
}

func TestAddressInJSON(t *testing.T) {
	const document = `{"To":"` + sampleAddress + `"}`
	var payment struct{ To Address }
	if err := json.Unmarshal([]byte(document), &payment); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(`{"To":"weft1qq"}`), &payment); err == nil {
		t.Error("a short address was accepted")
	}
	if got, err := json.Marshal(payment); string(got) != document || err != nil {
		t.Errorf("Marshal = %s, %v", got, err)
	}
}

func FuzzParseAddress(f *testing.F) {
	for _, seed := range []string{"", "weft1", "weft1\xff", sampleAddress, " " + strings.ToUpper(sampleAddress), sampleAddress[:87]} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		address, err := ParseAddress(text)
		if err == nil && address.String() != strings.ToLower(strings.TrimFunc(text, isBlank)) {
			t.Errorf("%q was read as %v", text, address)
		}
	})
}
