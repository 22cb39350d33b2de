package testnet

import (
	"context"
	"slices"

	"weft/chain"
	"weft/node"
	"weft/node/report"
)

var _ report.Service = (*Network)(nil)

// gatewayLag is how many blocks the gateway may be behind before another takes over.
const gatewayLag = 8

// pick returns the gateway: the node that answers questions and is the entry for
// payments. It stays the same while it is sound, since each new one must index
// the chain. If every node is down it is a stopped one, which says so.
func (t *Network) pick() *node.Node {
	members, height := t.all(), t.feed.Height()
	cutOff := outnumbered(members)
	fitness := func(m member) (score int) {
		for _, good := range []bool{m.up(), m.isolated != cutOff, m.behaviour == report.Honest, m.height()+gatewayLag >= height} {
			if score *= 2; good {
				score++
			}
		}
		return score
	}
	t.mu.Lock()
	best := t.gateway
	t.mu.Unlock()
	top := fitness(members[best])
	for i, m := range members {
		if score := fitness(m); score > top {
			best, top = i, score
		}
	}
	t.mu.Lock()
	t.gateway = best
	t.mu.Unlock()
	return members[best].Node
}

// outnumbered returns the value of isolated on the smaller side of the partition.
func outnumbered(members []member) bool {
	isolated := 0
	for _, m := range members {
		if m.isolated {
			isolated++
		}
	}
	return 2*isolated <= len(members)
}

// ask puts a question to the gateway, and to the next if that one is replaced meanwhile.
func ask[T any](t *Network, question func(*node.Node) (T, error)) (T, error) {
	for {
		gateway := t.pick()
		answer, err := question(gateway)
		if !chain.Refused(err, chain.Unavailable) || t.pick() == gateway {
			return answer, err
		}
	}
}

// Genesis implements [report.Service].
func (t *Network) Genesis(context.Context) (*chain.Genesis, error) { return t.rules.Genesis, nil }

// Events implements [report.Service].
func (t *Network) Events(ctx context.Context) (<-chan report.Event, error) {
	return t.feed.Subscribe(ctx)
}

// Accounts implements [report.Service].
func (t *Network) Accounts(ctx context.Context) ([]report.Account, error) {
	return ask(t, func(n *node.Node) ([]report.Account, error) { return n.Accounts(ctx) })
}

// Coins implements [report.Service].
func (t *Network) Coins(ctx context.Context, owner chain.Address, after string, limit int) (chain.CoinPage, error) {
	return ask(t, func(n *node.Node) (chain.CoinPage, error) { return n.Coins(ctx, owner, after, limit) })
}

// History implements [report.Service].
func (t *Network) History(ctx context.Context, owner chain.Address, before uint64, limit int) (chain.HistoryPage, error) {
	return ask(t, func(n *node.Node) (chain.HistoryPage, error) { return n.History(ctx, owner, before, limit) })
}

// Coin implements [report.Service].
func (t *Network) Coin(ctx context.Context, coin chain.Coin) (report.CoinStory, error) {
	return ask(t, func(n *node.Node) (report.CoinStory, error) { return n.Coin(ctx, coin) })
}

// Submit implements [report.Service].
func (t *Network) Submit(ctx context.Context, txs []*chain.Transaction) ([]chain.Admission, error) {
	admissions, err := ask(t, func(n *node.Node) ([]chain.Admission, error) { return n.Submit(ctx, txs) })
	var spent []chain.Hash
	for _, a := range admissions {
		if a.Refusal != nil && a.Refusal.Code == chain.CoinNotLive {
			spent = append(spent, a.ID)
		}
	}
	if len(spent) == 0 {
		return admissions, err
	}
	// The same bytes may have gone through an earlier gateway.
	known, err := t.Settlements(ctx, spent)
	for i, a := range admissions {
		if covers(known, a.ID) {
			admissions[i].Refusal = nil
		}
	}
	return admissions, err
}

func covers(settlements []chain.Settlement, id chain.Hash) bool {
	return slices.ContainsFunc(settlements, func(s chain.Settlement) bool { return s.ID == id })
}

// Settlements implements [report.Service]. What the gateway does not know, another entry may.
func (t *Network) Settlements(ctx context.Context, ids []chain.Hash) ([]chain.Settlement, error) {
	found, err := ask(t, func(n *node.Node) ([]chain.Settlement, error) { return n.Settlements(ctx, ids) })
	if err != nil || len(found) == len(ids) {
		return found, err
	}
	missing := slices.Clone(ids)
	for _, m := range t.running() {
		missing = slices.DeleteFunc(missing, func(id chain.Hash) bool { return covers(found, id) })
		if len(missing) == 0 {
			break
		}
		more, _ := m.Settlements(ctx, missing) // a node that has just stopped knows nothing
		found = append(found, more...)
	}
	slices.SortStableFunc(found, func(a, b chain.Settlement) int { return slices.Index(ids, a.ID) - slices.Index(ids, b.ID) })
	return found, ctx.Err()
}

// AwaitHeight implements [report.Service].
func (t *Network) AwaitHeight(ctx context.Context, height uint64) (uint64, error) {
	for {
		// The wait is renewed now and then, in case the gateway has been cut off.
		wait, cancel := context.WithTimeout(ctx, regateway)
		reached, err := ask(t, func(n *node.Node) (uint64, error) { return n.AwaitHeight(wait, height) })
		expired := wait.Err() != nil && ctx.Err() == nil
		cancel()
		if err == nil || !expired {
			return reached, err
		}
	}
}

// Block implements [report.Service].
func (t *Network) Block(ctx context.Context, height uint64) (report.Block, error) {
	return ask(t, func(n *node.Node) (report.Block, error) { return n.Block(ctx, height) })
}

// Blocks implements [report.Service].
func (t *Network) Blocks(ctx context.Context, before uint64, limit int) ([]report.BlockSummary, error) {
	return ask(t, func(n *node.Node) ([]report.BlockSummary, error) { return n.Blocks(ctx, before, limit) })
}

// HeightOf implements [report.Service].
func (t *Network) HeightOf(ctx context.Context, hash chain.Hash) (uint64, error) {
	t.catchUp(ctx)
	return ask(t, func(n *node.Node) (uint64, error) { return n.HeightOf(ctx, hash) })
}

// Place implements [report.Service].
func (t *Network) Place(ctx context.Context, height uint64, place chain.Place) (report.PlaceDetail, error) {
	return ask(t, func(n *node.Node) (report.PlaceDetail, error) { return n.Place(ctx, height, place) })
}

// Proof implements [report.Service].
func (t *Network) Proof(ctx context.Context, height uint64) (chain.Proof, error) {
	return ask(t, func(n *node.Node) (chain.Proof, error) { return n.Proof(ctx, height) })
}

// Strip implements [report.Service].
func (t *Network) Strip(ctx context.Context, height uint64, i int) (chain.Strip, error) {
	if err := t.checkNodes([]int{i}); err != nil {
		return chain.Strip{}, err
	}
	return t.Node(i).Strip(ctx, height, i)
}
