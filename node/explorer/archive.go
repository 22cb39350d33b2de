package explorer

import (
	"fmt"
	"sort"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/report"
)

// Reading is what an explorer keeps of a block with places.
type Reading struct {
	// Strips are K that agree with the header: with the decision, a [chain.Proof].
	Strips []chain.Strip `cbor:"1,keyasint"`
	// Owners holds who had each listed coin, in the order of the spend list.
	Owners []chain.Address `cbor:"2,keyasint"`
}

// Shelf is an explorer's part of a node's store.
type Shelf interface {
	Block(height uint64) (consensus.Block, error)
	Reading(height uint64) (Reading, error)
	// Checks is nil for a block whose verdicts are unknown.
	Checks(height uint64) ([]chain.Checks, error)
	// Touched lists up to limit heights below before at which an address may have paid or been paid, the latest first.
	Touched(owner chain.Address, before uint64, limit int) ([]uint64, error)
}

// Archive answers questions about blocks that the index has applied. It is safe
// for concurrent use. An error that is no [chain.Refusal] is the store's.
type Archive struct {
	Rules *chain.Rules
	Shelf Shelf
	Index *Index
}

// opened is a block with its addresses.
type opened struct {
	chain.Proof
	owners, receivers []chain.Address
}

func (a Archive) open(height uint64) (opened, error) {
	b, err := a.Shelf.Block(height)
	if err != nil {
		return opened{}, err
	}
	o := opened{Proof: chain.Proof{Decision: b.Decision}}
	if b.Header.Depth == 0 {
		o.Strips = a.Rules.EmptyStrips()
		return o, nil
	}
	reading, err := a.Shelf.Reading(height)
	if err != nil {
		return opened{}, err
	}
	o.Strips, o.owners = reading.Strips, reading.Owners
	o.receivers = a.Rules.Receivers(o.Proof)
	return o, nil
}

// movements yields the block's confirmed payments.
func (o opened) movements(yield func(chain.Movement) bool) {
	h := o.Header
	for place, coin := range h.Listed() {
		i := place.Index(h.Shards(), h.Depth)
		m := chain.Movement{Height: h.Height, Time: h.Time, From: o.owners[i], To: o.receivers[i], Spent: coin, Made: h.Made(place)}
		if !o.Indicator().Bit(place.Group(h.Depth)) && !yield(m) {
			return
		}
	}
}

// Proof returns a block's proof.
func (a Archive) Proof(height uint64) (chain.Proof, error) {
	o, err := a.open(height)
	return o.Proof, err
}

// History implements [report.Service.History], for a limit of at least 1.
func (a Archive) History(owner chain.Address, before uint64, limit int) (chain.HistoryPage, error) {
	page := chain.HistoryPage{Movements: []chain.Movement{}}
	if end := a.Index.Height() + 1; before == 0 || before > end {
		before = end
	}
	heights, err := a.Shelf.Touched(owner, before, limit+1)
	if err != nil {
		return page, err
	}
	for i, height := range heights {
		if i == limit || len(page.Movements) >= maxMovements {
			page.Next = height + 1
			break
		}
		o, err := a.open(height)
		if err != nil {
			return page, err
		}
		for m := range o.movements {
			if m.From == owner || m.To == owner {
				page.Movements = append(page.Movements, m)
			}
		}
	}
	return page, nil
}

// maxMovements is the size at which a page of history takes no further block.
const maxMovements = 4096

// Story implements [report.Service.Coin].
func (a Archive) Story(coin chain.Coin) (report.CoinStory, error) {
	story := report.CoinStory{Coin: coin, Past: []chain.Movement{}}
	_, story.Live = a.Index.Owner(coin)
	top := a.Index.Height()
	for at := coin; at.Slot >= a.Rules.Genesis.Slots() && len(story.Past) < report.MaxPage; {
		m, found, err := a.origin(at, top)
		if err != nil {
			return story, err
		}
		if !found {
			break
		}
		story.Past, at, top = append(story.Past, m), m.Spent, m.Height-1
	}
	owner, found := a.Rules.Genesis.Owner(coin)
	if len(story.Past) > 0 {
		owner, found = story.Past[0].To, true
	}
	if !found {
		return story, &chain.Refusal{Code: chain.NotFound, Message: fmt.Sprintf("slot %s never held a coin", coin)}
	}
	story.Owner = owner
	return story, nil
}

// origin finds the payment that made a coin, at or below a height.
func (a Archive) origin(coin chain.Coin, top uint64) (m chain.Movement, found bool, err error) {
	below := sort.Search(int(top), func(i int) bool {
		var b consensus.Block
		if err == nil {
			b, err = a.Shelf.Block(uint64(i) + 1)
		}
		return err != nil || b.Header.FirstSlot+uint32(b.Header.Groups()) > coin.Slot
	})
	if err != nil || below == int(top) {
		return m, false, err
	}
	o, err := a.open(uint64(below) + 1)
	if err != nil {
		return m, false, err
	}
	for m := range o.movements {
		if m.Made == coin {
			return m, true, nil
		}
	}
	return m, false, nil
}
