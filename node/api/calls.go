package api

import (
	"context"
	"fmt"
	"net/url"
	"time"

	"weft/chain"
	"weft/node/report"
)

// Status implements [report.Service].
func (c *Client) Status(ctx context.Context) (report.Status, error) {
	return get(ctx, c, "/v1/status", checkStatus)
}

// Genesis implements [report.Service]. The genesis is valid, and may still be a lie.
func (c *Client) Genesis(ctx context.Context) (*chain.Genesis, error) {
	g, err := get(ctx, c, "/v1/genesis", func(g chain.Genesis) error { return g.Validate() })
	if err != nil {
		return nil, err
	}
	return &g, nil
}

// Accounts implements [report.Service].
func (c *Client) Accounts(ctx context.Context) ([]report.Account, error) {
	return get[[]report.Account](ctx, c, "/v1/accounts")
}

// Coins implements [report.Service].
func (c *Client) Coins(ctx context.Context, owner chain.Address, after string, limit int) (chain.CoinPage, error) {
	path := fmt.Sprintf("/v1/coins?address=%s&after=%s&limit=%d", owner, url.QueryEscape(after), min(limit, report.MaxCoinPage))
	return get(ctx, c, path, func(page chain.CoinPage) error {
		return expect(page.Balance >= 0 && len(page.Coins) <= limit && (page.Next == "" || page.Next != after), "it is not the page of coins that was asked for")
	})
}

// History implements [report.Service].
func (c *Client) History(ctx context.Context, owner chain.Address, before uint64, limit int) (chain.HistoryPage, error) {
	path := fmt.Sprintf("/v1/history?address=%s&before=%d&limit=%d", owner, before, min(limit, report.MaxPage))
	return get(ctx, c, path, func(page chain.HistoryPage) error {
		return expect(before == 0 || page.Next < before, "its pages of history would never end")
	})
}

// Coin implements [report.Service].
func (c *Client) Coin(ctx context.Context, coin chain.Coin) (report.CoinStory, error) {
	return get(ctx, c, "/v1/coins/"+coin.String(), func(story report.CoinStory) error {
		return expect(story.Coin == coin, "it is about another coin")
	})
}

// Submit implements [report.Service].
func (c *Client) Submit(ctx context.Context, txs []*chain.Transaction) ([]chain.Admission, error) {
	if err := checkBatch(list(txs), "transactions"); err != nil {
		return nil, err
	}
	body := batchRequest{make([]chain.Hex, len(txs))}
	for i, tx := range txs {
		body.Transactions[i] = tx.Bytes()
	}
	answer, err := post(ctx, c, "/v1/batches", body, func(a batchAnswer) error { return checkAdmissions(a.Admissions, txs) })
	for i, admission := range answer.Admissions {
		if admission.Refusal != nil {
			answer.Admissions[i].Refusal = cleanRefusal(admission.Refusal)
		}
	}
	return answer.Admissions, err
}

// Settlements implements [report.Service].
func (c *Client) Settlements(ctx context.Context, ids []chain.Hash) ([]chain.Settlement, error) {
	answer, err := post(ctx, c, "/v1/settlements", settlementsRequest{list(ids)}, func(a settlementsAnswer) error {
		return checkSettlements(a.Settlements, ids)
	})
	return answer.Settlements, err
}

// AwaitHeight implements [report.Service], with as many long polls as it takes.
func (c *Client) AwaitHeight(ctx context.Context, height uint64) (uint64, error) {
	for {
		earliest := time.After(minPollInterval)
		answer, err := get[heightAnswer](ctx, c, fmt.Sprintf("/v1/height?min=%d", height))
		if err != nil || answer.Height >= height {
			return answer.Height, err
		}
		select {
		case <-earliest:
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
}

// Block implements [report.Service].
func (c *Client) Block(ctx context.Context, height uint64) (report.Block, error) {
	return get(ctx, c, fmt.Sprintf("/v1/blocks/%d", height), checkBlock, func(b report.Block) error {
		return expect(b.Height == height, "it is another block")
	})
}

// Blocks implements [report.Service].
func (c *Client) Blocks(ctx context.Context, before uint64, limit int) ([]report.BlockSummary, error) {
	answer, err := get(ctx, c, fmt.Sprintf("/v1/blocks?before=%d&limit=%d", before, min(limit, report.MaxPage)), func(l blockList) error {
		return expect(len(l.Blocks) <= report.MaxPage, "it has more blocks than a page holds")
	})
	return answer.Blocks, err
}

// HeightOf implements [report.Service].
func (c *Client) HeightOf(ctx context.Context, hash chain.Hash) (uint64, error) {
	block, err := get(ctx, c, "/v1/blocks/"+hash.String(), func(b report.BlockSummary) error {
		return expect(b.Hash == hash, "it is another block")
	})
	return block.Height, err
}

// Place implements [report.Service].
func (c *Client) Place(ctx context.Context, height uint64, p chain.Place) (report.PlaceDetail, error) {
	return get(ctx, c, fmt.Sprintf("/v1/blocks/%d/places/%d/%d/%d", height, p.From, p.To, p.Layer), func(d report.PlaceDetail) error {
		return expect(d.Height == height && d.Place == p, "it is about another place")
	})
}

// Proof implements [report.Service]. Only [chain.Rules.CheckProof] tells whether it is true.
func (c *Client) Proof(ctx context.Context, height uint64) (chain.Proof, error) {
	return get(ctx, c, fmt.Sprintf("/v1/blocks/%d/proof", height), func(p chain.Proof) error {
		return expect(p.Header != nil && p.Header.Height == height, "it is not a proof of that block")
	})
}

// Strip implements [report.Service].
func (c *Client) Strip(ctx context.Context, height uint64, node int) (chain.Strip, error) {
	return get(ctx, c, fmt.Sprintf("/v1/blocks/%d/strips/%d", height, node), func(s chain.Strip) error {
		return expect(s.Node == node, "it is another node's strip")
	})
}

// Snapshot implements [report.Service].
func (c *Client) Snapshot(ctx context.Context, follow int) (report.Snapshot, error) {
	return get(ctx, c, fmt.Sprintf("/v1/snapshot?follow=%d", max(follow, -1)), checkSnapshot)
}

// Control implements [report.Service].
func (c *Client) Control(ctx context.Context, command report.Command) (report.Result, error) {
	return post[report.Result](ctx, c, "/v1/testnet/"+url.PathEscape(string(command.Action)), newControlRequest(command))
}
