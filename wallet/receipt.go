package wallet

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"weft/chain"
	"weft/chain/usertext"
)

const (
	receiptVersion = 1
	// MaxReceiptSize bounds a receipt's file, in bytes.
	MaxReceiptSize = 256 << 20
)

// A Receipt proves that one address paid coins to another, to anyone with the
// genesis. It holds nothing that [Receipt.Verify] does not check: no transaction
// id, for one, since no block records it.
type Receipt struct {
	Version int           `json:"version"`
	ChainID chain.Hash    `json:"chain_id"`
	From    chain.Address `json:"from"`
	To      chain.Address `json:"to"`
	Coins   int           `json:"coins"`
	// Payments has an entry for each coin, in the order of the coins spent.
	Payments []ReceiptPayment `json:"payments"`
	// Proofs holds the blocks that Payments names, by height.
	Proofs []chain.Proof `json:"proofs"`
}

// ReceiptPayment is the life of one coin. The block that made it shows who paid,
// and the block that spent it shows who was paid.
type ReceiptPayment struct {
	Spent chain.Coin `json:"spent"`
	// Origin is the block that made Spent, or 0 for the genesis.
	Origin uint64     `json:"origin"`
	Height uint64     `json:"height"`
	Made   chain.Coin `json:"made"`
}

func compareSpent(a, b ReceiptPayment) int {
	return cmp.Or(cmp.Compare(a.Spent.Community, b.Spent.Community), cmp.Compare(a.Spent.Slot, b.Spent.Slot))
}

// ParseReceipt reads a receipt's file. It proves nothing until it is verified.
func ParseReceipt(data []byte) (*Receipt, error) {
	if len(data) > MaxReceiptSize {
		return nil, fmt.Errorf("the receipt is over the limit of %d bytes", MaxReceiptSize)
	}
	r, err := decodeVersioned[Receipt](data, receiptVersion)
	if err != nil {
		return nil, fmt.Errorf("the receipt cannot be read: %w", err)
	}
	if !sameJSON(data, r.Encode()) {
		return nil, errors.New("the receipt is not as it was written: a key is missing, or a value is spelled another way")
	}
	return &r, nil
}

// sameJSON overlooks encoding, white space and the order of keys, and nothing else.
func sameJSON(a, b []byte) bool {
	var values [2]any
	for i, data := range [][]byte{a, b} {
		text, err := usertext.Decode(data)
		if err != nil || json.Unmarshal([]byte(text), &values[i]) != nil {
			return false
		}
	}
	return reflect.DeepEqual(values[0], values[1])
}

// Encode returns the receipt's file.
func (r *Receipt) Encode() []byte { return encodeJSON(r) }

// Settled returns the height and the time of the last block of a verified
// receipt. The time is by the clock of the block's proposer.
func (r *Receipt) Settled() (uint64, time.Time) {
	last := r.Proofs[len(r.Proofs)-1].Header
	return last.Height, time.UnixMilli(last.Time).UTC()
}

// Verify checks every part of the receipt against a genesis, offline.
func (r *Receipt) Verify(genesis *chain.Genesis) error {
	rules, err := chain.NewRules(genesis)
	if err != nil {
		return err
	}
	if r.ChainID != rules.ChainID {
		return fmt.Errorf("the receipt is for chain %s, and the genesis is that of chain %s", r.ChainID, rules.ChainID)
	}
	if err := r.check(rules); err != nil {
		return fmt.Errorf("the receipt is not valid: %w", err)
	}
	return nil
}

func (r *Receipt) check(rules *chain.Rules) error {
	if err := checkVersion(r.Version, receiptVersion); err != nil {
		return err
	}
	if r.Coins < 1 || r.Coins != len(r.Payments) {
		return fmt.Errorf("it claims %s and lists %s", count(r.Coins, "coin"), count(len(r.Payments), "payment"))
	}
	heights := r.heights()
	if len(heights) != len(r.Proofs) {
		return fmt.Errorf("its payments need %s, and it has %d", count(len(heights), "proof"), len(r.Proofs))
	}
	blocks := map[uint64]*provedBlock{}
	for i, proof := range r.Proofs {
		b, err := proveBlock(rules, proof)
		switch {
		case err != nil:
			return fmt.Errorf("in the proof of block %d, %w", heights[i], err)
		case proof.Header.Height != heights[i]:
			return fmt.Errorf("it has the proof of block %d where that of block %d belongs", proof.Header.Height, heights[i])
		case !slices.EqualFunc(proof.Strips, firstStrips(rules, proof), sameStrip):
			return fmt.Errorf("the strips of block %d are not those of the first nodes, in order", heights[i])
		}
		blocks[heights[i]] = b
	}
	for i, p := range r.Payments {
		if i > 0 && compareSpent(r.Payments[i-1], p) >= 0 {
			return fmt.Errorf("coin %s is repeated or out of order", p.Spent)
		}
		if err := r.checkPayment(p, rules.Genesis, blocks); err != nil {
			return err
		}
	}
	return nil
}

func (r *Receipt) checkPayment(p ReceiptPayment, genesis *chain.Genesis, blocks map[uint64]*provedBlock) error {
	if p.Height == 0 {
		return errors.New("a payment names no block")
	}
	payer, made := genesis.Owner(p.Spent)
	if p.Origin > 0 {
		payer, made = blocks[p.Origin].owners[p.Spent]
	}
	transfer, spent := blocks[p.Height].spends[p.Spent]
	switch {
	case !spent:
		return fmt.Errorf("block %d did not spend coin %s", p.Height, p.Spent)
	case !made:
		return fmt.Errorf("block %d did not make coin %s", p.Origin, p.Spent)
	case payer != r.From:
		return fmt.Errorf("coin %s did not belong to the payer, but to %s", p.Spent, payer)
	case transfer.To != r.To:
		return fmt.Errorf("coin %s did not go to the receiver, but to %s", p.Spent, transfer.To)
	case transfer.Made != p.Made:
		return fmt.Errorf("coin %s became coin %s, not %s", p.Spent, transfer.Made, p.Made)
	}
	return nil
}

// heights lists the blocks that the payments rest on, in order.
func (r *Receipt) heights() []uint64 {
	var heights []uint64
	for _, p := range r.Payments {
		heights = append(heights, p.Origin, p.Height)
	}
	slices.Sort(heights)
	return slices.DeleteFunc(slices.Compact(heights), func(h uint64) bool { return h == 0 })
}

// firstStrips returns the strips of the first K nodes whose hashes in a checked
// header are true. Any K would prove the block; fixing which gives a payment
// exactly one receipt, so that no change to it can pass.
func firstStrips(rules *chain.Rules, proof chain.Proof) []chain.Strip {
	checker := rules.Checker(proof.Header)
	var strips []chain.Strip
	for node := 0; node < rules.Nodes && len(strips) < rules.Shards; node++ {
		if data := rules.Interpolate(proof.Strips, rules.Code.Point(node)); checker.AgreeIncoming(node, data) == nil {
			strips = append(strips, chain.Strip{Node: node, Data: data})
		}
	}
	return strips
}

func sameStrip(a, b chain.Strip) bool { return a.Node == b.Node && bytes.Equal(a.Data, b.Data) }
