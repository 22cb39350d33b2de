package wallet

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"weft/chain"
	"weft/chain/threshold"
)

// mockNode is an honest node with real blocks, proofs and signature checks, and
// no consensus. It decides a block whenever it has payments and someone waits.
type mockNode struct {
	rules   *chain.Rules
	signers []threshold.Scheme

	mu        sync.Mutex
	paused    bool
	spoiled   int // how many more blocks fail their first group
	proofs    []chain.Proof
	served    map[uint64]int // requests for each proof
	live      map[chain.Coin]mockCoin
	queue     []*chain.Transaction
	known     map[chain.Hash]*chain.Settlement
	movements []chain.Movement
}

type mockCoin struct {
	owner  chain.Address
	height uint64
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func dev(n int) *chain.Key { return devKeys()[n] }

// The mock's public accounts are those of a network with two shards.
var devKeys = sync.OnceValue(func() (keys []*chain.Key) {
	for _, name := range []string{"dev0", "dev1", "dev2", "dev3", "faucet0", "faucet1"} {
		key, _ := chain.PublicAccount(name, 2)
		keys = append(keys, key)
	}
	return keys
})

// newMockNode gives dev0 600 coins, dev1 and dev2 10 each, and each faucet 5.
func newMockNode(seed byte, shards int) *mockNode {
	params := must(chain.Fit(chain.Wish{Nodes: 4, Shards: shards, Faults: chain.Unset, Preset: chain.Fast()}))
	genesis, secrets, err := chain.NewGenesis(params, []chain.Allocation{
		{Name: "dev0", Address: dev(0).Address(), Coins: 600},
		{Name: "dev1", Address: dev(1).Address(), Coins: 10},
		{Name: "dev2", Address: dev(2).Address(), Coins: 10},
		{Name: "faucet0", Address: dev(4).Address(), Coins: 5},
		{Name: "faucet1", Address: dev(5).Address(), Coins: 5},
	}, rand.NewChaCha8([32]byte{seed}))
	m := &mockNode{
		rules:  must(chain.NewRules(must(genesis, err))),
		served: map[uint64]int{}, live: map[chain.Coin]mockCoin{}, known: map[chain.Hash]*chain.Settlement{},
	}
	for _, s := range secrets {
		m.signers = append(m.signers, must(threshold.New(genesis.Pi, &s.Pi)))
	}
	for coin, owner := range genesis.Coins {
		m.live[coin] = mockCoin{owner: owner}
	}
	return m
}

func (m *mockNode) locked() func() { m.mu.Lock(); return m.mu.Unlock }

func (m *mockNode) pause(paused bool) { defer m.locked()(); m.paused = paused }

// forget loses every transaction, as another node of the network would not know them.
func (m *mockNode) forget() { defer m.locked()(); m.queue = nil; clear(m.known) }

func (m *mockNode) balance(key *chain.Key) int {
	return must(m.Coins(context.Background(), key.Address(), "", 0)).Balance
}

// pay spends a coin in a block of its own, as a wallet elsewhere would.
func (m *mockNode) pay(from *chain.Key, coin chain.Coin, to chain.Address) chain.Hash {
	tx := from.Sign(m.rules.ChainID, chain.Envelope{Coin: coin, To: uint8(to.Community(m.rules.Shards))}, to)
	must(m.Submit(context.Background(), []*chain.Transaction{tx}))
	m.flush()
	return tx.ID()
}

// flush decides blocks until no payment waits.
func (m *mockNode) flush() {
	defer m.locked()()
	for len(m.queue) > 0 {
		m.decide()
	}
}

func (m *mockNode) decide() {
	r, height := m.rules, uint64(len(m.proofs)+1)
	draft := chain.Header{Height: height, Parent: r.ChainID, Time: time.Now().UnixMilli(), FirstSlot: r.Genesis.Slots()}
	if height > 1 {
		last := m.proofs[height-2]
		draft.Parent, draft.FirstSlot = last.Hash(), last.Header.FirstSlot+uint32(last.Header.Groups())
	}
	layers, seated, depth := map[[2]uint8]int{}, map[chain.Coin]int{}, 0
	var listed []*chain.Transaction
	for _, tx := range m.queue {
		e := tx.Envelope
		tiny := [2]uint8{e.Coin.Community, e.To}
		if _, taken := seated[e.Coin]; !taken && layers[tiny] < r.MaxDepth {
			seated[e.Coin], listed = layers[tiny], append(listed, tx)
			layers[tiny]++
			depth = max(depth, layers[tiny])
		}
	}
	block := chain.NewBlock(r.Shards, depth)
	for _, tx := range listed {
		block.Put(seated[tx.Envelope.Coin], tx)
		m.known[tx.ID()].Attempts++
	}
	proof := m.certify(r.Disperse(draft, block))
	m.proofs = append(m.proofs, proof)
	for _, t := range r.Transfers(proof) {
		m.movements = append(m.movements, chain.Movement{Height: height, Time: draft.Time, From: m.live[t.Spent].owner, To: t.To, Spent: t.Spent, Made: t.Made})
		delete(m.live, t.Spent)
		m.live[t.Made] = mockCoin{t.To, height}
	}
	m.queue = slices.DeleteFunc(m.queue, func(tx *chain.Transaction) bool {
		if _, live := m.live[tx.Envelope.Coin]; live {
			return false
		}
		s := m.known[tx.ID()]
		if s.Status, s.Height = chain.Conflict, height; slices.Contains(listed, tx) {
			s.Status = chain.Confirmed
		}
		return true
	})
}

// certify returns a proof with the strips of the last nodes, so that a receipt must convert them.
func (m *mockNode) certify(d chain.Dispersal) chain.Proof {
	ballot := chain.Ballot{Phase: chain.Commit, View: d.Header.Height, Height: d.Header.Height, Header: d.Header.Hash(), Detail: chain.NewBits(d.Header.Groups())}
	if m.spoiled > 0 {
		m.spoiled--
		ballot.Detail.Set(0)
	}
	var shares []threshold.Share
	proof := chain.Proof{Decision: chain.Decision{Header: d.Header}}
	for node, signer := range m.signers {
		shares = append(shares, threshold.Share{Member: node, Signature: signer.Sign(m.rules.VoteMessage(ballot))})
		if node >= m.rules.Nodes-m.rules.Shards {
			proof.Strips = append(proof.Strips, chain.Strip{Node: node, Data: d.Strips[node].Incoming})
		}
	}
	proof.Certificate = chain.Certificate{Ballot: ballot, Signature: must(m.signers[0].Combine(shares))}
	return proof
}

func (m *mockNode) Genesis(context.Context) (*chain.Genesis, error) { return m.rules.Genesis, nil }

func (m *mockNode) Coins(_ context.Context, owner chain.Address, after string, limit int) (chain.CoinPage, error) {
	defer m.locked()()
	page, pending := chain.CoinPage{Address: owner, Height: uint64(len(m.proofs))}, map[chain.Coin]bool{}
	for _, tx := range m.queue {
		pending[tx.Envelope.Coin] = true
	}
	for coin, c := range m.live {
		if c.owner == owner {
			if page.Balance++; after == "" || coin.Slot > must(chain.ParseCoin(after)).Slot {
				page.Coins = append(page.Coins, chain.HeldCoin{Coin: coin, Height: c.height, Pending: pending[coin]})
			}
		}
	}
	slices.SortFunc(page.Coins, func(a, b chain.HeldCoin) int { return cmp.Compare(a.Slot, b.Slot) })
	// Short pages make the wallet turn them.
	if limit = min(limit, 250); len(page.Coins) > limit {
		if page.Coins = page.Coins[:limit]; limit > 0 {
			page.Next = page.Coins[limit-1].String()
		}
	}
	return page, nil
}

func (m *mockNode) History(_ context.Context, owner chain.Address, before uint64, limit int) (page chain.HistoryPage, _ error) {
	defer m.locked()()
	blocks, last := 0, uint64(0)
	for _, move := range slices.Backward(m.movements) {
		if before != 0 && move.Height >= before || move.From != owner && move.To != owner {
			continue
		}
		if move.Height != last {
			if blocks++; blocks > min(limit, 2) {
				page.Next = last
				break
			}
		}
		page.Movements, last = append(page.Movements, move), move.Height
	}
	return page, nil
}

func (m *mockNode) Submit(_ context.Context, txs []*chain.Transaction) ([]chain.Admission, error) {
	defer m.locked()()
	if len(txs) > batchSize {
		return nil, &chain.Refusal{Code: chain.BadRequest, Message: "too many transactions"}
	}
	admissions := make([]chain.Admission, len(txs))
	for i, tx := range txs {
		id := tx.ID()
		coin, live := m.live[tx.Envelope.Coin]
		switch admissions[i].ID = id; {
		case m.known[id] != nil:
		case !live:
			admissions[i].Refusal = &chain.Refusal{Code: chain.CoinNotLive, Message: "the coin is spent"}
		case !tx.Check(m.rules.ChainID, coin.owner).Valid():
			admissions[i].Refusal = &chain.Refusal{Code: chain.InvalidTransaction, Message: "it does not verify"}
		default:
			m.known[id] = &chain.Settlement{ID: id, Status: chain.Pending, Coin: tx.Envelope.Coin, From: coin.owner, To: tx.Body.To()}
			m.queue = append(m.queue, tx)
		}
	}
	return admissions, nil
}

func (m *mockNode) Settlements(_ context.Context, ids []chain.Hash) (found []chain.Settlement, _ error) {
	defer m.locked()()
	for _, id := range ids {
		if s := m.known[id]; s != nil {
			found = append(found, *s)
		}
	}
	return found, nil
}

func (m *mockNode) AwaitHeight(ctx context.Context, height uint64) (uint64, error) {
	m.mu.Lock()
	if uint64(len(m.proofs)) < height && len(m.queue) > 0 && !m.paused {
		m.decide()
	}
	reached := uint64(len(m.proofs))
	m.mu.Unlock()
	if reached < height {
		<-ctx.Done()
	}
	return reached, ctx.Err()
}

func (m *mockNode) Proof(_ context.Context, height uint64) (chain.Proof, error) {
	defer m.locked()()
	if height < 1 || height > uint64(len(m.proofs)) {
		return chain.Proof{}, &chain.Refusal{Code: chain.NotFound, Message: "no such block"}
	}
	m.served[height]++
	return m.proofs[height-1], nil
}

// twistedNode answers as its mock does, but where a test has put in something else.
type twistedNode struct {
	*mockNode
	coins       func(*chain.CoinPage)
	history     func(*chain.HistoryPage)
	submit      func([]*chain.Transaction) ([]chain.Admission, error)
	settlements func([]chain.Hash) ([]chain.Settlement, error)
	proof       func(height uint64) (chain.Proof, error)
}

func (n *twistedNode) Coins(ctx context.Context, owner chain.Address, after string, limit int) (chain.CoinPage, error) {
	page, err := n.mockNode.Coins(ctx, owner, after, limit)
	if n.coins != nil {
		n.coins(&page)
	}
	return page, err
}

func (n *twistedNode) History(ctx context.Context, owner chain.Address, before uint64, limit int) (chain.HistoryPage, error) {
	page, err := n.mockNode.History(ctx, owner, before, limit)
	if n.history != nil {
		n.history(&page)
	}
	return page, err
}

func (n *twistedNode) Submit(ctx context.Context, txs []*chain.Transaction) ([]chain.Admission, error) {
	if n.submit != nil {
		return n.submit(txs)
	}
	return n.mockNode.Submit(ctx, txs)
}

func (n *twistedNode) Settlements(ctx context.Context, ids []chain.Hash) ([]chain.Settlement, error) {
	if n.settlements != nil {
		return n.settlements(ids)
	}
	return n.mockNode.Settlements(ctx, ids)
}

func (n *twistedNode) Proof(ctx context.Context, height uint64) (chain.Proof, error) {
	if n.proof != nil {
		return n.proof(height)
	}
	return n.mockNode.Proof(ctx, height)
}

// world is a keystore and a node on a fake clock, so that no test waits out a timeout.
type world struct {
	*testing.T
	*twistedNode
	keys    *Keystore
	notices []string
}

func inWorld(t *testing.T, test func(w *world)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		test(&world{T: t, twistedNode: &twistedNode{mockNode: newMockNode(1, 2)}, keys: must(Open(t.TempDir()))})
	})
}

// session connects afresh, as each command does.
func (w *world) session() *Session {
	return must(w.keys.Connect(w.Context(), w.twistedNode, Endpoint{API: "http://mock"}))
}

func (w *world) honest() { *w.twistedNode = twistedNode{mockNode: w.mockNode} }

func (w *world) send(from, to, coins int) (*Send, error) {
	return w.session().Send(w.Context(), Order{Key: dev(from), To: dev(to).Address(), Coins: coins, Watch: Watch{
		Patience: 30 * time.Second,
		Progress: func(p Progress) {
			if p.Notice != "" {
				w.notices = append(w.notices, p.Notice)
			}
		},
	}})
}

func (w *world) entries(account int) []Entry {
	return must(w.session().History(w.Context(), dev(account).Address(), 0))
}

func (w *world) wantBalance(account, coins int) {
	w.Helper()
	if got := w.balance(dev(account)); got != coins {
		w.Fatalf("dev%d has %d coins, want %d", account, got, coins)
	}
}

// wantTallies compares an account's history, the latest first.
func (w *world) wantTallies(account int, want ...Tally) {
	w.Helper()
	var got []Tally
	for _, e := range w.entries(account) {
		got = append(got, e.Tally)
	}
	if !slices.Equal(got, want) {
		w.Fatalf("the history of dev%d is %+v, want %+v", account, got, want)
	}
}
