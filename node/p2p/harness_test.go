package p2p

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience only bounds a test that is failing.
const patience = time.Minute

type delivery struct {
	from  int
	frame []byte
}

type testHost struct {
	*Host
	frames  chan delivery
	refused chan delivery // the reason in place of a frame
}

// validators returns the configurations of one network, with keys from seed.
func validators(seed byte, n int) []Config {
	configs := make([]Config, n)
	keys := make([]ed25519.PublicKey, n)
	for i := range configs {
		identity := ed25519.NewKeyFromSeed(append(make([]byte, 30), seed, byte(i)))
		keys[i] = identity.Public().(ed25519.PublicKey)
		configs[i] = Config{
			Self: i, Identity: identity, Validators: keys,
			ChainID: [32]byte{seed}, Version: 1, Listen: "127.0.0.1:0", MaxFrame: 1 << 20,
		}
	}
	return configs
}

// start runs a host whose Deliver blocks until the test takes the frame.
func start(tb testing.TB, config Config) testHost {
	tb.Helper()
	h := testHost{frames: make(chan delivery), refused: make(chan delivery, 16)}
	if config.Deliver == nil {
		config.Deliver = func(from int, frame []byte) {
			select {
			case h.frames <- delivery{from, bytes.Clone(frame)}:
			case <-tb.Context().Done():
			}
		}
	}
	config.Refused = func(peer int, reason string) { h.refused <- delivery{peer, []byte(reason)} }
	host, err := Listen(config)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if err := host.Close(); err != nil {
			tb.Error(err)
		}
	})
	return testHost{host, h.frames, h.refused}
}

func mesh(tb testing.TB, configs []Config) []testHost {
	tb.Helper()
	var hosts []testHost
	for _, config := range configs {
		hosts = append(hosts, start(tb, config))
	}
	for _, h := range hosts {
		for i, other := range hosts {
			h.SetAddress(i, other.Addr())
		}
	}
	for _, h := range hosts {
		h.await(tb, len(hosts)-1)
	}
	return hosts
}

func (h testHost) await(tb testing.TB, peers int) {
	tb.Helper()
	ctx, cancel := context.WithTimeout(tb.Context(), patience)
	defer cancel()
	if err := h.WaitConnected(ctx, peers); err != nil {
		tb.Fatal(err)
	}
}

func take(tb testing.TB, from <-chan delivery) delivery {
	tb.Helper()
	select {
	case d := <-from:
		return d
	case <-time.After(patience):
		tb.Fatal("nothing arrived")
		return delivery{}
	}
}

func (h testHost) expect(tb testing.TB, from int, frame string) {
	tb.Helper()
	if d := take(tb, h.frames); d.from != from || string(d.frame) != frame {
		tb.Fatalf("got %.40q from %d, want %.40q from %d", d.frame, d.from, frame, from)
	}
}

func (h testHost) expectRefusal(tb testing.TB, peer int, cause string) {
	tb.Helper()
	if d := take(tb, h.refused); d.from != peer || !strings.Contains(string(d.frame), cause) {
		tb.Fatalf("refused %d because %q, want %d because %q", d.from, d.frame, peer, cause)
	}
}

// inspect reads the state of a remote under the host's lock.
func inspect[T any](h testHost, peer int, read func(*remote) T) T {
	h.mu.Lock()
	defer h.mu.Unlock()
	return read(h.remotes[peer])
}

func eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("never saw %s", what)
		}
	}
}
