package testnet

import (
	"context"
	"strconv"

	"weft/chain"
	"weft/node/report"
)

// purse is a public account that the testnet itself spends from.
type purse struct {
	name   string
	shards int
	key    *chain.Key // nil until it is needed
	// free holds coins that were live and unclaimed when the gateway was last asked.
	free []chain.Coin
}

func newPurses(prefix string, count, shards int) []*purse {
	purses := make([]*purse, count)
	for i := range purses {
		purses[i] = &purse{name: prefix + strconv.Itoa(i), shards: shards}
	}
	return purses
}

func (p *purse) signer() *chain.Key {
	if p.key == nil {
		p.key, _ = chain.PublicAccount(p.name, p.shards)
	}
	return p.key
}

// refill asks which coins are free. Whatever was taken must have been submitted by now.
func (p *purse) refill(ctx context.Context, t *Network, wanted int) error {
	p.free = nil
	for after := ""; ; {
		page, err := t.Coins(ctx, p.signer().Address(), after, report.MaxCoinPage)
		if err != nil {
			return err
		}
		for _, coin := range page.Coins {
			if !coin.Pending {
				p.free = append(p.free, coin.Coin)
			}
		}
		if after = page.Next; after == "" || len(p.free) >= wanted {
			return nil
		}
	}
}

func (p *purse) take() chain.Coin {
	coin := p.free[0]
	p.free = p.free[1:]
	return coin
}

// sign makes a payment of a coin, whoever owns it.
func (p *purse) sign(r *chain.Rules, coin chain.Coin, to chain.Address) *chain.Transaction {
	return p.signer().Sign(r.ChainID, chain.Envelope{Coin: coin, To: uint8(to.Community(r.Shards))}, to)
}
