package wallet

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"weft/chain"
)

const (
	legalWinner        = "legal winner thank year wave sausage worth useful legal winner thank yellow"
	legalWinnerAddress = "weft1hx9du62lgzeul2te4gv4h6qk03rwmx54mq0qxk3s25q6yyr5x4n8mq08a5lwrqhw82xhm58eq9dwscrud9t"
)

// The seeds were computed with Python's hashlib, by the line in docs/wallet.md.
func TestDerivationVectors(t *testing.T) {
	for _, v := range []struct{ phrase, seed, address string }{
		{
			strings.Repeat("abandon ", 11) + "about", "1ea2a1ec585594f39d73936a2de8486d9299edc8a9daabf8db170f8217cfb427",
			"weft1zpm9nl7n9zrmxvuthghd4mv5v76ny9llxy2t9tcnrst656d28hhv7p4q39wxetjysly85ec5g2njyknplzh",
		},
		{legalWinner, "1a983d5eceef134af834908fecea951421b11334e3cf85b88d47698773923f15", legalWinnerAddress},
		{
			strings.Repeat("zoo ", 23) + "vote", "954db8251611e4485c7aed036b9632e792737fe4ac3f7f6967473600b955c3af",
			"weft18vuh4h03z3a8d3q9zurajzu3r67dd6vlhafha30v2tmdmxua8ghzlm8wgvxpu90r0ugcxhwf6dk0zazvfzg",
		},
	} {
		got := must(ParsePhrase([]byte(v.phrase))).Key().Address()
		if got != chain.NewKey([32]byte(must(hex.DecodeString(v.seed)))).Address() || got.String() != v.address {
			t.Errorf("%q gives %s", v.phrase, got)
		}
	}
}

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	return must(unicode.UTF16(order, mark).NewEncoder().String(text))
}

func phraseForms() map[string]string {
	words := strings.Fields(legalWinner)
	each := func(format string) (text string) {
		for i, word := range words {
			text += fmt.Sprintf(format, i+1, word)
		}
		return text
	}
	columns := ""
	for i := range 6 {
		columns += fmt.Sprintf("%2d. %-10s %2d. %s\n", i+1, words[i], i+7, words[i+6])
	}
	return map[string]string{
		"capitals":            strings.ToUpper(legalWinner[:30]) + legalWinner[30:],
		"doubled spaces":      "  " + strings.Join(words, "  ") + " ",
		"tabs":                strings.Join(words, "\t"),
		"line breaks":         strings.Join(words, "\r\n") + "\r\n\r\n",
		"non-breaking spaces": strings.Join(words, "\u00a0"),
		"zero-width spaces":   strings.Join(words, "\u200b"),
		"a soft hyphen":       strings.Replace(legalWinner, "sausage", "sau\u00adsage", 1),
		"full width":          strings.Replace(legalWinner, "wave ", "ｗａｖｅ\u3000", 1),
		"commas and quotes":   `“` + strings.Join(words, `”, “`) + `”.`,
		"numbered":            each("%d. %s\n"),
		"numbered tightly":    each("%d)%s "),
		"numbered, no gap":    each("%02d%s "),
		"all numbered one":    each("1. %[2]s\n"),
		"numbered in columns": columns,
		"BOM":                 "\ufeff" + legalWinner + "\r\n",
		"UTF-16":              utf16(legalWinner+"\r\n", unicode.LittleEndian, unicode.UseBOM),
		"UTF-16, no BOM":      utf16(legalWinner, unicode.BigEndian, unicode.IgnoreBOM),
	}
}

func TestPhraseAsPeopleGiveIt(t *testing.T) {
	for name, text := range phraseForms() {
		if p, err := ParsePhrase([]byte(text)); err != nil || p.text != legalWinner {
			t.Errorf("%s: got %q and %v", name, p.text, err)
		}
	}
}

func TestWrongPhraseIsExplained(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"sausage", "sausgae", `word 6 of the phrase, "sausgae", is not in the English BIP-39 list; the nearest is "sausage"`},
		{"useful", "useeful", `the nearest is "useful"`},
		{"sausage", "saus", `the nearest is "sausage"`},
		{"worth", "w0rth", `the nearest is "worth"`},
		{"wave", "xave", `the nearest is "wave"`}, // cave, have, pave and save are as near
		{"year", strings.Repeat("é", 99), "word 4"},
		{" yellow", "", "has 11 words"},
		{"thank year", "year thank", "checksum"},
		{legalWinner, " \n", "empty"},
		{"legal", strings.Repeat(" ", MaxSecretSize), "bytes long"},
	} {
		_, err := ParsePhrase([]byte(strings.Replace(legalWinner, c.old, c.new, 1)))
		wantError(t, err, c.want)
	}
}

func TestNewPhraseInACommunityRestoresAlone(t *testing.T) {
	for community := range 4 {
		p := must(NewPhraseIn(community, 4))
		restored := must(ParsePhrase([]byte(strings.Join(p.Words(), " "))))
		if got := restored.Key().Address().Community(4); got != community || len(p.Words()) != 24 {
			t.Errorf("%d words in community %d, want %d", len(p.Words()), got, community)
		}
		if printed := fmt.Sprintf("%v %+v %#v", p, p, p); strings.Contains(printed, p.text) {
			t.Errorf("a phrase prints as %s", printed)
		}
	}
	_, err := NewPhraseIn(4, 4)
	wantError(t, err, "they run from 0 to 3")
	_, err = NewPhraseIn(0, 0)
	wantError(t, err, "from 1 to 64 shards")
}

func TestPassphraseIsNeverAltered(t *testing.T) {
	for file, want := range map[string]string{
		"Secret":              "Secret",
		" two  words\t \n":    " two  words\t ",
		"line\r\n":            "line",
		"old mac\r":           "old mac",
		"lines\n\n":           "lines\n",
		"a\r\nb\n":            "a\r\nb",
		"e\u0301 ﬁ\u00a0\n":   "e\u0301 ﬁ\u00a0",
		"\ufeffnotepad\r\n":   "notepad",
		"not text \xe9\x80\n": "not text \xe9\x80",
		utf16("pä🔑\r\n", unicode.LittleEndian, unicode.UseBOM): "pä🔑",
	} {
		if got, err := ParsePassphrase([]byte(file)); got != want || err != nil {
			t.Errorf("%q gives %q and %v", file, got, err)
		}
	}
	_, err := ParsePassphrase([]byte("\r\n"))
	wantError(t, err, "empty")
}
