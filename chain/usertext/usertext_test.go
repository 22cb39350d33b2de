package usertext

import (
	"encoding/binary"
	"encoding/json"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

func inUTF16(order binary.AppendByteOrder, text string) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func encodings(text string) map[string][]byte {
	return map[string][]byte{
		"utf-8":         []byte(text),
		"utf-8 mark":    []byte(byteOrderMark + text),
		"utf-16le":      inUTF16(binary.LittleEndian, text),
		"utf-16be":      inUTF16(binary.BigEndian, text),
		"utf-16le mark": inUTF16(binary.LittleEndian, byteOrderMark+text),
		"utf-16be mark": inUTF16(binary.BigEndian, byteOrderMark+text),
	}
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	for _, text := range []string{"", "a", " pass\u00a0word \r\n", "naïve 鍵 🔑 \uFFFD\n"} {
		for name, data := range encodings(text) {
			if got, err := Decode(data); got != text || err != nil {
				t.Errorf("%q in %s: got %q, %v", text, name, got, err)
			}
		}
	}
}

func expectError(t *testing.T, input string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%q: got %v, want %q", input, err, want)
	}
}

func TestBrokenTextIsRefusedNotRepaired(t *testing.T) {
	for input, want := range map[string]string{
		"one\ncaf\xe9":                       "line 2 is not text",
		"a long enough line with one \x00 !": "line 1 is not text",
		"\xff\xfea\x00b":                     "half a character",
		"\xff\xfe\n\x00\x00\xd8a\x00":        "line 2 is not valid UTF-16",
		"\xff\xfe\x00\xd8":                   "line 1 is not valid UTF-16",
		"\xff\xfe\x00\x00a\x00\x00\x00":      "UTF-32",
	} {
		_, err := Decode([]byte(input))
		expectError(t, input, err, want)
	}
}

type base struct {
	Version int `json:"version" toml:"version"`
}

type member struct {
	Host netip.Addr `json:"host" toml:"host"`
	Port uint16     `json:"port" toml:"port"`
}

type sample struct {
	base
	Names   []string       `json:"names" toml:"names"`
	Members []member       `json:"members" toml:"members"`
	Weights map[string]int `json:"weights" toml:"weights"`
	Pair    *[2]bool       `json:"pair" toml:"pair"`
}

const (
	sampleJSON = "{\n \"version\": 3,\n \"names\": [\"a\"],\n \"members\": [{\"host\": \"::1\", \"port\": 9}],\n \"weights\": {\"x\": 1},\n \"pair\": null\n}\n"
	sampleTOML = "version = 3\nnames = ['a']\n[weights]\nx = 1\n[[members]]\nhost = '::1'\nport = 9\n"
)

func TestDocumentsReadTheSameFromAnyEditor(t *testing.T) {
	want := sample{base{3}, []string{"a"}, []member{{netip.IPv6Loopback(), 9}}, map[string]int{"x": 1}, nil}
	for text, decode := range map[string]func([]byte) (sample, error){sampleJSON: DecodeJSON[sample], sampleTOML: DecodeTOML[sample]} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			for name, data := range encodings(strings.ReplaceAll(text, "\n", end)) {
				if got, err := decode(data); err != nil || !reflect.DeepEqual(got, want) || Version(data) != 3 {
					t.Errorf("%s with %q: got %+v, version %d, %v", name, end, got, Version(data), err)
				}
			}
		}
	}
}

func TestJSONMistakesAreNamedWithTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{`"names"`, `"nmaes"`, `line 3: unknown key "nmaes"; the keys here are members, names, pair, version, weights`},
		{`"names"`, `"Names"`, `line 3: unknown key "Names"`},
		{`"port"`, `"prot"`, `line 4: unknown key "prot"; the keys here are host, port`},
		{`"names": ["a"]`, `"version": 4`, `line 3: the key "version" is given twice`},
		{`3,`, `"3",`, `line 2: "version" must be a whole number`},
		{`3,`, `null,`, `line 2: "version" must be a whole number`},
		{`9`, `70000`, `line 4: "members[0].port" must be a whole number from 0 to 65535`},
		{`["a"]`, `"a"`, `line 3: "names" must be a list in [ ], with each entry text in quotes`},
		{`"::1"`, `1`, `line 4: "members[0].host" must be text in quotes`},
		{`"::1"`, `"here"`, `line 4: "members[0].host": ParseAddr`},
		{`"x": 1`, `"x": 1.5`, `line 5: "weights.x" must be a whole number`},
		{`null`, `[true]`, `line 6: "pair" must have 2 entries, not 1`},
		{`null`, `null,`, `line 7: not valid JSON`},
		{"null\n}", "null\n}\n{}", `line 8: not valid JSON`},
		{sampleJSON, `null`, `line 1: the top level must be a set of keys and values`},
		{sampleJSON, " \n", `it is empty`},
	} {
		_, err := DecodeJSON[sample]([]byte(strings.Replace(sampleJSON, c[0], c[1], 1)))
		expectError(t, c[1], err, c[2])
	}
}

func TestTOMLMistakesAreNamedWithTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{`names`, `nmaes`, `line 2: unknown key "nmaes"; the keys here are members, names`},
		{`port`, `prot`, `line 7: unknown key "prot"; the keys here are host, port`},
		{`names = ['a']`, `version = 4`, `line 2: `},
		{`= 3`, `= '3'`, `line 1: "version" must be a whole number`},
		{`['a']`, `'a'`, `line 2: "names" must be a list`},
		{`['a']`, `[1]`, `line 2: "names" must be a list`},
		{`9`, `70000`, `line 7: `},
		{`'::1'`, `'here'`, `line 6: `},
		{`x = 1`, "x =\u00a01", `line 4: the character U+00A0 cannot`},
		{`'a'`, `“a”`, `line 2: the character U+201C '“' cannot`},
		{`x = 1`, `x 1`, `line 4: `},
	} {
		_, err := DecodeTOML[sample]([]byte(strings.Replace(sampleTOML, c[0], c[1], 1)))
		expectError(t, c[1], err, c[2])
	}
}

func FuzzDecode(f *testing.F) {
	for _, text := range []string{sampleJSON, sampleTOML, "🔑"} {
		for _, data := range encodings(text) {
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Decode(data)
		if again, _ := Decode([]byte(text)); err == nil && (!utf8.ValidString(text) || again != text) {
			t.Errorf("%q does not decode to itself", text)
		}
		if _, err := DecodeJSON[sample](data); err == nil && !json.Valid([]byte(text)) {
			t.Errorf("%q passed for JSON", text)
		}
		if _, tomlErr := DecodeTOML[sample](data); err != nil && (tomlErr == nil || Version(data) != 0) {
			t.Errorf("%q is not text, and passed for TOML", data)
		}
	})
}
