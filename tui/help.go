package tui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"weft/chain"
)

func (c *console) openHelp() {
	s := c.screens[c.tab]
	own, shared := s.keys(), slices.Concat(c.networkKeys(), c.frameKeys(), c.exitKeys())
	if c.class != nil {
		own, shared = append(c.class.keys(), own...), append(c.frameKeys(), c.exitKeys()...)
	}
	c.dialog = &reader{c: c, width: 78, pages: []page{
		{s.title(), func(region) line { return line{plain.Text(s.about())} }},
		{"Keys", func(r region) line {
			return slices.Concat(
				line{strong.Text("On this screen\n")}, definitions(r, keyTerms(own)),
				line{strong.Text("\nEverywhere\n")}, definitions(r, keyTerms(shared)),
				line{muted.Text("\nh, j, k and l are the arrows too. Click and scroll. Ctrl-C always quits.")})
		}},
		{"Glossary", func(r region) line { return definitions(r, c.glossary()) }},
	}}
}

type term struct{ name, meaning string }

func keyTerms(keys []binding) []term {
	var terms []term
	for _, b := range keys {
		terms = append(terms, term{b.Help().Key, cmp.Or(b.more, b.Help().Desc)})
	}
	return terms
}

// definitions sets terms at the left, and wraps their meanings beside them.
func definitions(r region, terms []term) line {
	const indent = 13
	var text line
	for _, t := range terms {
		name := accent.Text(t.name)
		for _, l := range r.From(indent, 0).Wrap(plain.Text(t.meaning)) {
			text = append(text, name, plain.Text(strings.Repeat(" ", max(1, indent-r.Width(name)))))
			text, name = append(append(text, l...), plain.Text("\n")), span{}
		}
	}
	return text
}

// glossary goes from the paper's symbols to what the console shows.
func (c *console) glossary() []term {
	p, s := c.rules.Params, c.snap.Status
	degree := fmt.Sprintf("The degree of the polynomial that verifies a transaction: %d.", s.Degree)
	if p.Lookup == chain.LookupBinary {
		degree += " It grows as the shards do, until N allows no more."
	}
	return []term{
		{"N", fmt.Sprintf("The number of nodes: %d. Each is a dot on the Overview.", p.Nodes)},
		{"K", fmt.Sprintf("The number of communities, and so of shards: %d. An address belongs to one. A node belongs to none.", p.Shards)},
		{"f", fmt.Sprintf("How many nodes may fail or lie: %d. The Network screen shows how many are left.", p.Faults)},
		{"d", degree + " The network needs N ≥ (K−1)·d + 3f + 1."},
		{"Q", "The depth of a block: the places in each tiny block. The leader picks it."},
		{"B", "The block: the K×K table. The paper's epoch t is its height."},
		{"b(k,r)", "A tiny block, one cell of the table: payments from community k to community r. The paper counts from 1, and Weft from 0."},
		{"h₀, h₁, …", "The outgoing strips: the rows. Row k is verified against shard k. The paper puts a tilde on a node's mix of them."},
		{"v₀, v₁, …", "The incoming strips: the columns. Column r is added to shard r."},
		{"V", "A shard: all of one community's incoming strips. A node stores one mix of the K shards."},
		{"G", "The Lagrange matrix. A node's column of it is its weights, such as 1b in 1b·h₀. They are bytes: elements of GF(256)."},
		{"coin", "A slot of a shard, written community:slot. A transaction spends one and makes one."},
		{"u, p, a, s", "A transaction's lookup, public key, receiver's address and signature. Open a place on the Block screen to see them."},
		{"checkAddr", "The address check: the key belongs to whoever holds the coin. A theft fails it."},
		{"checkSig", "The signature check: the key signed this payment. A forgery fails it."},
		{"group", "The K places of one row at one layer. They are mixed in a stored strip, so they pass or fail together."},
		{"g", "The indicator: a bit for each group, 1 if it failed. Each node signs its own, and the leader merges them."},
		{"CI", "Collateral invalidation, drawn ◇: a valid payment in a failed group. It goes again. The rate is 1/(KQ)."},
		{"cksH, cksV", "The header's checksums: N hashes and K fingerprints, with which a node checks its own mix."},
		{"w, u", "Fingerprints that two nodes compare for homology: that what is verified and what is stored are one block."},
		{"c", "A node's verification results, sent on to another. Together they are a Reed-Solomon word, so lies are corrected."},
		{"I", fmt.Sprintf("The quorum whose results are decoded: at least N−f = %d nodes.", p.Quorum())},
		{"view", "One leader's turn. The leader of view v is node v mod N."},
		{"QC", "A quorum certificate: N−f votes in one signature. A node locks on the pre-commit one."},
		{"π, λ, τ", fmt.Sprintf("Threshold signatures: π for votes (%d shares), λ for an indicator with a 0 in it (%d), and τ for one of all ones (%d).",
			p.Quorum(), p.Shards+p.Faults, p.Faults+1)},
	}
}
