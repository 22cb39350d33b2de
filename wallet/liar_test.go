package wallet

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"weft/chain"
)

// swallow accepts payments and passes none on. It returns what it has been given.
func (w *world) swallow() *[]*chain.Transaction {
	var kept []*chain.Transaction
	w.submit = func(txs []*chain.Transaction) ([]chain.Admission, error) {
		kept = append(kept, txs...)
		return make([]chain.Admission, len(txs)), nil
	}
	return &kept
}

// claim says the same of every payment.
func (w *world) claim(status chain.Status, height uint64) {
	w.settlements = func(ids []chain.Hash) (all []chain.Settlement, _ error) {
		for _, id := range ids {
			all = append(all, chain.Settlement{ID: id, Status: status, Height: height})
		}
		return all, nil
	}
}

// list shows an account one coin, at a height of the node's choice.
func (w *world) list(coin chain.Coin, height uint64) {
	w.coins = func(page *chain.CoinPage) {
		page.Coins, page.Next, page.Height = []chain.HeldCoin{{Coin: coin}}, "", height
	}
}

// forge has the payment decided on a fork, and serves a doctored proof of that.
func (w *world) forge(doctor func(*chain.Proof)) {
	fork := newMockNode(1, 2)
	w.submit = func(txs []*chain.Transaction) ([]chain.Admission, error) {
		defer fork.flush()
		return fork.Submit(w.Context(), txs)
	}
	w.claim(chain.Confirmed, 1)
	w.proof = func(height uint64) (chain.Proof, error) {
		proof := must(fork.Proof(w.Context(), height))
		doctor(&proof)
		return proof, nil
	}
}

func TestNodeThatLiesAboutAPaymentIsCaught(t *testing.T) {
	ofDev1, ofDev0, receiver := chain.Coin{Community: 1}, chain.Coin{}, dev(3).Address()
	for name, lie := range map[string]struct {
		tell   func(*world)
		caught string
	}{
		"a block that does not exist": {func(w *world) { w.claim(chain.Confirmed, 7) }, "no proof of block 7"},
		"no block at all":             {func(w *world) { w.claim(chain.Confirmed, 0) }, "calls the payment confirmed"},
		"a block without the payment": {func(w *world) {
			w.pay(dev(0), ofDev0, receiver)
			w.claim(chain.Confirmed, 1)
		}, "did not spend coin"},
		"a block that no quorum signed": {func(w *world) {
			w.forge(func(p *chain.Proof) {
				p.Certificate.Signature = w.signers[0].Sign(w.rules.VoteMessage(p.Certificate.Ballot))
			})
		}, "not signed by a quorum"},
		"other strips under a true header": {func(w *world) {
			w.forge(func(p *chain.Proof) { p.Strips = []chain.Strip{p.Strips[0], {Node: 0, Data: p.Strips[0].Data}} })
		}, "does not match"},
		"a block in which the payment's group failed": {func(w *world) {
			w.spoiled, w.submit = 1, func(txs []*chain.Transaction) ([]chain.Admission, error) {
				defer w.forget()
				admissions := must(w.mockNode.Submit(w.Context(), txs))
				must(w.AwaitHeight(w.Context(), 1))
				return admissions, nil
			}
			w.claim(chain.Confirmed, 1)
		}, "did not spend coin"},
		"a stranger's payment to the same address": {func(w *world) {
			w.pay(dev(1), ofDev1, receiver)
			w.list(ofDev1, 0)
			w.claim(chain.Confirmed, 1)
		}, "did not give to this account"},
		"an old payment from another machine": {func(w *world) {
			w.pay(dev(0), ofDev0, receiver)
			w.list(ofDev0, 1)
			w.claim(chain.Confirmed, 1)
		}, "before this payment was signed"},
		"an old payment under a new height": {func(w *world) {
			w.pay(dev(0), ofDev0, receiver)
			w.list(ofDev0, 1)
			w.claim(chain.Confirmed, 2)
			w.history = func(page *chain.HistoryPage) { page.Movements = nil }
			w.proof = func(uint64) (chain.Proof, error) { return w.proofs[0], nil }
		}, "the proof of block 1 for block 2"},
		"a height that makes a new payment look old": {func(w *world) { w.list(ofDev0, 99) }, "no proof of block 99"},
	} {
		t.Run(name, func(t *testing.T) {
			inWorld(t, func(w *world) {
				w.swallow()
				lie.tell(w)
				send, err := w.send(0, 3, 1)
				if wantError(w, err, lie.caught); !errors.Is(err, ErrUnproved) || send != nil && send.Tally().Confirmed > 0 {
					w.Fatalf("got %v with %+v", err, send)
				}
				if slices.ContainsFunc(w.entries(0), func(e Entry) bool { return e.Confirmed > 0 }) {
					w.Errorf("the history believes it: %+v", w.entries(0))
				}
			})
		})
	}
}

func TestNodeCannotWindBackToShowAnOldPayment(t *testing.T) {
	inWorld(t, func(w *world) {
		old := must(w.send(1, 3, 1)).Payments[0]
		w.list(old.Coin, 0)
		_, err := w.send(1, 3, 1)
		wantError(w, err, "the node is at block 0, and this wallet has seen block 1")

		// With no journal, only the block's date gives it away.
		time.Sleep(time.Hour)
		w.keys = must(Open(w.TempDir()))
		must(w.send(1, 3, 1))
		if len(w.notices) != 1 || !strings.Contains(w.notices[0], "the node showed an older payment") {
			w.Fatalf("the notices are %q", w.notices)
		}
	})
}

func TestNodeCannotMakeAWalletPayTwice(t *testing.T) {
	for _, status := range []chain.Status{chain.Invalid, chain.Conflict, chain.Pending} {
		t.Run(string(status), func(t *testing.T) {
			inWorld(t, func(w *world) {
				kept := w.swallow()
				w.claim(status, 0)
				for range 3 { // the user keeps trying, and the node hides each coin that it was given
					if _, err := w.send(1, 3, 2); err == nil {
						w.Fatal("the send succeeded")
					}
					w.coins = func(page *chain.CoinPage) {
						page.Coins = slices.DeleteFunc(page.Coins, func(c chain.HeldCoin) bool {
							return slices.ContainsFunc(*kept, func(tx *chain.Transaction) bool { return tx.Envelope.Coin == c.Coin })
						})
					}
				}
				w.honest()
				must(w.Submit(w.Context(), *kept))
				w.flush()
				w.wantBalance(3, 2)
				w.wantTallies(1, Tally{Confirmed: 2}, Tally{Carried: 2}, Tally{Carried: 2})
			})
		})
	}
}

func TestPaymentCalledAConflictIsConfirmedByItsProof(t *testing.T) {
	inWorld(t, func(w *world) {
		w.claim(chain.Conflict, 1)
		must(w.send(1, 3, 2))
		w.wantBalance(3, 2)
	})
}

func TestCoinListedTwiceCountsOnce(t *testing.T) {
	inWorld(t, func(w *world) {
		w.coins = func(page *chain.CoinPage) { page.Coins, page.Balance = slices.Repeat(page.Coins[:1], 20), 20 }
		if _, err := w.send(1, 3, 2); !errors.Is(err, ErrTooFewCoins) {
			w.Fatal(err)
		}
	})
}

func TestInventedIncomeIsOnlyTheNodesWord(t *testing.T) {
	for name, twist := range map[string]func(*chain.HistoryPage){
		"a coin twice":   func(p *chain.HistoryPage) { p.Movements = slices.Repeat(p.Movements, 2) },
		"another coin":   func(p *chain.HistoryPage) { p.Movements[0].Made.Slot++ },
		"another height": func(p *chain.HistoryPage) { p.Movements[0].Height++ },
	} {
		t.Run(name, func(t *testing.T) {
			inWorld(t, func(w *world) {
				must(w.send(1, 3, 1))
				w.history = twist
				if entries := w.entries(3); len(entries) != 1 || entries[0].Outcome != Reported {
					w.Fatalf("the history is %+v", entries)
				}
			})
		})
	}
}
