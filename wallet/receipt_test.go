package wallet

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"weft/chain"
)

// mixedReceipt is dev1's payment of two coins to dev3: one of the genesis, and one from dev0.
func (w *world) mixedReceipt() *Receipt {
	must(w.send(1, 2, 9))
	must(w.send(0, 1, 1))
	must(w.send(1, 3, 2))
	return must(w.session().SendReceipt(w.Context(), dev(1).Address(), 0))
}

func verify(data []byte, genesis *chain.Genesis) error {
	r, err := ParseReceipt(data)
	if err != nil {
		return err
	}
	return r.Verify(genesis)
}

// With one shard all nodes have the same strip, so its node's number is checked only by its order.
func TestReceiptWithAnyValueChangedFails(t *testing.T) {
	for _, shards := range []int{1, 2} {
		t.Run(fmt.Sprint(shards, " shards"), func(t *testing.T) {
			inWorld(t, func(w *world) {
				w.mockNode = newMockNode(1, shards)
				data, genesis := w.mixedReceipt().Encode(), w.rules.Genesis
				if err := verify(data, genesis); err != nil {
					w.Fatal(err)
				}
				changes := 0
				for _, value := range regexp.MustCompile(`: "?(\w+)`).FindAllSubmatchIndex(data, -1) {
					// Every fifth character from the end reaches each field of a header.
					for at := value[3] - 1; at >= value[2]; at -= 5 {
						changed := bytes.Clone(data)
						if changed[at] = '1'; data[at] == '1' {
							changed[at] = '2'
						}
						if changes++; verify(changed, genesis) == nil {
							w.Errorf("it passes with a change at the end of %q", changed[max(0, value[0]-12):at+1])
						}
					}
				}
				if changes < 300 {
					w.Fatalf("only %d changes were tried", changes)
				}
			})
		})
	}
}

func TestReceiptWithAnyPartMovedFails(t *testing.T) {
	inWorld(t, func(w *world) {
		data := w.mixedReceipt().Encode()
		for _, c := range []struct {
			change func(*Receipt)
			caught string
		}{
			{func(r *Receipt) { r.From = dev(0).Address() }, "did not belong to the payer"},
			{func(r *Receipt) { r.To = dev(2).Address() }, "did not go to the receiver"},
			{func(r *Receipt) { r.Payments = r.Payments[1:] }, "claims 2 coins and lists 1 payment"},
			{func(r *Receipt) { r.Payments, r.Coins = append(r.Payments, r.Payments[1]), 3 }, "repeated"},
			{func(r *Receipt) { r.Payments, r.Proofs, r.Coins = nil, nil, 0 }, "claims 0 coins"},
			{func(r *Receipt) { slices.Reverse(r.Payments) }, "out of order"},
			{func(r *Receipt) { r.Payments[0].Height = 0 }, "names no block"},
			{func(r *Receipt) { r.Payments[1].Origin, r.Proofs = 0, r.Proofs[1:] }, "block 0 did not make coin"},
			{func(r *Receipt) { r.Proofs = r.Proofs[1:] }, "need 2 proofs"},
			{func(r *Receipt) { r.Proofs = append(r.Proofs, w.proofs[0]) }, "need 2 proofs"},
			{func(r *Receipt) { slices.Reverse(r.Proofs) }, "where that of block 2 belongs"},
			{func(r *Receipt) { slices.Reverse(r.Proofs[0].Strips) }, "not those of the first nodes"},
			{func(r *Receipt) { r.Proofs[0] = w.proofs[1] }, "not those of the first nodes"},
			{func(r *Receipt) { r.Proofs[0].Header = nil }, "the header is missing"},
		} {
			r := must(ParseReceipt(data))
			c.change(r)
			wantError(w, verify(r.Encode(), w.rules.Genesis), c.caught)
		}
		wantError(w, verify(bytes.Replace(data, []byte(`"coins"`), []byte(`"memo": "rent", "coins"`), 1), w.rules.Genesis), `line 6: unknown key "memo"`)
		wantError(w, verify(bytes.Replace(data, []byte(`"origin": 0,`), nil, 1), w.rules.Genesis), "a key is missing")
		if err := verify([]byte(utf16(strings.ReplaceAll(string(data), "\n", "\r\n"), unicode.LittleEndian, unicode.UseBOM)), w.rules.Genesis); err != nil {
			w.Errorf("saved on Windows: %v", err)
		}

		other, r := newMockNode(2, 2).rules, must(ParseReceipt(data))
		wantError(w, r.Verify(other.Genesis), "the receipt is for chain")
		r.ChainID = other.ChainID
		wantError(w, r.Verify(other.Genesis), "in the proof of block 2")
	})
}

func TestPayerAndReceiverGetTheSameReceipt(t *testing.T) {
	inWorld(t, func(w *world) {
		must(w.send(0, 3, 1))
		id := must(w.send(3, 2, 1)).Payments[0].ID
		want := must(w.session().SendReceipt(w.Context(), dev(3).Address(), 1))
		same := func(got *Receipt, err error) {
			if w.Helper(); err != nil || !bytes.Equal(got.Encode(), want.Encode()) {
				w.Fatalf("got %+v and %v", got, err)
			}
		}
		w.settlements = func([]chain.Hash) ([]chain.Settlement, error) { return nil, nil }
		same(w.session().TransactionReceipt(w.Context(), id))

		w.keys = must(Open(w.TempDir()))
		_, err := w.session().TransactionReceipt(w.Context(), id)
		wantError(w, err, "neither this wallet nor the node knows")
		w.honest()
		same(w.session().TransactionReceipt(w.Context(), id))
		same(w.session().CoinReceipt(w.Context(), want.To, want.Payments[0].Made))

		w.settlements = func([]chain.Hash) ([]chain.Settlement, error) {
			lie := *w.known[id]
			lie.To = dev(1).Address()
			return []chain.Settlement{lie}, nil
		}
		if _, err := w.session().TransactionReceipt(w.Context(), id); !errors.Is(err, ErrUnproved) {
			w.Fatalf("a false receiver gives %v", err)
		}
	})
}
