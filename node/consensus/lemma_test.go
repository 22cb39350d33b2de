package consensus

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"weft/chain"
	"weft/chain/fingerprint"
	"weft/chain/gf256"
	"weft/chain/threshold"
	"weft/node/wire"
)

// These tests run one view of real replicas at N = (K−1)·d + 3f + 1, with the
// worst quorum that the paper's lemmas allow: it has all f liars and the K−1
// nodes that an attack can blind, and lacks f of the nodes that would see it.

// lemmaCoins makes T = 4 under a binary lookup, and leaves room for one layer.
const lemmaCoins = 9

type lemmaNetwork struct {
	*chain.Rules
	t        *testing.T
	accounts []*chain.Key
	keys     []Keys
	replicas []*Replica

	blind, liars []int
	// votes holds the partial indicators as they reached the leader.
	votes map[int]*wire.PreCommitVote
}

func lemmaEachShape(t *testing.T, test func(*testing.T, *lemmaNetwork)) {
	for _, preset := range []chain.Preset{chain.Fast(), chain.Paper()} {
		for _, shape := range [][2]int{{2, 1}, {3, 2}} {
			p := chain.Params{Shards: shape[0], Faults: shape[1], MaxDepth: 1, Preset: preset}
			p.Nodes = (p.Shards-1)*p.Degree(lemmaCoins) + 3*p.Faults + 1
			t.Run(fmt.Sprintf("%s,N=%d,K=%d,f=%d", p.Protocol(), p.Nodes, p.Shards, p.Faults), func(t *testing.T) {
				test(t, lemmaStart(t, p))
			})
		}
	}
}

func lemmaStart(t *testing.T, p chain.Params) *lemmaNetwork {
	n := &lemmaNetwork{t: t, votes: map[int]*wire.PreCommitVote{}}
	var allocations []chain.Allocation
	for k := range p.Shards {
		key, _ := chain.PublicAccount(fmt.Sprint(chain.DevPrefix, k), p.Shards)
		n.accounts, allocations = append(n.accounts, key), append(allocations, chain.Allocation{Address: key.Address(), Coins: lemmaCoins})
	}
	genesis, secrets, err := chain.NewGenesis(p, allocations, rand.NewChaCha8([32]byte{}))
	n.check(err)
	n.Rules, err = chain.NewRules(genesis)
	n.check(err)
	// The last f nodes never run. The liars come first, so a merge meets their shares first.
	for node := range p.Quorum() {
		keys, err := NewKeys(n.Rules, secrets[node])
		n.check(err)
		replica, _ := New(Config{Keys: keys, Ledger: chain.NewLedger(n.Rules, node), Timing: DefaultTiming(p.Nodes)})
		n.keys, n.replicas = append(n.keys, keys), append(n.replicas, replica)
		if node < p.Faults {
			n.liars = append(n.liars, node)
		} else if len(n.blind) < p.Shards-1 {
			n.blind = append(n.blind, node)
		}
	}
	return n
}

func (n *lemmaNetwork) check(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatal(err)
	}
}

// block has a valid payment in every place.
func (n *lemmaNetwork) block() *chain.Block {
	b := chain.NewBlock(n.Shards, 1)
	for from, payer := range n.accounts {
		for to, receiver := range n.accounts {
			e := chain.Envelope{Coin: chain.Coin{Community: uint8(from), Slot: uint32(to)}, To: uint8(to)}
			b.Put(0, payer.Sign(n.ChainID, e, receiver.Address()))
		}
	}
	return b
}

func (n *lemmaNetwork) disperse(b *chain.Block) chain.Dispersal {
	return n.Disperse(chain.NewLedger(n.Rules, 0).Draft(n.Leader(wire.FirstView), 0), b)
}

// vanishing is the polynomial of degree K−1 whose roots are the blind nodes.
func (n *lemmaNetwork) vanishing(point byte) byte {
	value := byte(1)
	for _, node := range n.blind {
		value = gf256.Mul(value, point^n.Code.Point(node))
	}
	return value
}

// merge runs the view up to COMMIT, and returns that message. alter may change
// any node's row before it is signed. The liars sign a vector with these entries set.
func (n *lemmaNetwork) merge(d chain.Dispersal, alter func(from int, row [][]byte), lie ...int) *wire.Commit {
	n.t.Helper()
	leader, hash := n.Leader(wire.FirstView), d.Header.Hash()
	down := n.replicas[leader].Propose(d).Send
	for len(down) > 0 {
		to, m := down[0].To, down[0].Message
		if commit, ok := m.(*wire.Commit); ok {
			return commit
		}
		if down = down[1:]; to >= len(n.replicas) {
			continue
		}
		for _, up := range n.replicas[to].Step(leader, m).Send {
			switch vote := up.Message.(type) {
			case *wire.PrepareVote:
				alter(to, vote.Row)
				vote.Signature = n.keys[to].SignRow(hash, vote.Row)
			case *wire.PreCommitVote:
				if n.votes[to] = vote; slices.Contains(n.liars, to) {
					vote.Vector = n.vector(lie...)
					vote.Shares = n.keys[to].SignVector(hash, vote.Vector, n.Shards)
				}
			}
			down = append(down, n.replicas[leader].Step(to, up.Message).Send...)
		}
	}
	n.t.Fatal("the leader could not merge the partial indicators")
	return nil
}

func (n *lemmaNetwork) vector(ones ...int) chain.Indicator {
	g := chain.NewBits(n.Shards)
	for _, entry := range ones {
		g.Set(entry)
	}
	return g
}

// expect checks that the merge gave the ones, and that the most that can be made
// of the shares for the liars' vector is refused.
func (n *lemmaNetwork) expect(commit *wire.Commit, ones, lie []int, backers int) {
	n.t.Helper()
	if got := commit.Indicator.Members(); !slices.Equal(got, ones) {
		n.t.Fatalf("the merge fails the groups %v, want %v", got, ones)
	}
	leader, last := n.Leader(wire.FirstView), len(n.replicas)-1
	forged := &wire.Commit{Certificate: commit.Certificate, Indicator: n.vector(lie...), Signatures: slices.Clone(commit.Signatures)}
	merged := n.Claims(commit.Certificate.Header, commit.Indicator, n.Shards)
	for segment, claim := range n.Claims(commit.Certificate.Header, forged.Indicator, n.Shards) {
		if !slices.Equal(claim.Message, merged[segment].Message) {
			forged.Signatures[segment] = n.forge(segment, claim, backers)
		}
	}
	refusal := n.replicas[last].Step(leader, forged)
	if len(refusal.Send) != 0 || len(refusal.Events) == 0 || !strings.Contains(refusal.Events[len(refusal.Events)-1].Reason, "lacks its threshold signatures") {
		n.t.Errorf("the false indicator was not refused: %+v", refusal)
	}
	if votes := n.replicas[last].Step(leader, commit).Send; len(votes) != 1 || votes[0].Message.Kind() != wire.KindCommitVote {
		n.t.Errorf("the true indicator got the answer %+v", votes)
	}
}

// forge interpolates all the valid shares for a claim, which must be one too few.
func (n *lemmaNetwork) forge(segment int, claim chain.Claim, backers int) threshold.Signature {
	n.t.Helper()
	group := n.Genesis.Lambda
	if claim.AllOnes {
		group = n.Genesis.Tau
	}
	group.Threshold--
	lax, err := threshold.New(group, nil)
	n.check(err)
	var shares []threshold.Share
	for node := range n.replicas {
		if share := (threshold.Share{Member: node, Signature: n.votes[node].Shares[segment]}); lax.VerifyShare(claim.Message, share) {
			shares = append(shares, share)
		}
	}
	if len(shares) != backers || backers > group.Threshold {
		n.t.Fatalf("segment %d: %d nodes back the lie, want %d; %d would carry it", segment, len(shares), backers, group.Threshold+1)
	}
	group.Threshold = backers
	lax, err = threshold.New(group, nil)
	n.check(err)
	signature, err := lax.Combine(shares)
	n.check(err)
	return signature
}

func (n *lemmaNetwork) allGroups() (groups []int) {
	for group := range n.Shards {
		groups = append(groups, group)
	}
	return groups
}

// Lemma 1: no entry of a block whose strips come from B and B′ can be signed as 0.
func TestLemma1TwoBlocksMergeToAllOnes(t *testing.T) {
	lemmaEachShape(t, func(t *testing.T, n *lemmaNetwork) {
		b := n.block()
		d := n.disperse(b)
		for i, body := range b.Bodies {
			body[0] ^= gf256.Mul(n.vanishing(byte(i/n.Shards)), n.vanishing(byte(i%n.Shards)))
		}
		other := n.disperse(b)
		for node := range d.Strips {
			d.Strips[node].Incoming = other.Strips[node].Incoming
		}
		d.HashStrips()
		n.Seal(d)
		commit := n.merge(d, func(from int, row [][]byte) {
			if slices.Contains(n.liars, from) { // they send the w that each node expects
				for j, entry := range n.Checker(d.Header).Row(other.Strips[from].Outgoing, make([]byte, n.Shards*chain.ResultSize)) {
					copy(row[j], entry[:fingerprint.Size])
				}
			}
		})
		n.expect(commit, n.allGroups(), nil, n.Shards-1+n.Faults)
	})
}

// Lemma 2, for a row of G that is all zeros: the f liars cannot reach τ.
func TestLemma2ValidGroupsMergeToZero(t *testing.T) {
	lemmaEachShape(t, func(t *testing.T, n *lemmaNetwork) {
		commit := n.merge(n.disperse(n.block()), func(int, [][]byte) {}, n.allGroups()...)
		n.expect(commit, nil, n.allGroups(), n.Faults)
	})
}

// Lemma 2, for a row with K−1 zeros. The column factors keep real transactions
// from giving one, so every node's results are replaced by those of a group
// whose K results are not zero and cancel at the blind nodes.
func TestLemma2ResultsThatCancelMergeToOne(t *testing.T) {
	lemmaEachShape(t, func(t *testing.T, n *lemmaNetwork) {
		const group = 1
		commit := n.merge(n.disperse(n.block()), func(from int, row [][]byte) {
			for j, entry := range row {
				entry[fingerprint.Size] ^= gf256.Mul(n.Code.Row(from)[group], n.vanishing(n.Code.Point(j)))
			}
		})
		n.expect(commit, []int{group}, nil, n.Shards-1+n.Faults)
	})
}
