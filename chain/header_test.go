package chain

import (
	"bytes"
	"encoding/hex"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"weft/chain/fingerprint"
)

// Headers are hashed, stored and put in receipts, so these bytes must never change.
const (
	goldenHeaderHash = "aeec9c6e4044fa65538e54d625a4d0feb3bd76758996b5857977d481769100e8"
	goldenHeaderText = "01" + "02" + "01" + "01" + "0002" + // version, N, K, proposer, Q
		"0102030405060708" + "0000019bf0a1b2c3" + "00000a0b" + // height, time, first slot
		"aa00000000000000000000000000000000000000000000000000000000000000" + // parent
		"00000102" + "ffffffff" + // spend list
		"b000000000000000000000000000000000000000000000000000000000000000" + // outgoing hashes
		"b100000000000000000000000000000000000000000000000000000000000000" +
		"c000000000000000000000000000000000000000000000000000000000000000" + // incoming hashes
		"c100000000000000000000000000000000000000000000000000000000000000" +
		"d0000000000000000000000000000000" + "e0000000000000000000000000000000" // fingerprints
)

func goldenHeader() *Header {
	return &Header{
		Height: 0x0102030405060708, Parent: Hash{0xaa}, Proposer: 1, Time: 0x019bf0a1b2c3,
		Depth: 2, FirstSlot: 0x0a0b, Spends: []uint32{258, Empty},
		Outgoing: Checksum{[]Hash{{0xb0}, {0xb1}}, []fingerprint.Element{{0xd0}}},
		Incoming: Checksum{[]Hash{{0xc0}, {0xc1}}, []fingerprint.Element{{0xe0}}},
	}
}

func TestHeaderKeepsItsBytesAndHash(t *testing.T) {
	h := goldenHeader()
	text, err := h.MarshalText()
	if err != nil || string(text) != goldenHeaderText || len(text) != 2*HeaderSize(2, 1, 2) {
		t.Errorf("the encoding is %s (%v)", text, err)
	}
	if got := h.Hash().String(); got != goldenHeaderHash {
		t.Errorf("the hash is %s", got)
	}
	decoded := new(Header)
	if err := decoded.UnmarshalText([]byte(goldenHeaderText)); err != nil || !reflect.DeepEqual(decoded, h) {
		t.Errorf("it decodes to %+v (%v)", decoded, err)
	}
}

func TestMalformedHeaderNamesTheCause(t *testing.T) {
	for _, c := range [][2]string{
		{"", "a header cannot be 0 bytes long"},
		{"0g", "not hexadecimal"},
		{"02" + goldenHeaderText[2:], "version 2, and this release reads version 1"},
		{"0100" + goldenHeaderText[4:], "no nodes or no shards"},
		{goldenHeaderText + "00", "N=2, K=1 and Q=2 has 226 bytes, not 227"},
		{strings.TrimSuffix(goldenHeaderText, "00"), "has 226 bytes, not 225"},
		{"01ffff01ffff" + goldenHeaderText[12:], "N=255, K=255 and Q=65535"},
	} {
		wantError(t, c[0], new(Header).UnmarshalText([]byte(c[0])), c[1])
	}
}

func TestCheckShapeHoldsAHeaderToItsNetwork(t *testing.T) {
	rules := &Rules{Params: shape(2, 1, 0, Fast())}
	noError(t, rules.CheckShape(goldenHeader()))
	wantError(t, "nil", rules.CheckShape(nil), "missing")
	for cause, change := range map[string]func(*Header){
		"for 1 nodes and 1 shards, not 2 and 1": func(h *Header) { h.Outgoing.Hashes = h.Outgoing.Hashes[1:] },
		"for 2 nodes and 0 shards":              func(h *Header) { h.Outgoing.Fingerprints = nil },
		"node 2, does not exist":                func(h *Header) { h.Proposer = 2 },
		"Q=9, and the limit is 8":               func(h *Header) { h.Depth, h.Spends = 9, make([]uint32, 9) },
		"lengths contradict":                    func(h *Header) { h.Spends = h.Spends[1:] },
		"contradict each other":                 func(h *Header) { h.Incoming.Hashes = nil },
	} {
		h := goldenHeader()
		change(h)
		wantError(t, "CheckShape", rules.CheckShape(h), cause)
	}
}

func TestPlacesMapToCoinsAndGroups(t *testing.T) {
	h := &Header{
		Depth: 2, FirstSlot: 100, Outgoing: Checksum{Fingerprints: make([]fingerprint.Element, 2)},
		Spends: []uint32{7, Empty, Empty, 8, Empty, 9, Empty, 0},
	}
	want := map[Place]Coin{{0, 0, 0}: {0, 7}, {0, 1, 1}: {0, 8}, {1, 0, 1}: {1, 9}, {1, 1, 1}: {1, 0}}
	if got := maps.Collect(h.Listed()); !maps.Equal(got, want) {
		t.Errorf("listed = %v", got)
	}
	if got := h.Made(Place{From: 1, To: 0, Layer: 1}); got != (Coin{0, 103}) {
		t.Errorf("the place makes coin %s", got)
	}
	if confirmed, invalidated := h.Outcome(Indicator{0b0110}); confirmed != 3 || invalidated != 1 {
		t.Errorf("%d confirmed and %d invalidated", confirmed, invalidated)
	}
}

// A header has one encoding, so its hash names one header.
func FuzzHeader(f *testing.F) {
	golden, err := hex.DecodeString(goldenHeaderText)
	noError(f, err)
	f.Add(golden)
	f.Add(golden[:headerFixedSize])
	f.Add(slices.Concat([]byte{1, 2, 1, 0, 0, 0}, golden[6:len(golden)-8]))
	n := newNetwork(shape(2, 1, 0, Fast()), 300)
	f.Fuzz(func(t *testing.T, raw []byte) {
		h := new(Header)
		if h.UnmarshalBinary(raw) != nil {
			return
		}
		if again, err := h.MarshalBinary(); err != nil || !bytes.Equal(again, raw) {
			t.Fatalf("it encodes again as %x (%v)", again, err)
		}
		if n.CheckShape(h) == nil && n.ledgers[0].Admit(h) == nil && h.Parent != n.ChainID {
			t.Fatal("it was admitted on another parent")
		}
	})
}
