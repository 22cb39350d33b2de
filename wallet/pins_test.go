package wallet

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestChangedGenesisProvesNothingUntilTrusted(t *testing.T) {
	inWorld(t, func(w *world) {
		first := w.session().ChainID()
		w.mockNode = newMockNode(2, 2)
		// Calling itself a throwaway must not get a new genesis past the pin.
		s := must(w.keys.Connect(w.Context(), w.mockNode, Endpoint{API: "http://mock", Throwaway: true}))
		_, sendErr := s.Send(w.Context(), Order{Key: dev(1), To: dev(3).Address(), Coins: 1})
		_, historyErr := s.History(w.Context(), dev(1).Address(), 0)
		_, receiptErr := s.SendReceipt(w.Context(), dev(1).Address(), 0)
		for _, err := range []error{sendErr, historyErr, receiptErr} {
			if !errors.Is(err, ErrGenesisChanged) {
				w.Errorf("got %v", err)
			}
		}
		_, _, err := w.keys.NetworkOf(s.ChainID())
		wantError(w, err, "has no genesis")
		if len(w.known) > 0 || must(w.keys.NetworkAt("http://mock")).ChainID() != first {
			w.Fatal("a payment left, or the pin moved")
		}

		if err := s.Trust(); err != nil {
			w.Fatal(err)
		}
		if old, _ := s.Replaced(); old != first {
			w.Errorf("it replaced %s, not %s", old, first)
		}
		must(w.send(1, 3, 1))
		_, err = w.keys.Connect(w.Context(), w.mockNode, Endpoint{API: "http://mock", ChainID: first})
		wantError(w, err, "the node has chain")
	})
}

func TestOldThrowawaysAreForgottenAndNothingElse(t *testing.T) {
	inWorld(t, func(w *world) {
		key := w.keys.keyPath("alice")
		if err := os.WriteFile(key, must(os.ReadFile("testdata/v1/alice.key")), 0o600); err != nil {
			w.Fatal(err)
		}
		must(w.send(1, 3, 1))
		for i := range 2 * keptThrowaways {
			time.Sleep(throwawayGrace / 2)
			s := must(w.keys.Connect(w.Context(), newMockNode(byte(10+i), 2), Endpoint{API: fmt.Sprint("http://throwaway", i%2), Throwaway: true}))
			must(s.Send(w.Context(), Order{Key: dev(1), To: dev(3).Address(), Coins: 1}))
			if _, replaced := s.Replaced(); replaced != (i >= 2) {
				w.Errorf("testnet %d replaced a pin: %v", i, replaced)
			}
		}
		if left := must(filepath.Glob(filepath.Join(w.keys.Dir(), networksFolder, "*", "genesis.json"))); len(left) != keptThrowaways+1 {
			w.Errorf("%d networks are left", len(left))
		}
		must(w.keys.Account("alice"))
		w.wantTallies(1, Tally{Confirmed: 1})
	})
}

func TestNamesResolve(t *testing.T) {
	inWorld(t, func(w *world) {
		s := w.session()
		if a := must(s.Resolve(" Dev1 ")); a != (Account{"dev1", dev(1).Address(), true}) {
			w.Errorf("got %+v", a)
		}
		_, err := s.Resolve("dev9")
		wantError(w, err, `no account "dev9"`)
		s.Genesis().Allocations[1].Address = dev(3).Address()
		_, err = s.Resolve("dev1")
		wantError(w, err, "not that public account's")
	})
}
