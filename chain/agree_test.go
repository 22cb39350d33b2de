package chain

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"weft/chain/gf256"
)

// The oracle mixes whole plain strips, as the paper writes them.
func TestStripsAreMixesOfRowsAndColumns(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		const shards, depth = 3, 2
		n := newNetwork(tightShape(shards, 1, 16, preset), shards*depth)
		b := n.fullBlock(depth)
		for from := range shards { // one coded place of nothing but padding
			i := Place{from, 1, 1}.Index(shards, depth)
			b.Spends[i], b.Bodies[i] = Empty, nil
		}
		var rows, columns [shards][]byte
		for i, body := range b.Bodies {
			if body == nil {
				body = new(Body)
			}
			from, to := i/depth/shards, i/depth%shards
			rows[from], columns[to] = append(rows[from], body[:]...), append(columns[to], body[:n.Width()]...)
		}
		d := n.disperse(b)
		key := n.fingerprintKey(d.Header)
		for k := range shards {
			if d.Header.Outgoing.Fingerprints[k] != key.Sum(rows[k]) || d.Header.Incoming.Fingerprints[k] != key.Sum(columns[k]) {
				t.Errorf("the header lacks the fingerprints of community %d's plain strips", k)
			}
		}
		for node, got := range d.Strips {
			want := Strips{make([]byte, len(rows[0])), make([]byte, len(columns[0]))}
			for k, weight := range lagrangeWeights(shards, byte(shards+node)) {
				gf256.MulAdd(want.Outgoing, rows[k], weight)
				gf256.MulAdd(want.Incoming, columns[k], weight)
			}
			if !bytes.Equal(got.Outgoing, want.Outgoing) || !bytes.Equal(got.Incoming, want.Incoming) {
				t.Errorf("node %d has other strips", node)
			}
			noError(t, n.Checker(d.Header).Agree(node, got))
		}
		some := []Strip{{7, d.Strips[7].Incoming}, {0, d.Strips[0].Incoming}, {4, d.Strips[4].Incoming}}
		if !bytes.Equal(n.Interpolate(some, 2), columns[2]) || !bytes.Equal(n.Interpolate(some, n.Code.Point(5)), d.Strips[5].Incoming) {
			t.Error("K strips do not give the others")
		}
	})
}

func TestAgreeRefusesAnyOtherStrip(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		n := newNetwork(tightShape(2, 1, 8, preset), 2)
		d := n.disperse(n.fullBlock(1))
		out, in := d.Strips[3].Outgoing, d.Strips[3].Incoming
		flipped := func(strip []byte) []byte { return append(slices.Clone(strip[:len(strip)-1]), ^strip[len(strip)-1]) }
		for name, c := range map[string]struct {
			Strips
			cause string
		}{
			"another node's":   {d.Strips[4], "the outgoing strip does not match the header's fingerprints"},
			"outgoing changed": {Strips{flipped(out), in}, "the outgoing strip does not match the header's fingerprints"},
			"incoming changed": {Strips{out, flipped(in)}, "the incoming strip does not match the header's fingerprints"},
			"a trailing zero":  {Strips{slices.Concat(out, []byte{0}), in}, "the outgoing strip has 10481 bytes, not 10480"},
			"no incoming":      {Strips{out, nil}, "the incoming strip has 0 bytes"},
		} {
			wantError(t, name, n.Checker(d.Header).Agree(3, c.Strips), c.cause)
		}
	})
}

// In the discrepancy attack every hash in the header is true, so only the fingerprints can tell.
func TestStripsOfTwoBlocksCannotBothAgree(t *testing.T) {
	n := newNetwork(shape(10, 3, 1, Fast()), 3)
	b := n.fullBlock(1)
	d := n.disperse(b)
	n.steal(b, Place{1, 2, 0})
	const half = 5
	copy(d.Strips[half:], n.disperse(b).Strips[half:])
	d.HashStrips()
	n.Seal(d)
	for node, strips := range d.Strips {
		if err := n.Checker(d.Header).Agree(node, strips); (err == nil) != (node < half) || errors.Is(err, ErrFalseHash) {
			t.Errorf("node %d: %v", node, err)
		}
	}
}

func TestFalseHashIsToldFromAFalseStrip(t *testing.T) {
	n := newNetwork(shape(7, 2, 1, Fast()), 2)
	d := n.disperse(n.fullBlock(1))
	d.Header.Incoming.Hashes[5][0] ^= 1
	// ρ is drawn from the hashes, so the old fingerprints are no good to anyone.
	wantError(t, "not sealed again", n.Checker(d.Header).Agree(0, d.Strips[0]), "fingerprints")
	n.Seal(d)
	noError(t, n.Checker(d.Header).Agree(0, d.Strips[0]))
	if err := n.Checker(d.Header).Agree(5, d.Strips[5]); !errors.Is(err, ErrFalseHash) {
		t.Errorf("got %v", err)
	}
}
