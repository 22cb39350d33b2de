package wallet

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"weft/chain"
)

func wantError(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got the error %v, want one with %q", err, text)
	}
}

func refuseAll(txs []*chain.Transaction, code chain.RefusalCode) ([]chain.Admission, error) {
	admissions := make([]chain.Admission, len(txs))
	for i, tx := range txs {
		admissions[i] = chain.Admission{ID: tx.ID(), Refusal: &chain.Refusal{Code: code, Message: "no: \x1b[2J" + string(code)}}
	}
	return admissions, nil
}

func TestSendOfManyCoinsSurvivesCollateralAndChecksEachProofOnce(t *testing.T) {
	inWorld(t, func(w *world) {
		w.spoiled = 2
		var reports []Progress
		send := must(w.session().Send(w.Context(), Order{Key: dev(0), To: dev(3).Address(), Coins: 300,
			Watch: Watch{Progress: func(p Progress) { reports = append(reports, p) }}}))
		w.wantBalance(3, 300)
		if last := reports[len(reports)-1]; send.Tally() != (Tally{Confirmed: 300}) || last.Confirmed != 300 || last.Retried != 1 {
			w.Fatalf("ended with %+v, after the report %+v", send.Tally(), last)
		}
		if !slices.ContainsFunc(reports, func(p Progress) bool { return p.Confirmed > 0 && p.Pending > 0 }) {
			w.Errorf("no report came half way: %+v", reports)
		}
		for height, times := range w.served {
			if times != 1 {
				w.Errorf("the proof of block %d was fetched %d times", height, times)
			}
		}
		must(w.send(3, 1, 5)) // these coins come from blocks, not from the genesis
		w.wantBalance(1, 15)
	})
}

func TestTooFewCoinsIsSaidBeforeAnythingIsSent(t *testing.T) {
	inWorld(t, func(w *world) {
		send, err := w.send(1, 3, 11)
		if wantError(w, err, "11 asked for, and the account has 10"); send != nil || len(w.known) > 0 || !errors.Is(err, ErrTooFewCoins) {
			w.Fatalf("got %v, and the node has %d transactions", send, len(w.known))
		}
		w.wantTallies(1)
		for _, coins := range []int{0, -1, MaxCoins + 1} {
			_, err := w.send(1, 3, coins)
			wantError(w, err, "from 1 to 10000 coins")
		}
	})
}

func TestSendsAtOncePickDifferentCoins(t *testing.T) {
	inWorld(t, func(w *world) {
		// Only the journal can keep them apart.
		w.coins = func(page *chain.CoinPage) {
			for i := range page.Coins {
				page.Coins[i].Pending = false
			}
		}
		var senders sync.WaitGroup
		for range 5 {
			senders.Go(func() {
				if _, err := w.send(1, 3, 2); err != nil {
					w.Error(err)
				}
			})
		}
		senders.Wait()
		w.wantBalance(3, 10)
		w.wantTallies(1, slices.Repeat([]Tally{{Confirmed: 2}}, 5)...)
	})
}

func TestSendThatEndsAfterAnotherListedItsCoins(t *testing.T) {
	inWorld(t, func(w *world) {
		w.coins = func(*chain.CoinPage) { w.coins = nil; must(w.send(1, 3, 5)) }
		must(w.send(1, 3, 5))
		w.wantBalance(3, 10)
	})
}

func TestCoinsPendingFromAnotherMachineAreLeftAlone(t *testing.T) {
	inWorld(t, func(w *world) {
		w.pause(true)
		_, err := w.send(1, 2, 7)
		wantError(w, err, "nothing was settled for 30s")
		w.keys = must(Open(w.TempDir()))
		_, err = w.send(1, 3, 4)
		wantError(w, err, "7 of the account's 10 are in other payments")
		w.pause(false)
		must(w.send(1, 3, 3))
		w.wantBalance(2, 17)
		w.wantBalance(3, 3)
	})
}

func TestCoinLostToAnotherPaymentIsReplaced(t *testing.T) {
	inWorld(t, func(w *world) {
		w.submit = func(txs []*chain.Transaction) ([]chain.Admission, error) {
			w.submit = nil
			w.pay(dev(1), txs[0].Envelope.Coin, dev(2).Address())
			return w.Submit(w.Context(), txs)
		}
		send := must(w.send(1, 3, 3))
		if w.wantBalance(3, 3); len(send.in(Conflict)) != 1 {
			w.Fatalf("%d conflicts, want 1", len(send.in(Conflict)))
		}
	})
}

func TestSendOutlastsAFlakyNode(t *testing.T) {
	inWorld(t, func(w *world) {
		var ids []chain.Hash
		w.submit = func(txs []*chain.Transaction) ([]chain.Admission, error) {
			switch ids = append(ids, txs[0].ID()); len(ids) {
			case 1:
				return refuseAll(txs, chain.MempoolFull)
			case 2:
				return nil, &chain.Refusal{Code: chain.Unavailable, Message: "starting"}
			case 3:
				return nil, errors.New("connection reset")
			case 4:
				return make([]chain.Admission, len(txs)), nil // accepted, and lost
			case 5:
				must(w.mockNode.Submit(w.Context(), txs))
				w.flush()
				w.forget()
				return nil, errors.New("connection reset") // paid, and the answer lost
			}
			return w.mockNode.Submit(w.Context(), txs)
		}
		must(w.send(1, 3, 4))
		if w.wantBalance(3, 4); len(ids) < 5 || len(slices.Compact(ids)) != 1 {
			w.Fatalf("the attempts were %v, want the same transaction each time", ids)
		}
	})
}

func TestFullShardsAreNamed(t *testing.T) {
	inWorld(t, func(w *world) {
		w.submit = func(txs []*chain.Transaction) ([]chain.Admission, error) { return refuseAll(txs, chain.ShardsFull) }
		send, err := w.send(0, 3, 300)
		if !chain.Refused(err, chain.ShardsFull) || strings.Contains(err.Error(), "\x1b") || send.Tally() != (Tally{Unsettled: 256, Unsent: 44}) {
			w.Fatalf("got %q with %+v", err, send.Tally())
		}
	})
}

// interrupt sends from dev1 to dev3, and presses Ctrl-C once the node has the payments.
func (w *world) interrupt(coins int) {
	ctx, cancel := context.WithCancel(w.Context())
	defer cancel()
	send, err := w.session().Send(ctx, Order{Key: dev(1), To: dev(3).Address(), Coins: coins, Watch: Watch{Progress: func(Progress) {
		w.pause(true)
		cancel()
	}}})
	if !errors.Is(err, context.Canceled) || send.Tally() != (Tally{Pending: coins}) {
		w.Fatalf("got %v with %+v", err, send.Tally())
	}
	w.pause(false)
	time.Sleep(time.Second)
}

func TestHistoryTellsTheTruthAfterCtrlC(t *testing.T) {
	inWorld(t, func(w *world) {
		w.interrupt(4)
		w.wantTallies(1, Tally{Pending: 4})
		w.flush()
		w.forget() // so the wallet must find the payments without their ids
		w.wantTallies(1, Tally{Confirmed: 4})
		must(w.send(1, 3, 4)) // the user knows, and pays more
		w.wantBalance(3, 8)
	})
}

func TestRepeatingAnInterruptedSendPaysOnce(t *testing.T) {
	for name, meanwhile := range map[string]func(*world){"still pending": func(*world) {}, "lost by the node": func(w *world) { w.forget() }} {
		t.Run(name, func(t *testing.T) {
			inWorld(t, func(w *world) {
				w.interrupt(4)
				meanwhile(w)
				must(w.send(1, 3, 4))
				w.flush()
				w.wantBalance(3, 4)
				w.wantTallies(1, Tally{Confirmed: 4}, Tally{Carried: 4})
				if len(w.notices) != 1 || !strings.Contains(w.notices[0], "takes over 4 payments") {
					w.Errorf("the notices are %q", w.notices)
				}
			})
		})
	}
	t.Run("paid meanwhile", func(t *testing.T) {
		inWorld(t, func(w *world) {
			w.interrupt(4)
			w.flush()
			advised, _ := errors.AsType[advisedError](w.session().Afford(w.Context(), dev(1).Address(), 7))
			if !strings.Contains(advised.Hint(), "may have gone through") {
				w.Errorf("too few coins comes with the hint %q", advised.Hint())
			}
			_, err := w.send(1, 3, 4)
			wantError(w, err, "has since paid 4 of its 4 coins")
			w.wantBalance(3, 4)
			must(w.send(1, 3, 4))
			w.wantBalance(3, 8)
		})
	})
}

func TestLostConnectionStrandsNoCoin(t *testing.T) {
	inWorld(t, func(w *world) {
		w.submit = func([]*chain.Transaction) ([]chain.Admission, error) { return nil, errors.New("connection refused") }
		_, err := w.send(1, 3, 10)
		wantError(w, err, "gave up on the node after 10s: connection refused")
		if offline := must(must(w.keys.NetworkAt("http://mock")).Journal(dev(1).Address(), 0)); len(offline) != 1 || offline[0].Outcome != Unsettled {
			w.Fatalf("the journal has %+v", offline)
		}
		w.honest()
		must(w.send(1, 2, 10))
		w.wantTallies(1, Tally{Confirmed: 10}, Tally{Unsent: 10})
	})
}

// A copy of the keystore, taken as the first batch leaves, is what kill -9 would leave.
func TestKilledSendIsOnDiskBeforeItLeaves(t *testing.T) {
	inWorld(t, func(w *world) {
		wreck := filepath.Join(w.TempDir(), "wreck")
		w.submit = func(txs []*chain.Transaction) ([]chain.Admission, error) {
			w.submit = func(txs []*chain.Transaction) ([]chain.Admission, error) { return refuseAll(txs, chain.ShardsFull) }
			if err := os.CopyFS(wreck, os.DirFS(w.keys.Dir())); err != nil {
				w.Fatal(err)
			}
			return w.mockNode.Submit(w.Context(), txs)
		}
		_, _ = w.send(0, 3, 600)
		w.honest()
		w.keys = must(Open(wreck))
		w.wantTallies(0, Tally{Confirmed: 256, Unsent: 344})
		must(w.send(0, 3, 344))
		w.wantBalance(3, 600)
	})
}

func TestHistoryMergesTheJournalWithTheNodesWord(t *testing.T) {
	inWorld(t, func(w *world) {
		for _, step := range [][3]int{{1, 3, 2}, {2, 1, 3}, {1, 1, 1}, {0, 1, 4}} {
			must(w.send(step[0], step[1], step[2]))
			time.Sleep(time.Second)
		}
		w.pay(dev(1), must(w.Coins(w.Context(), dev(1).Address(), "", 1)).Coins[0].Coin, dev(2).Address())
		type line struct {
			Direction
			coins int
			Outcome
		}
		want := []line{{Sent, 1, Reported}, {Received, 4, Paid}, {Sent, 1, Paid}, {Received, 3, Paid}, {Sent, 2, Paid}}
		for limit := range len(want) + 1 {
			var got []line
			for _, e := range must(w.session().History(w.Context(), dev(1).Address(), limit)) {
				got = append(got, line{e.Direction, e.Coins, e.Outcome})
			}
			if limit == 0 && !slices.Equal(got, want) || limit > 0 && !slices.Equal(got, want[:limit]) {
				w.Errorf("with a limit of %d the history is %v", limit, got)
			}
		}
	})
}

func TestFaucet(t *testing.T) {
	inWorld(t, func(w *world) {
		request := Request{To: dev(3).Address(), Coins: 7, Ask: func(context.Context) ([]chain.Hash, error) {
			return nil, &chain.Refusal{Code: chain.Unsupported}
		}}
		if arrived := must(w.session().Faucet(w.Context(), request)); arrived != 7 {
			w.Fatalf("%d coins arrived", arrived)
		}
		_, err := w.session().Faucet(w.Context(), request)
		wantError(w, err, "the faucet has 3 left")
		w.wantBalance(3, 7)

		var paid chain.Hash
		request.Coins, request.Ask = 1, func(context.Context) ([]chain.Hash, error) {
			paid = w.pay(dev(0), chain.Coin{}, request.To)
			return []chain.Hash{paid}, nil
		}
		must(w.session().Faucet(w.Context(), request))
		request.Ask = func(context.Context) ([]chain.Hash, error) { return []chain.Hash{paid}, nil }
		_, err = w.session().Faucet(w.Context(), request)
		wantError(w, err, "before this payment was signed")
	})
}
