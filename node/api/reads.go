package api

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"time"

	"weft/chain"
	"weft/node/report"
)

// list makes JSON show no entries as [], not null.
func list[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}

func (h *handler) status(r *http.Request) (report.Status, error) {
	return h.service.Status(r.Context())
}

func (h *handler) genesis(r *http.Request) (*chain.Genesis, error) {
	return h.service.Genesis(r.Context())
}

func (h *handler) accounts(r *http.Request) ([]report.Account, error) {
	accounts, err := h.service.Accounts(r.Context())
	return list(accounts), err
}

func (h *handler) coins(r *http.Request) (chain.CoinPage, error) {
	p := readParams(r, "address", "after", "limit")
	owner, limit := p.address(), p.number("limit", 0, report.MaxCoinPage)
	if p.err != nil {
		return chain.CoinPage{}, p.err
	}
	page, err := h.service.Coins(r.Context(), owner, p.text("after"), min(limit, report.MaxCoinPage))
	page.Coins = list(page.Coins)
	return page, err
}

func (h *handler) coin(r *http.Request) (report.CoinStory, error) {
	coin, err := chain.ParseCoin(r.PathValue("coin"))
	if err != nil {
		return report.CoinStory{}, chain.Refuse(chain.BadRequest, "%v", err)
	}
	story, err := h.service.Coin(r.Context(), coin)
	story.Past = list(story.Past)
	return story, err
}

func (h *handler) history(r *http.Request) (chain.HistoryPage, error) {
	p := readParams(r, "address", "before", "limit")
	owner, before, limit := p.address(), p.height("before"), p.number("limit", 0, report.MaxPage)
	if p.err != nil {
		return chain.HistoryPage{}, p.err
	}
	page, err := h.service.History(r.Context(), owner, before, min(limit, report.MaxPage))
	page.Movements = list(page.Movements)
	return page, err
}

type heightAnswer struct {
	Height  uint64 `json:"height"`
	Reached bool   `json:"reached"`
}

func (h *handler) awaitHeight(r *http.Request) (heightAnswer, error) {
	p := readParams(r, "min", "wait_ms")
	want, wait := p.height("min"), time.Duration(p.number("wait_ms", 0, int(maxWait.Milliseconds())))*time.Millisecond
	if p.err != nil {
		return heightAnswer{}, p.err
	}
	ctx, cancel := context.WithTimeout(r.Context(), min(wait, maxWait))
	defer cancel()
	height, err := h.service.AwaitHeight(ctx, want)
	if errors.Is(err, context.DeadlineExceeded) {
		height, err = h.service.AwaitHeight(r.Context(), 0)
	}
	return heightAnswer{height, height >= want}, err
}

type blockList struct {
	Blocks []report.BlockSummary `json:"blocks"`
}

func (h *handler) blocks(r *http.Request) (blockList, error) {
	p := readParams(r, "before", "limit")
	before, limit := p.height("before"), p.number("limit", 0, report.MaxPage)
	if p.err != nil {
		return blockList{}, p.err
	}
	blocks, err := h.service.Blocks(r.Context(), before, min(limit, report.MaxPage))
	return blockList{list(blocks)}, err
}

// ResolveBlock finds the height of a block named by its height, its hash, or "latest".
func ResolveBlock(ctx context.Context, service report.Service, name string) (uint64, error) {
	if hash, err := chain.ParseHash(name); err == nil {
		return service.HeightOf(ctx, hash)
	}
	if name == "latest" {
		latest, err := service.Blocks(ctx, 0, 1)
		if err != nil {
			return 0, err
		} else if len(latest) == 0 {
			return 0, chain.Refuse(chain.NotFound, "no block has been decided yet")
		}
		return latest[0].Height, nil
	}
	height, err := strconv.ParseUint(name, 10, 64)
	if err != nil {
		return 0, chain.Refuse(chain.BadRequest, `%.80q names no block: give a height, a hash of 64 hexadecimal digits, or "latest"`, name)
	}
	return height, nil
}

// ofBlock asks about the block that a request's path names.
func ofBlock[T any](h *handler, p *params, ask func(context.Context, uint64) (T, error)) (value T, err error) {
	if p.err != nil {
		return value, p.err
	}
	ctx := p.request.Context()
	height, err := ResolveBlock(ctx, h.service, p.text("height"))
	if err != nil {
		return value, err
	}
	return ask(ctx, height)
}

func withLists(b report.Block) report.Block {
	b.Spends, b.Indicator, b.Verdicts = list(b.Spends), list(b.Indicator), list(b.Verdicts)
	return b
}

func (h *handler) block(r *http.Request) (report.Block, error) {
	block, err := ofBlock(h, readParams(r), h.service.Block)
	return withLists(block), err
}

func (h *handler) proof(r *http.Request) (chain.Proof, error) {
	proof, err := ofBlock(h, readParams(r), h.service.Proof)
	proof.Strips = list(proof.Strips)
	return proof, err
}

func (h *handler) place(r *http.Request) (report.PlaceDetail, error) {
	p := readParams(r)
	place := chain.Place{From: p.number("from", 0, 0), To: p.number("to", 0, 0), Layer: p.number("layer", 0, 0)}
	return ofBlock(h, p, func(ctx context.Context, height uint64) (report.PlaceDetail, error) {
		return h.service.Place(ctx, height, place)
	})
}

func (h *handler) strip(r *http.Request) (chain.Strip, error) {
	p := readParams(r)
	node := p.number("node", 0, 0)
	return ofBlock(h, p, func(ctx context.Context, height uint64) (chain.Strip, error) {
		return h.service.Strip(ctx, height, node)
	})
}

func (h *handler) snapshot(r *http.Request) (report.Snapshot, error) {
	p := readParams(r, "follow")
	follow := p.number("follow", -1, -1)
	if p.err != nil {
		return report.Snapshot{}, p.err
	}
	s, err := h.service.Snapshot(r.Context(), follow)
	s.Nodes, s.Blocks, s.Views, s.Events = list(s.Nodes), list(s.Blocks), list(s.Views), list(s.Events)
	if s.Latest != nil {
		s.Latest = new(withLists(*s.Latest))
	}
	return s, err
}
