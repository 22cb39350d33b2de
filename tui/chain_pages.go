package tui

import (
	"context"
	"fmt"
	"maps"
	"strconv"
	"strings"
	"time"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/inspect"
)

// chainPage is the answer to a query: some facts, and rows that lead to other queries.
type chainPage struct {
	title, detail string
	// height is the block that the page is about, if any.
	height  uint64
	facts   []pageFact
	columns []column
	rows    []pageRow
	// none stands in for the rows if there are none.
	none string
}

type pageFact struct {
	label string
	value span
	// brief cuts a long value short, where others wrap.
	brief bool
}

type pageRow struct {
	cells []span
	link  string
}

// chainReader answers queries. It has its own copy of all that it needs, since it runs in commands.
type chainReader struct {
	service Service
	rules   *chain.Rules
	names   addressBook
}

func (s *chainScreen) reader() chainReader {
	return chainReader{s.c.service, s.c.rules, maps.Clone(s.c.names)}
}

// lookUp tells from a query's form what it asks for.
func (r chainReader) lookUp(query string) func(context.Context) (chainPage, error) {
	return func(ctx context.Context) (chainPage, error) {
		for address, name := range r.names {
			if strings.EqualFold(name, query) {
				return r.address(ctx, address)
			}
		}
		if hash, err := chain.ParseHash(query); err == nil {
			return r.hash(ctx, hash)
		}
		if height, err := strconv.ParseUint(strings.TrimPrefix(query, "#"), 10, 64); err == nil {
			return r.block(ctx, height)
		}
		if strings.Contains(query, ":") {
			coin, err := chain.ParseCoin(query)
			if err != nil {
				return chainPage{}, err
			}
			return r.coin(ctx, coin)
		}
		address, err := chain.ParseAddress(query)
		if err == nil {
			return r.address(ctx, address)
		}
		if strings.HasPrefix(strings.ToLower(query), "weft1") {
			return chainPage{}, err
		}
		return chainPage{}, fmt.Errorf("%.30q is not a height, a coin, 64 hexadecimal digits, an address or a known name", query)
	}
}

func (r chainReader) hash(ctx context.Context, hash chain.Hash) (chainPage, error) {
	if hash == r.rules.ChainID {
		return r.genesis(), nil
	}
	if height, err := r.service.HeightOf(ctx, hash); err == nil {
		return r.block(ctx, height)
	} else if !chain.Refused(err, chain.NotFound) {
		return chainPage{}, err
	}
	found, err := r.service.Settlements(ctx, []chain.Hash{hash})
	if err != nil {
		return chainPage{}, err
	}
	if len(found) == 0 {
		return chainPage{}, fmt.Errorf("no block has the hash %s…, and this node took in no transaction with that id", shortHex(hash[:], 6))
	}
	t := found[0]
	p := chainPage{title: "Transaction", detail: string(t.Status), height: t.Height, columns: []column{{width: 8}, {}}}
	p.facts = []pageFact{
		{label: "id", value: plain.Text(hash.String())},
		{label: "status", value: strong.Text(strings.TrimSuffix(string(t.Status)+": "+t.Reason, ": "))},
		{label: "tried in", value: plain.Text(count(t.Attempts, "block"))},
	}
	link := func(label, text, query string) {
		p.rows = append(p.rows, pageRow{[]span{muted.Text(label), plain.Text(text)}, query})
	}
	link("coin", t.Coin.String(), t.Coin.String())
	link("from", r.names.name(t.From), t.From.String())
	link("to", r.names.name(t.To), t.To.String())
	if height := strconv.FormatUint(t.Height, 10); t.Height > 0 {
		link("block", height, height)
	}
	return p, nil
}

func (r chainReader) genesis() chainPage {
	p := chainPage{
		title: "Genesis", detail: r.rules.Protocol() + " protocol",
		facts:   []pageFact{{label: "chain id", value: plain.Text(r.rules.ChainID.String())}},
		columns: []column{{"account", 16, false}, {"community", 9, true}, {"coins", 7, true}},
	}
	for _, a := range r.rules.Genesis.Allocations {
		cells := []span{plain.Text(r.names.name(a.Address)), plain.Textf("%d", a.Address.Community(r.rules.Shards)), plain.Text(grouped(a.Coins))}
		p.rows = append(p.rows, pageRow{cells, a.Address.String()})
	}
	return p
}

func (r chainReader) block(ctx context.Context, height uint64) (chainPage, error) {
	if height == 0 {
		return r.genesis(), nil
	}
	b, err := r.service.Block(ctx, height)
	if err != nil {
		return chainPage{}, err
	}
	grid := inspect.Decided(r.rules.Params, &b)
	p := chainPage{height: height, none: "Nobody paid in this block."}
	p.title, p.detail = gridTitle(grid)
	leader := plain.Textf("node %d, in view %d, at %s", b.Leader, b.View, clockText(time.UnixMilli(b.Time)))
	if b.Proposer != b.Leader {
		leader.Text += fmt.Sprintf("; node %d built it", b.Proposer)
	}
	p.facts = []pageFact{
		{"hash", plain.Text(b.Hash.String()), true}, {"parent", muted.Text(b.Parent.String()), true},
		{"leader", leader, false}, {"outcome", blockStory(grid, true), false},
	}
	if grid.Listed() == 0 {
		return p, nil
	}
	opened, err := inspect.Open(ctx, r.service, r.rules, height)
	if err != nil {
		p.none = sentence(err.Error())
		return p, nil
	}
	p.columns = []column{{"", 1, false}, {"spends", 10, false}, {"makes", 10, false}, {"pays", 15, false}, {"place", 8, false}}
	for place, coin := range opened.Header.Listed() {
		finding := grid.At(place)
		made, link := placeGlyph(finding).Style.Text(string(finding)), coin
		if finding == report.Valid {
			link = opened.Header.Made(place)
			made = plain.Text(link.String())
		}
		p.rows = append(p.rows, pageRow{[]span{
			placeGlyph(finding), plain.Text(coin.String()), made, plain.Text(r.names.name(opened.Receiver(place))), muted.Text(inspect.TinyName(place)),
		}, link.String()})
	}
	return p, nil
}

func (r chainReader) coin(ctx context.Context, coin chain.Coin) (chainPage, error) {
	story, err := r.service.Coin(ctx, coin)
	if err != nil {
		return chainPage{}, err
	}
	state := muted.Text("spent")
	if story.Live {
		state = good.Text("live")
	}
	p := chainPage{title: "Coin " + coin.String(), detail: fmt.Sprintf("slot %d of shard %d", coin.Slot, coin.Community)}
	p.facts = []pageFact{{label: "state", value: state}, {label: "owner", value: plain.Text(r.names.name(story.Owner))}}
	p.columns = []column{{"block", 7, true}, {"as coin", 10, false}, {"held by", 15, false}, {"paid by", 15, false}}
	first := chain.Movement{From: story.Owner, Spent: coin}
	for _, m := range story.Past {
		cells := []span{plain.Textf("%d", m.Height), plain.Text(m.Made.String()), plain.Text(r.names.name(m.To)), muted.Text(r.names.name(m.From))}
		p.rows, first = append(p.rows, pageRow{cells, m.To.String()}), m
	}
	if len(story.Past) > 0 {
		p.height = story.Past[0].Height
	}
	origin, link := muted.Text("genesis"), first.From.String()
	if _, given := r.rules.Genesis.Owner(first.Spent); !given {
		origin, link = muted.Text("earlier"), first.Spent.String()
	}
	p.rows = append(p.rows, pageRow{[]span{origin, plain.Text(first.Spent.String()), plain.Text(r.names.name(first.From)), {}}, link})
	return p, nil
}

func (r chainReader) address(ctx context.Context, a chain.Address) (chainPage, error) {
	coins, err := r.service.Coins(ctx, a, "", report.MaxCoinPage)
	if err != nil {
		return chainPage{}, err
	}
	p := chainPage{title: r.names.name(a), detail: fmt.Sprintf("community %d", a.Community(r.rules.Shards)), none: "It holds no coin."}
	p.facts = []pageFact{{label: "address", value: accent.Text(a.String())}, {label: "balance", value: strong.Text(count(coins.Balance, "coin"))}}
	p.columns = []column{{"coin", 12, false}, {"since", 0, false}}
	for _, coin := range coins.Coins {
		since := plain.Textf("block %d", coin.Height)
		if coin.Height == 0 {
			since = muted.Text("the genesis")
		}
		p.rows = append(p.rows, pageRow{[]span{plain.Text(coin.String()), since}, coin.String()})
	}
	return p, nil
}
