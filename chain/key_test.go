package chain

import (
	"bytes"
	"crypto/sha256"
	"sync"
	"testing"
)

func TestKnownKeys(t *testing.T) {
	for _, want := range loadKnownAnswers(t).Keys {
		key := NewKey([32]byte(want.Seed))
		address := key.Address()
		if address != Address(want.Address) || address.String() != want.Text || address.Community(4) != want.Community {
			t.Errorf("address = %v in community %d, want %s in %d", address, address.Community(4), want.Text, want.Community)
		}
		if got := sha256.Sum256(key.Sign(Hash{}, Envelope{}, address).Body.Key()); got != [32]byte(want.KeySHA256) {
			t.Errorf("hash of the key = %x, want %x", got, want.KeySHA256)
		}
	}
}

func TestSignIsDeterministicAndConcurrent(t *testing.T) {
	want := NewKey([32]byte{1}).Sign(Hash{2}, Envelope{To: 3}, Address{4})
	key := NewKey([32]byte{1})
	var signers sync.WaitGroup
	for range 4 {
		signers.Go(func() {
			tx := key.Sign(Hash{2}, Envelope{To: 3}, Address{4})
			if *tx != *want {
				t.Error("one message gave two transactions")
			}
			if got := tx.Check(Hash{2}, key.Address()); !got.Valid() {
				t.Errorf("checks = %+v", got)
			}
		})
	}
	signers.Wait()
}

func TestSaltDependsOnSeedAndWholeMessage(t *testing.T) {
	key := NewKey([32]byte{})
	base := key.Sign(Hash{}, Envelope{}, Address{})
	for changed, tx := range map[string]*Transaction{
		"seed":     NewKey([32]byte{1}).Sign(Hash{}, Envelope{}, Address{}),
		"chain":    key.Sign(Hash{1}, Envelope{}, Address{}),
		"envelope": key.Sign(Hash{}, Envelope{To: 1}, Address{}),
		"receiver": key.Sign(Hash{}, Envelope{}, Address{1}),
	} {
		if bytes.Equal(tx.Body.Salt(), base.Body.Salt()) {
			t.Errorf("another %s gave the same salt", changed)
		}
	}
}
