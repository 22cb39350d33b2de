package node

import (
	"context"
	"errors"
	"time"

	"weft/chain"
	"weft/node/explorer"
	"weft/node/internal/engine"
	"weft/node/report"
	"weft/node/store"
)

// A question waits at most readWait for the explorer to reach a decided block,
// and verdictWait for that block's verdicts.
const (
	readWait    = 5 * time.Second
	verdictWait = 1500 * time.Millisecond
)

// explorer starts the node's explorer, if this is the first question for it.
func (n *Node) explorer(ctx context.Context) (*explorer.Archive, error) {
	for {
		n.mu.Lock()
		archive := n.archive
		n.mu.Unlock()
		if archive != nil {
			return archive, nil
		}
		if err := n.do(ctx, n.explore); err != nil {
			return nil, err
		}
	}
}

// AwaitHeight implements [report.Service].
func (n *Node) AwaitHeight(ctx context.Context, height uint64) (uint64, error) {
	if _, err := n.explorer(ctx); err != nil {
		return 0, err
	}
	err := n.await(ctx, func(r engine.Report) bool { return r.Read >= height })
	return n.Report().Read, err
}

// reach returns the explorer once it has read a height that was announced.
func (n *Node) reach(ctx context.Context, height uint64) (*explorer.Archive, error) {
	archive, err := n.explorer(ctx)
	if err != nil || archive.Index.Height() >= height {
		return archive, err
	}
	wait, cancel := context.WithTimeout(ctx, readWait)
	defer cancel()
	read, err := n.AwaitHeight(wait, height)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		err = chain.Refuse(chain.Unavailable, "node %d has decoded %d of %d blocks: it needs the strips of %d nodes for each", n.self, read, height, n.rules.Shards)
	}
	return archive, err
}

// current is reach for the last announced block, so that no answer is older than an event before it.
func (n *Node) current(ctx context.Context) (*explorer.Archive, error) {
	return n.reach(ctx, n.feed.Height())
}

// decided is reach for a height that a user named.
func (n *Node) decided(ctx context.Context, height uint64) (*explorer.Archive, error) {
	if top := n.feed.Height(); height == 0 || height > top {
		return nil, chain.Refuse(chain.NotFound, "there is no block at height %d: blocks start at 1, and the chain is at %d", height, top)
	}
	return n.reach(ctx, height)
}

// stored passes on an error from reading the store. Damage halts the node.
func (n *Node) stored(err error) error {
	select {
	case <-n.quit:
		if err != nil {
			return n.stopped()
		}
	default:
	}
	if errors.Is(err, store.ErrDamaged) {
		_ = n.do(context.Background(), func() error { return err })
	}
	return err
}

// Block implements [report.Service].
func (n *Node) Block(ctx context.Context, height uint64) (report.Block, error) {
	if _, err := n.decided(ctx, height); err != nil {
		return report.Block{}, err
	}
	b, judged, err := n.describe(height)
	if err != nil || judged {
		return b, err
	}
	if err := n.do(ctx, func() error { return n.engine.Judge(n.clock.Now(), height) }); err != nil {
		return report.Block{}, err
	}
	wait, cancel := context.WithTimeout(ctx, verdictWait)
	defer cancel()
	_ = n.await(wait, func(r engine.Report) bool { return !r.Judging }) // or else they stay unknown
	b, _, err = n.describe(height)
	return b, err
}

// describe also reports whether the block has all the verdicts that it needs.
func (n *Node) describe(height uint64) (report.Block, bool, error) {
	b, err := n.store.Block(height)
	if err != nil {
		return report.Block{}, false, n.stored(err)
	}
	checks, err := n.store.Checks(height)
	return explorer.Describe(n.rules.Params, b.Decision, checks), checks != nil || b.Indicator().Count() == 0, n.stored(err)
}

// Blocks implements [report.Service].
func (n *Node) Blocks(ctx context.Context, before uint64, limit int) ([]report.BlockSummary, error) {
	top := n.feed.Height()
	if before != 0 {
		top = min(top, before-1)
	}
	if _, err := n.reach(ctx, top); err != nil {
		return nil, err
	}
	blocks := []report.BlockSummary{}
	for height := top; height > 0 && len(blocks) < pageSize(limit); height-- {
		summary, err := n.summary(height)
		if err != nil {
			return nil, err
		}
		blocks = append(blocks, summary)
	}
	return blocks, nil
}

// summary keeps the latest ones, which every snapshot asks for.
func (n *Node) summary(height uint64) (report.BlockSummary, error) {
	cached := &n.summaries[height%recentBlocks]
	if s := cached.Load(); s != nil && s.Height == height {
		return *s, nil
	}
	b, err := n.store.Block(height)
	if err != nil {
		return report.BlockSummary{}, n.stored(err)
	}
	s := report.Summarize(n.rules.Params, b.Decision)
	cached.Store(&s)
	return s, nil
}

// HeightOf implements [report.Service].
func (n *Node) HeightOf(_ context.Context, hash chain.Hash) (uint64, error) {
	height, err := n.store.HeightOf(hash)
	if err == nil && height == 0 {
		return 0, chain.Refuse(chain.NotFound, "no block has the hash %s", hash)
	}
	return height, n.stored(err)
}

// Place implements [report.Service].
func (n *Node) Place(ctx context.Context, height uint64, place chain.Place) (report.PlaceDetail, error) {
	archive, err := n.decided(ctx, height)
	if err != nil {
		return report.PlaceDetail{}, err
	}
	detail, err := archive.Place(height, place)
	if err != nil || detail.Spent == nil {
		return detail, n.stored(err)
	}
	err = n.do(ctx, func() error {
		if tx := n.engine.Recall(height, *detail.Spent); tx != nil {
			detail.Transaction = tx.Bytes()
		}
		return nil
	})
	return detail, err
}

// Proof implements [report.Service].
func (n *Node) Proof(ctx context.Context, height uint64) (chain.Proof, error) {
	archive, err := n.decided(ctx, height)
	if err != nil {
		return chain.Proof{}, err
	}
	proof, err := archive.Proof(height)
	return proof, n.stored(err)
}

// Strip implements [report.Service]. It does not start the explorer.
func (n *Node) Strip(_ context.Context, height uint64, node int) (chain.Strip, error) {
	if node != n.self {
		return chain.Strip{}, chain.Refuse(chain.Unsupported, "node %d stores only its own strips, not those of node %d", n.self, node)
	}
	top, err := n.store.Height()
	if err != nil {
		return chain.Strip{}, n.stored(err)
	}
	if height == 0 || height > top {
		return chain.Strip{}, chain.Refuse(chain.NotFound, "node %d has no strip for height %d: it is at height %d", n.self, height, top)
	}
	b, err := n.store.Block(height)
	return chain.Strip{Node: node, Data: b.Strip}, n.stored(err)
}
