package node

import (
	"context"
	"strings"

	"weft/chain"
	"weft/node/report"
)

// Submit implements [report.Service]. The costly checks run on the caller's goroutine.
func (n *Node) Submit(ctx context.Context, txs []*chain.Transaction) ([]chain.Admission, error) {
	if len(txs) > report.MaxBatch {
		return nil, chain.Refuse(chain.BadRequest, "%d transactions are too many for one request: the limit is %d", len(txs), report.MaxBatch)
	}
	admissions := make([]chain.Admission, len(txs))
	var screened []*chain.Transaction
	for i, tx := range txs {
		if refusal := n.screen.Check(tx); refusal != nil {
			admissions[i] = chain.Admission{ID: tx.ID(), Refusal: refusal}
		} else {
			screened = append(screened, tx)
		}
	}
	admitted, err := n.Smuggle(ctx, screened)
	if err != nil {
		return nil, err
	}
	for i := range admissions {
		if admissions[i].Refusal == nil {
			admissions[i], admitted = admitted[0], admitted[1:]
		}
		if a := &admissions[i]; a.Refusal != nil && a.Refusal.Code == chain.CoinNotLive {
			settled, err := n.store.Settlement(a.ID) // these very bytes may have spent it, long ago
			if err != nil {
				return nil, n.stored(err)
			}
			if settled != nil {
				a.Refusal = nil
			}
		}
	}
	return admissions, nil
}

// Settlements implements [report.Service].
func (n *Node) Settlements(ctx context.Context, ids []chain.Hash) ([]chain.Settlement, error) {
	if len(ids) > report.MaxBatch {
		return nil, chain.Refuse(chain.BadRequest, "%d ids are too many for one request: the limit is %d", len(ids), report.MaxBatch)
	}
	var recent []chain.Settlement
	if err := n.do(ctx, func() (err error) {
		recent, err = n.engine.Settlements(ids)
		return err
	}); err != nil {
		return nil, err
	}
	found := []chain.Settlement{}
	for _, id := range ids {
		if len(recent) > 0 && recent[0].ID == id {
			found, recent = append(found, recent[0]), recent[1:]
			continue
		}
		old, err := n.store.Settlement(id)
		if err != nil {
			return nil, n.stored(err)
		}
		if old != nil {
			found = append(found, *old)
		}
	}
	return found, nil
}

// Accounts implements [report.Service].
func (n *Node) Accounts(ctx context.Context) ([]report.Account, error) {
	archive, err := n.current(ctx)
	if err != nil {
		return nil, err
	}
	accounts := []report.Account{}
	for _, a := range n.rules.Genesis.Allocations {
		if strings.HasPrefix(a.Name, chain.DevPrefix) {
			accounts = append(accounts, report.Account{
				Name: a.Name, Address: a.Address, Community: a.Address.Community(n.rules.Shards),
				Balance: archive.Index.Coins(a.Address, nil, 0).Balance, PublicSecret: true,
			})
		}
	}
	return accounts, nil
}

// Coins implements [report.Service].
func (n *Node) Coins(ctx context.Context, owner chain.Address, after string, limit int) (chain.CoinPage, error) {
	if limit < 0 {
		return chain.CoinPage{}, chain.Refuse(chain.BadRequest, "the limit cannot be %d", limit)
	}
	var start *chain.Coin
	if after != "" {
		coin, err := chain.ParseCoin(after)
		if err != nil {
			return chain.CoinPage{}, chain.Refuse(chain.BadRequest, "after: %v", err)
		}
		start = &coin
	}
	archive, err := n.current(ctx)
	if err != nil {
		return chain.CoinPage{}, err
	}
	if limit == 0 {
		return archive.Index.Coins(owner, nil, 0), nil
	}
	// On the loop, the coins and the claims on them are of one moment.
	var page chain.CoinPage
	err = n.do(ctx, func() error {
		page = archive.Index.Coins(owner, start, min(limit, report.MaxCoinPage))
		for i := range page.Coins {
			page.Coins[i].Pending = n.engine.Claimed(page.Coins[i].Coin, owner)
		}
		return nil
	})
	return page, err
}

// History implements [report.Service].
func (n *Node) History(ctx context.Context, owner chain.Address, before uint64, limit int) (chain.HistoryPage, error) {
	archive, err := n.current(ctx)
	if err != nil {
		return chain.HistoryPage{}, err
	}
	page, err := archive.History(owner, before, pageSize(limit))
	return page, n.stored(err)
}

// Coin implements [report.Service].
func (n *Node) Coin(ctx context.Context, coin chain.Coin) (report.CoinStory, error) {
	archive, err := n.current(ctx)
	if err != nil {
		return report.CoinStory{}, err
	}
	story, err := archive.Story(coin)
	return story, n.stored(err)
}

func pageSize(limit int) int {
	if limit <= 0 {
		return report.MaxPage
	}
	return min(limit, report.MaxPage)
}
