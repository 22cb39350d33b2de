package chain

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"weft/chain/lagrange"
	"weft/chain/threshold"
)

// network is the ledgers of all nodes, beside a plain one as the oracle.
type network struct {
	*Rules
	secrets []Secrets // nil unless the keys were dealt
	ledgers []*Ledger
	// accounts has one key in each community, and owners every live coin.
	accounts []*Key
	owners   map[Coin]Address
}

// failer is what both a test and a property have.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// thief owns nothing.
var thief = NewKey([32]byte{0xff})

func shape(nodes, shards, faults int, preset Preset) Params {
	return Params{Nodes: nodes, Shards: shards, Faults: faults, MaxDepth: 8, Preset: preset}
}

// tightShape is at the bound of Theorem 1, for shards of up to so many slots.
func tightShape(shards, faults int, slots uint32, preset Preset) Params {
	p := shape(0, shards, faults, preset)
	p.Nodes = (shards-1)*p.Degree(slots) + 3*faults + 1
	return p
}

func eachPreset(t *testing.T, test func(*testing.T, Preset)) {
	for _, preset := range []Preset{Fast(), Paper()} {
		t.Run(preset.Protocol(), func(t *testing.T) { test(t, preset) })
	}
}

// newNetwork gives each community's account so many coins. It deals no keys and
// does not validate the shape.
func newNetwork(p Params, coins int) *network {
	n, g := &network{}, &Genesis{Version: genesisVersion, Params: p}
	for k := range p.Shards {
		n.accounts = append(n.accounts, findKey(fmt.Sprint("test", k), k, p.Shards))
		g.Allocations = append(g.Allocations, Allocation{Address: n.accounts[k].Address(), Coins: coins})
	}
	n.start(&Rules{Params: p, Genesis: g, ChainID: g.ID(), Code: lagrange.NewCode(p.Nodes, p.Shards)})
	return n
}

// newDealtNetwork is newNetwork with a valid genesis, whose keys follow from a seed.
func newDealtNetwork(t testing.TB, p Params, coins int, seed byte) *network {
	t.Helper()
	n := newNetwork(p, coins)
	g, secrets, err := NewGenesis(p, n.Genesis.Allocations, rand.NewChaCha8([32]byte{seed}))
	noError(t, err)
	rules, err := NewRules(g)
	noError(t, err)
	n.secrets = secrets
	n.start(rules)
	return n
}

func (n *network) start(r *Rules) {
	n.Rules, n.ledgers, n.owners = r, nil, map[Coin]Address{}
	for node := range r.Nodes {
		n.ledgers = append(n.ledgers, NewLedger(r, node))
	}
	for coin, owner := range r.Genesis.Coins {
		n.owners[coin] = owner
	}
}

// sign pays a coin to a community's account, whether or not the key owns it.
func (n *network) sign(key *Key, coin Coin, to int) *Transaction {
	return key.Sign(n.ChainID, Envelope{Coin: coin, To: uint8(to)}, n.accounts[to].Address())
}

// pay is a valid payment, if the coin is live.
func (n *network) pay(coin Coin, to int) *Transaction {
	return n.sign(n.accounts[coin.Community], coin, to)
}

// fullBlock has a valid payment of a genesis coin in every place.
func (n *network) fullBlock(depth int) *Block {
	b := NewBlock(n.Shards, depth)
	for from := range n.Shards {
		for slot := range n.Shards * depth {
			b.Put(slot%depth, n.pay(Coin{uint8(from), uint32(slot)}, slot/depth))
		}
	}
	return b
}

// steal turns a place of a block into a theft.
func (n *network) steal(b *Block, p Place) {
	coin := Coin{uint8(p.From), b.Spends[p.Index(b.Shards, b.Depth)]}
	b.Put(p.Layer, n.sign(thief, coin, p.To))
}

func (n *network) disperse(b *Block) Dispersal { return n.Disperse(n.ledgers[0].Draft(0, 0), b) }

// view is a block after PREPARE: rows[i][j] is what node i computed for node j.
type view struct {
	Dispersal
	checker Checker
	results []Strip
	rows    [][][]byte
}

func (n *network) prepare(t failer, d Dispersal) view {
	t.Helper()
	v := view{Dispersal: d, checker: n.Checker(d.Header)}
	noError(t, n.CheckShape(d.Header))
	for node, l := range n.ledgers {
		noError(t, l.Admit(d.Header))
		noError(t, v.checker.Agree(node, d.Strips[node]))
		results := l.Verify(d.Header, d.Strips[node].Outgoing)
		v.results = append(v.results, Strip{node, results})
		v.rows = append(v.rows, v.checker.Row(d.Strips[node].Outgoing, results))
	}
	return v
}

func (v view) judge(node int, senders []int) (Judgement, error) {
	var column [][]byte
	for _, sender := range senders {
		column = append(column, v.rows[sender][node])
	}
	return v.checker.Judge(v.Strips[node].Incoming, senders, column)
}

// run takes a block through a view without faults, and returns its proof.
func (n *network) run(t failer, b *Block) Proof {
	t.Helper()
	v := n.prepare(t, n.disperse(b))
	j, err := v.judge(0, firstNodes(n.Quorum()))
	noError(t, err)
	return n.decide(t, v.Dispersal, j.Vector)
}

// decide appends a block to the nodes' ledgers. The oracle is the caller's to update.
func (n *network) decide(t failer, d Dispersal, g Indicator) Proof {
	t.Helper()
	ballot := Ballot{Phase: Commit, View: d.Header.Height, Height: d.Header.Height, Header: d.Header.Hash(), Detail: g}
	p := Proof{Decision: Decision{d.Header, Certificate{Ballot: ballot}}}
	if n.secrets != nil {
		p.Certificate = n.certify(t, ballot)
	}
	for node, l := range n.ledgers {
		l.Append(p.Decision, d.Strips[node].Incoming)
		if node >= n.Nodes-n.Shards {
			p.Strips = append(p.Strips, Strip{node, d.Strips[node].Incoming})
		}
	}
	return p
}

func (n *network) certify(t failer, b Ballot) Certificate {
	t.Helper()
	var pi threshold.Scheme
	var shares []threshold.Share
	var err error
	for node := range n.Quorum() {
		pi, err = threshold.New(n.Genesis.Pi, &n.secrets[node].Pi)
		noError(t, err)
		shares = append(shares, threshold.Share{Member: node, Signature: pi.Sign(n.VoteMessage(b))})
	}
	signature, err := pi.Combine(shares)
	noError(t, err)
	return Certificate{b, signature}
}

func firstNodes(n int) []int {
	nodes := make([]int, n)
	for i := range nodes {
		nodes[i] = i
	}
	return nodes
}

func noError(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func wantError(t *testing.T, name string, err error, cause string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("%s: got %v, want an error with %q", name, err, cause)
	}
}
