package chain

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"weft/chain/fingerprint"
	"weft/chain/gf256"
	"weft/chain/lagrange"
	"weft/chain/mq"
)

// These tests hold the code to the paper. Those that need signatures are in
// node/consensus, and docs/paper.md lists them all.

// Example 1 fetches from a shard of 8 with a sum of eight products.
func TestExample1(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	l := emptyLedger(&Rules{Params: shape(1, 1, 0, Paper())}, 0)
	var shard [8]Address
	for slot := range shard {
		_, _ = random.Read(shard[slot][:])
		l.shard[uint32(slot)] = shard[slot]
		l.slots++
	}
	sum := func(u [][2]byte) (fetched Address) {
		for slot, i := range [8][3]int{{1, 1, 1}, {1, 1, 2}, {1, 2, 1}, {1, 2, 2}, {2, 1, 1}, {2, 1, 2}, {2, 2, 1}, {2, 2, 2}} {
			gf256.MulAdd(fetched[:], shard[slot][:], gf256.Mul(gf256.Mul(u[0][i[0]-1], u[1][i[1]-1]), u[2][i[2]-1]))
		}
		return fetched
	}
	if u := codedLookupMatrix([]lookup{{6, 1}}, lookupRows(8)); !slices.Equal(u, [][2]byte{{0, 1}, {0, 1}, {1, 0}}) || l.rules.Degree(8) != 4 {
		t.Fatalf("slot 6 has the lookup matrix %v, and d = %d", u, l.rules.Degree(8))
	}
	fetch := l.fetcher()
	for slot := range uint32(8) {
		if fetch([]lookup{{slot, 1}}) != shard[slot] {
			t.Errorf("a plain lookup of slot %d fetches something else", slot)
		}
		// A coded matrix has no zeros to hide a wrong term.
		coded := []lookup{{slot, 0x53}, {7 - slot, 0xca}, {3, 0x1f}}
		if fetch(coded) != sum(codedLookupMatrix(coded, 3)) {
			t.Errorf("the coded lookup %v differs from the paper's sum", coded)
		}
	}
}

// The results have degree (K−1)·d and no less, so the bound wastes no node.
func TestResultsHaveTheDegreeThatThePaperGives(t *testing.T) {
	for _, c := range []struct {
		preset        Preset
		coins, degree int
	}{{Fast(), 32, 3}, {Paper(), 4, 3}, {Paper(), 8, 4}, {Paper(), 9, 5}, {Paper(), 32, 6}} {
		n := newNetwork(tightShape(2, 1, 64, c.preset), c.coins)
		// Owners differ from slot to slot, and the two lookups in every bit.
		for slot := range uint32(c.coins) {
			for node, l := range n.ledgers {
				var coded Address
				a, b := labelledHash(fmt.Sprint("a", slot)), labelledHash(fmt.Sprint("b", slot))
				n.Code.EncodeAt(coded[:len(a)], node, [][]byte{a[:], b[:]})
				l.shard[slot] = coded
			}
		}
		b, last := NewBlock(2, 1), uint32(c.coins-1)
		b.Put(0, n.pay(Coin{0, last}, 0))
		b.Put(0, n.pay(Coin{1, last ^ (1<<lookupRows(last+1) - 1)}, 0))
		v := n.prepare(t, n.disperse(b))
		var words [][]byte
		for _, s := range v.results {
			words = append(words, s.Data)
		}
		for dimension, fits := range map[int]bool{c.degree + 1: true, c.degree: false} {
			if _, _, err := lagrange.Decode(n.points(firstNodes(n.Nodes)), words, dimension, 0, nil); (err == nil) != fits {
				t.Errorf("%s with %d slots, dimension %d: %v", c.preset.Protocol(), c.coins, dimension, err)
			}
		}
		if got := n.Degree(uint32(c.coins)); got != c.degree {
			t.Errorf("%s with %d slots: d = %d, want %d", c.preset.Protocol(), c.coins, got, c.degree)
		}
	}
}

// eachTightNetwork runs a test at N = (K−1)·d + 3f + 1, where d is that of the first block.
func eachTightNetwork(t *testing.T, test func(*testing.T, *network)) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		for _, s := range [][2]int{{2, 1}, {3, 2}, {4, 1}} {
			const coins = 9 // T = 4, and room for one layer
			n := newNetwork(tightShape(s[0], s[1], coins, preset), coins)
			t.Run(fmt.Sprintf("N=%d,K=%d,f=%d", n.Nodes, n.Shards, n.Faults), func(t *testing.T) { test(t, n) })
		}
	})
}

// vanishing is the polynomial with a root at each of the nodes, at a community's point.
func (n *network) vanishing(nodes []int, community int) byte {
	value := byte(1)
	for _, node := range nodes {
		value = gf256.Mul(value, byte(community)^n.Code.Point(node))
	}
	return value
}

// Lemma 1. The leader picks B′ − B so that K−1 receivers and K−1 senders cannot
// see it, and f liars claim whatever each receiver expects.
func TestLemma1AllButKMinus1NodesSeeTwoBlocks(t *testing.T) {
	eachTightNetwork(t, func(t *testing.T, n *network) {
		senders := firstNodes(n.Quorum())
		blind, liars := senders[:n.Shards-1], senders[n.Quorum()-n.Faults:]
		b := n.fullBlock(1)
		d := n.disperse(b)
		for i, body := range b.Bodies {
			body[0] ^= gf256.Mul(n.vanishing(blind, i/n.Shards), n.vanishing(blind, i%n.Shards))
		}
		other := n.disperse(b)
		for node := range d.Strips {
			d.Strips[node].Incoming = other.Strips[node].Incoming
		}
		d.HashStrips()
		n.Seal(d)
		v := n.prepare(t, d)
		for _, liar := range liars {
			v.rows[liar] = v.checker.Row(other.Strips[liar].Outgoing, v.results[liar].Data)
		}
		for node := range n.Nodes {
			j, err := v.judge(node, senders)
			noError(t, err)
			mismatched, ones := senders[len(blind):len(senders)-len(liars)], n.Shards
			if slices.Contains(blind, node) {
				mismatched, ones = nil, 0
			}
			if !slices.Equal(j.Mismatched, mismatched) || j.Homologous != (ones == 0) || j.Vector.Count() != ones {
				t.Errorf("node %d: %+v, want %d ones and mismatches at %v", node, j, ones, mismatched)
			}
		}
	})
}

// forge returns a payment whose checkSig is zero but for its first byte.
func (n *network) forge(coin Coin, to int, residual byte) *Transaction {
	tx := n.pay(coin, to)
	var message [mq.HashInputSize]byte
	(&Input{Body: &tx.Body, One: 1, Context: tx.Envelope.Context(n.ChainID)}).digestInput(message[:])
	digest := [mq.DigestSize]byte{residual}
	mq.AddHash2(digest[:], message[:])
	signature := n.accounts[coin.Community].secret.Sign(&digest)
	copy(tx.Body.Signature(), signature[:])
	return tx
}

// Lemma 2 allows for K invalid transactions whose results cancel at K−1 nodes.
// They can be made, and the column factors keep them from cancelling.
func TestInvalidTransactionsCraftedToCancelDoNot(t *testing.T) {
	eachTightNetwork(t, func(t *testing.T, n *network) {
		const from = 1
		blind, b := firstNodes(n.Shards-1), n.fullBlock(1)
		var residuals [][]byte
		for to := range n.Shards {
			tx := n.forge(Coin{from, uint32(to)}, to, n.vanishing(blind, to))
			b.Put(0, tx)
			r := residualOf(Input{&tx.Body, 1, tx.Envelope.Context(n.ChainID), tx.Body.Owner()})
			residuals = append(residuals, slices.Concat(r.Addr[:], r.Sig[:]))
		}
		v := n.prepare(t, n.disperse(b))
		for node := range n.Nodes {
			unscaled := make([]byte, len(residuals[0]))
			n.Code.EncodeAt(unscaled, node, residuals)
			if cancels := slices.Max(unscaled) == 0; cancels != slices.Contains(blind, node) {
				t.Fatalf("node %d: as the paper mixes them, the results cancel = %t", node, cancels)
			}
			if j, err := v.judge(node, firstNodes(n.Quorum())); err != nil || !slices.Equal(j.Vector.Members(), []int{from}) {
				t.Errorf("node %d: %+v (%v), want only group %d to fail", node, j, err, from)
			}
		}
	})
}

// words returns what some nodes computed for node 0, without the fingerprints. They are views.
func (v view) words(senders []int) (words [][]byte) {
	for _, sender := range senders {
		words = append(words, v.rows[sender][0][fingerprint.Size:])
	}
	return words
}

// Theorem 1. The liars follow a polynomial that clears a theft, and that agrees
// with as many correct nodes as any false one can. At the bound they are
// corrected. With one node fewer, it has as much support as the truth.
func TestTheorem1NeedsEveryNode(t *testing.T) {
	eachTightNetwork(t, func(t *testing.T, n *network) {
		b := n.fullBlock(1)
		n.steal(b, Place{})
		v := n.prepare(t, n.disperse(b))
		quorum, dimension := firstNodes(n.Quorum()), n.Dimension(v.Header.FirstSlot)
		liars, shared, truthful := quorum[:n.Faults], quorum[n.Faults:][:dimension-1], quorum[n.Faults+dimension-1:]
		points, words := append(n.points(shared), 0), append(v.words(shared), make([]byte, ResultSize))
		for i, word := range v.words(liars) {
			lagrange.Interpolate(word, points, words, n.Code.Point(liars[i]))
		}
		if j, err := v.judge(0, quorum); err != nil || !slices.Equal(j.Vector.Members(), []int{0}) || !slices.Equal(j.Corrected, liars) {
			t.Fatalf("at the bound: %+v (%v)", j, err)
		}

		// A network of N−1 has the same points, and a quorum of one fewer.
		quorum, truthful = quorum[:len(quorum)-1], truthful[:len(truthful)-1]
		_, err := v.judge(0, quorum)
		wantError(t, "one node fewer", err, "the results do not decode")
		// No other decoder would do better: either f nodes may be the liars.
		for valid, trusted := range map[bool][]int{true: slices.Concat(shared, liars), false: slices.Concat(shared, truthful)} {
			results, _, err := lagrange.Decode(n.points(trusted), v.words(trusted), dimension, 0, []byte{0})
			noError(t, err)
			if len(trusted) != len(quorum)-n.Faults || (slices.Max(results[0]) == 0) != valid {
				t.Errorf("the nodes %v decode to %x", trusted, results[0])
			}
		}
	})
}

func TestOneInvalidTransactionCostsOneInKQ(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		for _, s := range [][2]int{{1, 5}, {2, 1}, {2, 8}, {3, 2}, {4, 3}} {
			shards, depth := s[0], s[1]
			n := newNetwork(tightShape(shards, 1, uint32(2*shards*depth), preset), shards*depth)
			b, culprit := n.fullBlock(depth), Place{From: shards - 1, To: shards / 2, Layer: depth / 2}
			n.steal(b, culprit)
			p := n.run(t, b)
			abandoned := 0
			for place, coin := range p.Header.Listed() {
				if !n.ledgers[0].Live(p.Header.Made(place)) && n.ledgers[0].Live(coin) {
					abandoned++
				}
			}
			if abandoned*shards*depth != len(b.Spends) || !p.Indicator().Bit(culprit.Group(depth)) {
				t.Errorf("K=%d, Q=%d: %d of %d transactions were abandoned", shards, depth, abandoned, len(b.Spends))
			}
		}
	})
}
