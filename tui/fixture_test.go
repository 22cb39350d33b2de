package tui

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"weft/chain"
	"weft/chain/threshold"
	"weft/node/report"
)

// fixture is a network that stands still, made from a seed. Its block is really
// encoded and certified, so proofs check and strips decode.
type fixture struct {
	report.Service // nil: a call that no test expects panics

	rules     *chain.Rules
	snapshot  report.Snapshot
	block     report.Block
	plain     *chain.Block
	dispersal chain.Dispersal
	decision  chain.Decision
}

const fixtureHeight = 212

var fixtureTime = time.Date(2030, 1, 2, 15, 4, 5, 0, time.UTC)

// The shapes that the tests draw. Each is built once, and copied for each use.
var (
	defaultShape = shape(chain.Params{Nodes: 16, Shards: 4, Faults: 2, MaxDepth: 128, Preset: chain.Fast()}, 4)
	deepShape    = shape(chain.Params{Nodes: 16, Shards: 4, Faults: 2, MaxDepth: 128, Preset: chain.Fast()}, 60)
	plainShape   = shape(chain.Params{Nodes: 4, Shards: 1, Faults: 1, MaxDepth: 512, Preset: chain.Fast()}, 40)
	wideShape    = shape(chain.Params{Nodes: 64, Shards: 16, Faults: 6, MaxDepth: 16, Preset: chain.Fast()}, 2)
	paperShape   = shape(chain.Params{Nodes: 16, Shards: 2, Faults: 1, MaxDepth: 8, Preset: chain.Paper()}, 3)
)

func shape(p chain.Params, depth int) func() *fixture {
	build := sync.OnceValue(func() *fixture { return newFixture(p, depth) })
	return func() *fixture {
		f := *build()
		f.snapshot.Nodes = slices.Clone(f.snapshot.Nodes)
		return &f
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newFixture(p chain.Params, depth int) *fixture {
	source := rand.NewChaCha8([32]byte{})
	genesis, secrets, err := chain.NewGenesis(p, chain.PublicAllocations(p), source)
	f := &fixture{rules: must(chain.NewRules(must(genesis, err))), plain: chain.NewBlock(p.Shards, depth)}
	random, culprit := rand.New(source), chain.Place{From: min(1, p.Shards-1), To: min(1, p.Shards-1), Layer: 1}
	for i := range f.plain.Spends {
		place := chain.Place{From: i / depth / p.Shards, To: i / depth % p.Shards, Layer: i % depth}
		if place.Group(depth) == culprit.Group(depth) || place.Layer < depth-random.IntN(depth/2+1) {
			to, body := genesis.Allocations[place.To+p.Shards*random.IntN(2)].Address, new(chain.Body)
			copy(body[:], to[:])
			f.plain.Spends[i], f.plain.Bodies[i] = uint32(i), body
		}
	}
	draft := chain.Header{Height: fixtureHeight, Proposer: p.Leader(214), Time: fixtureTime.UnixMilli(), FirstSlot: genesis.Slots()}
	f.dispersal = f.rules.Disperse(draft, f.plain)
	header, indicator := f.dispersal.Header, chain.NewBits(p.Shards*depth)
	indicator.Set(culprit.Group(depth))
	ballot := chain.Ballot{Phase: chain.Commit, View: 214, Height: fixtureHeight, Header: header.Hash(), Detail: indicator}
	f.decision = chain.Decision{Header: header, Certificate: certify(f.rules, secrets, ballot)}

	f.block = report.Block{BlockSummary: report.Summarize(p, f.decision), FirstSlot: header.FirstSlot, Spends: report.NewSpends(header)}
	for from := range p.Shards {
		f.block.Indicator = append(f.block.Indicator, make([]int, depth))
		verdict := report.Verdict{Place: chain.Place{From: culprit.From, To: from, Layer: culprit.Layer}, Finding: report.Collateral}
		if verdict.Place == culprit {
			verdict.Finding, verdict.Failed = report.Culprit, []string{"address"}
		}
		f.block.Verdicts = append(f.block.Verdicts, verdict)
	}
	f.block.Indicator[culprit.From][culprit.Layer] = 1
	f.snapshot = f.describe(random)
	return f
}

func firstNodes(n int) []int {
	nodes := make([]int, n)
	for i := range nodes {
		nodes[i] = i
	}
	return nodes
}

func (f *fixture) describe(random *rand.Rand) report.Snapshot {
	p, header, liar := f.rules.Params, f.dispersal.Header, f.rules.Nodes-2
	round := report.Round{View: 215, Height: fixtureHeight + 1, Leader: p.Leader(215), Phase: chain.Commit, FromLeader: true, Header: header}
	round.Tallies = [3]report.Tally{{Voters: firstNodes(p.Nodes), Certified: true}, {Voters: firstNodes(p.Nodes), Certified: true}, {Voters: firstNodes(p.Nodes * 2 / 3)}}
	for i, bytes := range []uint64{85_000, 3_100, 260} {
		round.Down[i] = report.Flow{Messages: uint64(p.Nodes - 1), Bytes: bytes * uint64(p.Nodes-1)}
		round.Up[i] = report.Flow{Messages: uint64(p.Nodes - 1), Bytes: (bytes/30 + 110) * uint64(p.Nodes-1)}
	}
	s := report.Snapshot{
		Status: report.Status{
			ChainID: f.rules.ChainID, Protocol: p.Protocol(), Nodes: p.Nodes, Shards: p.Shards, Faults: p.Faults, Degree: p.Degree(header.FirstSlot),
			Height: fixtureHeight, View: round.View, Phase: round.Phase, Leader: round.Leader, Supply: 14_048,
			Slots: header.FirstSlot, Capacity: p.Capacity(), Testnet: true, Throwaway: true,
		},
		PaceMS: 400, TrafficTPS: 36, Round: round, Latest: &f.block,
		Rates: report.Rates{TxPerSecond: 38, BytesPerTx: 31_000, FloorBytesPerTx: float64((p.Nodes - 1) * chain.TransactionSize), Fill: 0.81},
		Events: []report.Event{
			{Kind: report.ViewChangeEvent, Seq: 1, Time: fixtureTime, View: 212, Reason: "view 212 timed out: its leader proposed nothing"},
			{Kind: report.FaultEvent, Seq: 2, Time: fixtureTime, View: 215, Peer: &liar, Reason: fmt.Sprintf("node %d sent wrong results; decoding corrected them", liar)},
		},
		Coding: &report.Coding{
			View: 214, Header: header, Homologous: true, Vector: f.decision.Indicator(), Merged: f.decision.Indicator(),
			OutgoingBytes: len(f.dispersal.Strips[0].Outgoing), IncomingBytes: len(f.dispersal.Strips[0].Incoming),
			Outgoing: f.dispersal.Strips[0].Outgoing[:report.SampleSize],
		},
	}
	for i := range p.Nodes {
		flows := map[string]report.Flow{"proposal": {Bytes: 9e6 + random.Uint64N(1e6)}, "vote": {Bytes: 7e5}, "column": {Bytes: 6e5}}
		s.Nodes = append(s.Nodes, report.NodeStatus{
			Node: i, State: report.Running, Behaviour: report.Honest, Voting: true, Peers: p.Nodes - 1,
			Height: fixtureHeight, View: round.View, Phase: round.Phase, TimerMS: 3000, TimerLeftMS: 2100, StorageBytes: 1e6,
			Prepared: &f.decision.Certificate.Ballot, Locked: &f.decision.Certificate.Ballot,
			Counters: report.Counters{SentBytes: 1e7 + random.Uint64N(1e7), ReceivedBytes: 1e7 + random.Uint64N(1e7), Sent: flows, Received: flows},
		})
		symbol := chain.Hex{byte(random.Uint32()), byte(random.Uint32())}
		s.Coding.Column = append(s.Coding.Column, report.ColumnEntry{Node: i, Fingerprint: symbol[1:], Matches: true, Result: symbol, Corrected: i == liar})
		s.Coding.Partials = append(s.Coding.Partials, f.decision.Indicator())
	}
	s.Nodes[liar].Behaviour = report.SendWrongResults
	for back := uint64(30); back > 0; back-- {
		summary := f.block.BlockSummary
		summary.Height, summary.Confirmed, summary.Invalidated = fixtureHeight-back, 30+random.IntN(30), 0
		view := report.ViewRecord{Round: round, Decided: true, DurationMS: 1600, Depth: header.Depth}
		view.View, view.Height, view.Leader, view.Phase = 215-back, fixtureHeight+1-back, p.Leader(215-back), chain.Decide
		if view.View == 212 {
			view = report.ViewRecord{Round: report.Round{View: 212, Height: view.Height, Leader: view.Leader, Phase: chain.Timeout, TimedOut: firstNodes(p.Quorum())}}
			view.Failure, view.DurationMS = "its leader proposed nothing", 3000
		}
		s.Blocks, s.Views = append(s.Blocks, summary), append(s.Views, view)
	}
	s.Blocks = append(s.Blocks, f.block.BlockSummary)
	return s
}

// unborn turns the fixture into a network that has decided nothing.
func (f *fixture) unborn() *fixture {
	s := &f.snapshot
	*s = report.Snapshot{Status: s.Status, Nodes: s.Nodes, Round: report.Round{View: 1, Height: 1}}
	s.Status.Height, s.Status.View = 0, 1
	return f
}

// stalled stops one node too many.
func (f *fixture) stalled() *fixture {
	s := &f.snapshot
	for i := range f.rules.Faults + 1 {
		s.Nodes[i+1] = report.NodeStatus{Node: i + 1, State: report.Stopped}
	}
	s.Status.Stall = fmt.Sprintf("%d nodes are down, and a quorum needs %d of %d", f.rules.Faults+1, f.rules.Quorum(), f.rules.Nodes)
	s.Round.Phase, s.Round.TimedOut = chain.Timeout, firstNodes(f.rules.Quorum()-1)
	return f
}

// lone turns the fixture into what one node knows.
func (f *fixture) lone() *fixture {
	s := &f.snapshot
	s.Status.Testnet, s.Round.FromLeader = false, false
	s.Round.Tallies[1].Voters, s.Round.Tallies[2].Voters = nil, nil
	for i := 1; i < len(s.Nodes); i++ {
		s.Nodes[i] = report.NodeStatus{Node: i, State: report.Connected, Height: s.Status.Height, View: s.Status.View}
	}
	return f
}

var errNotFound = &chain.Refusal{Code: chain.NotFound, Message: "there is no such thing"}

func (f *fixture) Status(context.Context) (report.Status, error) { return f.snapshot.Status, nil }

func (f *fixture) Genesis(context.Context) (*chain.Genesis, error) { return f.rules.Genesis, nil }

func (f *fixture) Accounts(context.Context) (accounts []report.Account, _ error) {
	for _, a := range f.rules.Genesis.Allocations[:2*f.rules.Shards] {
		accounts = append(accounts, report.Account{Name: a.Name, Address: a.Address, Balance: a.Coins})
	}
	return accounts, nil
}

func (f *fixture) Coins(_ context.Context, owner chain.Address, _ string, limit int) (chain.CoinPage, error) {
	page := chain.CoinPage{Address: owner, Height: f.snapshot.Status.Height}
	for coin, holder := range f.rules.Genesis.Coins {
		if holder != owner {
			continue
		}
		if page.Balance++; len(page.Coins) < limit {
			page.Coins = append(page.Coins, chain.HeldCoin{Coin: coin})
		}
	}
	return page, nil
}

func (f *fixture) movement(to chain.Address) chain.Movement {
	return chain.Movement{Height: fixtureHeight, Time: fixtureTime.UnixMilli(), From: f.rules.Genesis.Allocations[1].Address, To: to}
}

func (f *fixture) History(_ context.Context, owner chain.Address, _ uint64, _ int) (chain.HistoryPage, error) {
	return chain.HistoryPage{Movements: []chain.Movement{f.movement(owner)}}, nil
}

func (f *fixture) Coin(_ context.Context, coin chain.Coin) (report.CoinStory, error) {
	m := f.movement(f.rules.Genesis.Allocations[0].Address)
	m.Made = coin
	return report.CoinStory{Coin: coin, Owner: m.To, Live: true, Past: []chain.Movement{m}}, nil
}

func (f *fixture) Settlements(context.Context, []chain.Hash) ([]chain.Settlement, error) {
	return nil, nil
}

func (f *fixture) Block(_ context.Context, height uint64) (report.Block, error) {
	if height != fixtureHeight {
		return report.Block{}, errNotFound
	}
	return f.block, nil
}

func (f *fixture) Blocks(_ context.Context, before uint64, limit int) (blocks []report.BlockSummary, _ error) {
	for height := before - 1; height > 0 && len(blocks) < limit; height-- {
		blocks = append(blocks, report.BlockSummary{Height: height})
	}
	return blocks, nil
}

func (f *fixture) HeightOf(_ context.Context, hash chain.Hash) (uint64, error) {
	if hash != f.block.Hash {
		return 0, errNotFound
	}
	return fixtureHeight, nil
}

func (f *fixture) Place(_ context.Context, _ uint64, p chain.Place) (report.PlaceDetail, error) {
	body := f.plain.Bodies[p.Index(f.plain.Shards, f.plain.Depth)]
	if body == nil {
		return report.PlaceDetail{}, nil
	}
	owner, tx := f.rules.Genesis.Allocations[p.From].Address, chain.Transaction{Body: *body}
	return report.PlaceDetail{Owner: &owner, Receiver: new(body.To()), Transaction: tx.Bytes()}, nil
}

func (f *fixture) Proof(context.Context, uint64) (chain.Proof, error) {
	proof := chain.Proof{Decision: f.decision}
	for node := range f.rules.Shards {
		proof.Strips = append(proof.Strips, chain.Strip{Node: node, Data: f.dispersal.Strips[node].Incoming})
	}
	return proof, nil
}

func (f *fixture) Strip(_ context.Context, _ uint64, node int) (chain.Strip, error) {
	if f.snapshot.Nodes[node].State != report.Running {
		return chain.Strip{}, fmt.Errorf("node %d cannot be asked", node)
	}
	return chain.Strip{Node: node, Data: f.dispersal.Strips[node].Incoming}, nil
}

func (f *fixture) Control(_ context.Context, c report.Command) (report.Result, error) {
	return report.Result{Message: fmt.Sprintf("did %s %v %s %g", c.Action, c.Nodes, c.Behaviour, c.PaceMS+c.TPS)}, nil
}

func certify(rules *chain.Rules, secrets []chain.Secrets, ballot chain.Ballot) chain.Certificate {
	var shares []threshold.Share
	var scheme threshold.Scheme
	for _, s := range secrets[:rules.Quorum()] {
		scheme = must(threshold.New(rules.Genesis.Pi, &s.Pi))
		shares = append(shares, threshold.Share{Member: s.Node, Signature: scheme.Sign(rules.VoteMessage(ballot))})
	}
	return chain.Certificate{Ballot: ballot, Signature: must(scheme.Combine(shares))}
}
