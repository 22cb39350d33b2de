package wire

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"slices"
	"strings"
	"testing"

	"weft/chain"
	"weft/chain/fingerprint"
	"weft/chain/threshold"
)

func header(p chain.Params, depth int) *chain.Header {
	sum := chain.Checksum{Hashes: make([]chain.Hash, p.Nodes), Fingerprints: make([]fingerprint.Element, p.Shards)}
	return &chain.Header{Height: 3, Depth: depth, Spends: make([]uint32, p.Shards*p.Shards*depth), Outgoing: sum, Incoming: sum}
}

// samples has a message of every kind, as large as a correct node makes it.
func samples(p chain.Params) []Message {
	h, filled := header(p, p.MaxDepth), func(n int) []byte { return bytes.Repeat([]byte{7}, n) }
	groups := h.Groups()
	c := chain.Certificate{Ballot: chain.Ballot{Phase: chain.Commit, View: 1 << 60, Height: 1 << 60, Detail: filled(groups/8 + 1)}}
	standing, vote := Standing{Opened: &c, Decided: &c}, Vote{Ballot: c.Ballot}
	entry, shares := filled(chain.EntrySize(h.Depth)), make([]threshold.Signature, groups)
	strip := filled(groups * p.Width())
	var strips [][]byte
	var decisions []chain.Decision
	for size := 0; len(strips) < MaxBatchBlocks && size < MaxBatchBytes; size += len(strip) {
		strips = append(strips, strip)
	}
	for size := 0; len(decisions) < MaxBatchBlocks && size < MaxBatchBytes; size += chain.HeaderSize(p.Nodes, p.Shards, h.Depth) + len(c.Detail) {
		decisions = append(decisions, chain.Decision{Header: h, Certificate: c})
	}
	return []Message{
		&NewView{Standing: standing, Prepared: &c, Header: h},
		&Prepare{Standing: standing, Header: h, Justify: &c, Strips: chain.Strips{Outgoing: filled(groups * chain.BodySize), Incoming: strip}},
		&PrepareVote{Vote: vote, Row: slices.Repeat([][]byte{entry}, p.Nodes), Signature: filled(64)},
		&PreCommit{Certificate: c, Quorum: filled(32), Column: slices.Repeat([]SignedEntry{{Entry: entry, Path: filled(256), Signature: filled(64)}}, p.Nodes)},
		&PreCommitVote{Vote: vote, Vector: c.Detail, Shares: shares},
		&Commit{Certificate: c, Indicator: c.Detail, Signatures: shares},
		&vote, &Decide{Certificate: c}, &Timeout{Standing: standing}, &standing,
		&Offer{View: 1, Retries: filled(chain.EnvelopeSize), Fresh: filled(len(h.Spends) * chain.EnvelopeSize)},
		&Pull{View: 1, Envelopes: filled(MaxBodies * chain.EnvelopeSize)},
		&Bodies{View: 1, Transactions: slices.Repeat([][]byte{filled(chain.TransactionSize)}, MaxBodies)},
		&Request{Purpose: ForRepair, From: 1, Count: 2}, &Answer{Decisions: decisions},
		&Request{Purpose: ForReading}, &Answer{Request: Request{Purpose: ForReading}, Strips: strips},
	}
}

var tiny = chain.Params{Nodes: 2, Shards: 1, MaxDepth: 1, Preset: chain.Fast()}

func TestEveryKindRoundTripsWithinMaxFrame(t *testing.T) {
	for _, p := range []chain.Params{
		tiny,
		{Nodes: 16, Shards: 4, MaxDepth: 128, Preset: chain.Fast()},
		{Nodes: 16, Shards: 2, MaxDepth: 512, Preset: chain.Paper()},
		{Nodes: 255, Shards: 1, MaxDepth: 4096, Preset: chain.Fast()},
		{Nodes: 192, Shards: 64, MaxDepth: 64, Preset: chain.Fast()},
	} {
		messages := samples(p)
		if len(messages) != int(Kinds) {
			t.Fatalf("%d samples for %d kinds", len(messages), Kinds)
		}
		for kind, m := range messages {
			frame := Encode(m)
			if m.Kind() != Kind(kind) || len(frame) > MaxFrame(p) {
				t.Errorf("N=%d: sample %d is a %s of %d bytes, and the limit is %d", p.Nodes, kind, m.Kind(), len(frame), MaxFrame(p))
			}
			got, err := Decode(frame)
			if err != nil || !reflect.DeepEqual(got, m) {
				t.Errorf("N=%d: a %s did not survive: %v", p.Nodes, m.Kind(), err)
			}
		}
	}
}

// A change to these bytes needs a new Version.
func TestEncodingIsStable(t *testing.T) {
	got := hex.EncodeToString(Encode(&Pull{View: 300, Envelopes: Envelopes{}.Append(chain.Envelope{Coin: chain.Coin{Community: 1, Slot: 258}, To: 2})}))
	if want := "0ba20119012c0246010000010202"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDecodeNamesWhatIsWrong(t *testing.T) {
	prepare, _ := Split(samples(tiny)[KindPrepare])
	for cause, frame := range map[string][]byte{
		"empty":              nil,
		"unknown kind 200":   {200},
		"prepare message is": prepare[:len(prepare)-1],
		"extraneous":         append(Encode(new(Standing)), 0),
		"exceeded max":       {byte(KindBodies), 0xa1, 2, 0x9a, 0x7f, 0xff, 0xff, 0xff},
		"a header cannot be": {byte(KindPrepare), 0xa1, 3, 0x41, 1},
	} {
		if _, err := Decode(frame); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, m := range samples(tiny) {
		if frame := Encode(m); len(frame) < 8<<10 {
			f.Add(frame)
		}
	}
	f.Fuzz(func(t *testing.T, frame []byte) {
		m, err := Decode(frame)
		if err != nil {
			return
		}
		// What was accepted must mean the same when it is passed on.
		once := Encode(m)
		if again, err := Decode(once); err == nil && !bytes.Equal(Encode(again), once) {
			t.Errorf("%x changes when it is decoded again", once)
		}
	})
}
