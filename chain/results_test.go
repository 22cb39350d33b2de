package chain

import (
	"bytes"
	"cmp"
	"flag"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"weft/chain/fingerprint"
)

// checkProperty is rapid.Check with a fixed seed, unless -rapid.seed gives another.
func checkProperty(t *testing.T, property func(*rapid.T)) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		noError(t, seed.Set("1"))
	}
	rapid.Check(t, property)
}

func TestCodedVerificationMatchesPlain(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		checkProperty(t, func(t *rapid.T) {
			shards, coins := rapid.IntRange(1, 4).Draw(t, "K"), rapid.IntRange(1, 8).Draw(t, "coins")
			depths := rapid.SliceOfN(rapid.IntRange(0, 2), 1, 3).Draw(t, "Q")
			slots := coins
			for _, depth := range depths {
				slots += shards * depth
			}
			p := tightShape(shards, rapid.IntRange(0, 3).Draw(t, "f"), uint32(slots), preset)
			p.Nodes += rapid.IntRange(0, 2).Draw(t, "spare nodes")
			noError(t, p.Validate())
			n := newNetwork(p, coins)
			for _, depth := range depths {
				n.checkBlock(t, n.drawBlock(t, depth))
			}
		})
	})
}

// drawBlock lists live coins, each once, in payments, thefts and damaged payments.
func (n *network) drawBlock(t *rapid.T, depth int) *Block {
	b := NewBlock(n.Shards, depth)
	live := slices.SortedFunc(maps.Keys(n.owners), func(a, b Coin) int { return cmp.Compare(a.Slot, b.Slot) })
	for from := range n.Shards {
		own := slices.DeleteFunc(slices.Clone(live), func(c Coin) bool { return int(c.Community) != from })
		own = rapid.Permutation(own).Draw(t, "coins")
		for at := range min(n.Shards*depth, len(own)) {
			place := Place{from, at % n.Shards, at / n.Shards}
			i := place.Index(n.Shards, depth)
			b.Put(place.Layer, n.pay(own[at], place.To))
			switch rapid.SampledFrom([]string{"pay", "pay", "pay", "pay", "pay", "pay", "empty", "theft", "damage", "junk"}).Draw(t, "place") {
			case "empty":
				b.Spends[i], b.Bodies[i] = Empty, nil
			case "theft":
				n.steal(b, place)
			case "damage":
				b.Bodies[i][rapid.IntRange(0, BodySize-1).Draw(t, "byte")] ^= rapid.ByteMin(1).Draw(t, "change")
			case "junk":
				b.Spends[i] = Empty
			}
		}
	}
	return b
}

// verifyPlain is the oracle: it checks each place by itself, and moves the coins of the groups that pass.
func (n *network) verifyPlain(h *Header, b *Block) ([]Checks, Indicator) {
	checks, g := make([]Checks, len(b.Bodies)), NewBits(h.Groups())
	for i, body := range b.Bodies {
		from, to := i/b.Depth/n.Shards, i/b.Depth%n.Shards
		if coin := (Coin{uint8(from), b.Spends[i]}); coin.Slot != Empty {
			checks[i] = (&Transaction{Envelope{coin, uint8(to)}, *body}).Check(n.ChainID, n.owners[coin])
		} else {
			r := residualOf(Input{Body: body})
			checks[i] = Checks{r.Addr == [CheckAddrSize]byte{}, r.Sig == [CheckSigSize]byte{}}
		}
		if !checks[i].Valid() {
			g.Set(from*b.Depth + i%b.Depth)
		}
	}
	for place, coin := range h.Listed() {
		if !g.Bit(place.Group(b.Depth)) {
			delete(n.owners, coin)
			n.owners[h.Made(place)] = b.Bodies[place.Index(n.Shards, b.Depth)].To()
		}
	}
	return checks, g
}

func (n *network) checkBlock(t *rapid.T, b *Block) {
	v := n.prepare(t, n.disperse(b))
	checks, g := n.verifyPlain(v.Header, b)

	senders := rapid.Permutation(firstNodes(n.Nodes)).Draw(t, "order")[:rapid.IntRange(n.Quorum(), n.Nodes).Draw(t, "|I|")]
	var liars []int
	if b.Depth > 0 {
		liars = slices.Sorted(slices.Values(senders[:rapid.IntRange(0, n.Faults).Draw(t, "liars")]))
	}
	slices.Sort(senders)
	for _, liar := range liars {
		at, change := rapid.IntRange(0, b.Depth*ResultSize-1).Draw(t, "lie at"), rapid.ByteMin(1).Draw(t, "lie")
		falseFingerprint := rapid.Byte().Draw(t, "change to w")
		for _, entry := range v.rows[liar] {
			entry[0] ^= falseFingerprint
			entry[fingerprint.Size+at] ^= change
		}
		v.results[liar].Data[at] ^= change
	}

	for node := range n.Nodes {
		j, err := v.judge(node, senders)
		if err != nil || !j.Homologous || !bytes.Equal(j.Vector, g) || !slices.Equal(j.Corrected, liars) {
			t.Fatalf("node %d: %+v (%v), want the vector %v and the liars %v", node, j, err, g, liars)
		}
	}
	var results []Strip
	for _, sender := range senders {
		results = append(results, v.results[sender])
	}
	if got, err := n.DecodeChecks(v.Header, results); err != nil || !slices.Equal(got, checks) {
		t.Fatalf("verdicts = %v (%v), want %v", got, err, checks)
	}

	n.decide(t, v.Dispersal, g)
	for node, l := range n.ledgers {
		if l.Supply() != len(n.owners) {
			t.Fatalf("node %d counts %d coins, and the oracle %d", node, l.Supply(), len(n.owners))
		}
	}
	for coin, owner := range n.owners {
		var strips []Strip
		for _, node := range senders[:n.Shards] {
			coded := n.ledgers[node].Coded(coin.Slot)
			strips = append(strips, Strip{node, coded[:]})
		}
		if !n.ledgers[0].Live(coin) || Address(n.Interpolate(strips, coin.Community)) != owner {
			t.Fatalf("the coded shards have lost coin %s", coin)
		}
	}
}

func TestVerdictsNeedFMoreStripsThanTheDimension(t *testing.T) {
	n := newNetwork(shape(10, 2, 2, Fast()), 2)
	v := n.prepare(t, n.disperse(n.fullBlock(1)))
	_, err := n.DecodeChecks(v.Header, v.results[:6])
	noError(t, err)
	_, err = n.DecodeChecks(v.Header, append(v.results[:5:5], Strip{Node: 9}))
	wantError(t, "one is missing", err, "5 result strips are too few: it takes 6")
	v.results[0].Data[0] ^= 1
	_, err = n.DecodeChecks(v.Header, v.results[:7])
	noError(t, err)
	_, err = n.DecodeChecks(v.Header, v.results[:6])
	wantError(t, "one of six lies", err, "do not decode")
}
