package p2p

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestSixtyFourHostsConnect(t *testing.T) {
	hosts := mesh(t, validators(1, 64))
	for i, h := range hosts {
		next := (i + 1) % len(hosts)
		h.Send(next, []byte("ring"))
		hosts[next].expect(t, i, "ring")
	}
}

func TestEitherEndAloneCanDialByName(t *testing.T) {
	t.Parallel()
	for dialler, name := range []string{"localhost", "127.0.0.1"} {
		configs := validators(1, 2)
		hosts := []testHost{start(t, configs[0]), start(t, configs[1])}
		_, port, _ := net.SplitHostPort(hosts[1-dialler].Addr())
		hosts[dialler].SetAddress(1-dialler, net.JoinHostPort(name, port))
		hosts[0].await(t, 1)
		hosts[0].Send(1, []byte("found"))
		hosts[1].expect(t, 0, "found")
	}
}

func TestIPv6(t *testing.T) {
	probe, err := net.Listen("tcp", "[::1]:0")
	if err != nil {
		t.Skip("no IPv6 loopback:", err)
	}
	defer probe.Close()
	configs := validators(1, 2)
	configs[0].Listen, configs[1].Listen = "[::1]:0", "[::1]:0"
	hosts := mesh(t, configs)
	hosts[1].Send(0, []byte("six"))
	hosts[0].expect(t, 1, "six")
}

// The old host still runs, as one that lost power seems to for a while.
func TestARestartedPeerReplacesItsOldLink(t *testing.T) {
	for restarted := range 2 {
		configs := validators(1, 2)
		other := start(t, configs[1-restarted])
		for range 2 {
			h := start(t, configs[restarted])
			h.SetAddress(1-restarted, other.Addr())
			h.SetAddress(1-restarted, other.Addr()) // a repeat dials at once from either end
			h.await(t, 1)
			h.Send(1-restarted, []byte("back"))
			other.expect(t, restarted, "back")
			inspect(h, 1-restarted, func(r *remote) bool { r.address = ""; return true })
		}
	}
}

func TestAPeerThatMovesIsFound(t *testing.T) {
	for moved := range 2 {
		configs := validators(1, 2)
		other := start(t, configs[1-moved])
		for range 2 {
			h := start(t, configs[moved])
			other.SetAddress(moved, h.Addr())
			other.SetAddress(moved, h.Addr())
			h.await(t, 1)
			h.Send(1-moved, []byte("here"))
			other.expect(t, moved, "here")
			inspect(other, moved, func(r *remote) bool { r.address = ""; return true })
			if err := h.Close(); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestABrokenLinkIsRedialled(t *testing.T) {
	hosts := mesh(t, validators(1, 2))
	links := func(h testHost, peer int) *link { return inspect(h, peer, func(r *remote) *link { return r.link }) }
	old := []*link{links(hosts[0], 1), links(hosts[1], 0)}
	_ = old[1].raw.Close()
	for i, h := range hosts {
		eventually(t, "a new link", func() bool { l := links(h, 1-i); return l != nil && l != old[i] })
	}
	hosts[0].Send(1, []byte("again"))
	hosts[1].expect(t, 0, "again")
}

func TestBlockCutsAndHeals(t *testing.T) {
	hosts := mesh(t, validators(1, 3))
	hosts[1].Block([]int{0, 2})
	hosts[1].Send(0, []byte("dropped"))
	eventually(t, "the cut from afar", func() bool { return slices.Equal(hosts[0].Connected(), []bool{false, false, true}) })
	eventually(t, "a gated dial", func() bool { return inspect(hosts[0], 1, func(r *remote) int { return r.hangUps }) > 0 })
	if slices.Contains(hosts[1].Connected(), true) {
		t.Fatal("a blocked peer is connected")
	}
	hosts[1].Block([]int{2})
	hosts[1].await(t, 1)
	hosts[1].Send(0, []byte("healed"))
	hosts[0].expect(t, 1, "healed")
	if hosts[1].Connected()[2] || len(hosts[0].refused)+len(hosts[1].refused) > 0 {
		t.Fatal("a partition must hold, and is no refusal")
	}
}

func TestDiallingFromBothEndsLosesNoFrame(t *testing.T) {
	configs := validators(1, 2)
	for round := range 30 {
		hosts := []testHost{start(t, configs[0]), start(t, configs[1])}
		frame := fmt.Sprint("round ", round)
		for i, h := range hosts {
			h.Block([]int{1 - i})
			h.SetAddress(1-i, hosts[1-i].Addr())
		}
		for _, h := range hosts {
			h.Block(nil)
		}
		for i, h := range hosts {
			h.await(t, 1)
			h.Send(1-i, []byte(frame))
		}
		for i, h := range hosts {
			h.expect(t, 1-i, frame)
		}
	}
}

func TestAMismatchIsNamedOnBothSides(t *testing.T) {
	for cause, change := range map[string]func(*Config){
		"another genesis":          func(c *Config) { c.ChainID[0]++ },
		"another protocol version": func(c *Config) { c.Version++ },
	} {
		configs := validators(1, 2)
		change(&configs[1])
		a, b := start(t, configs[0]), start(t, configs[1])
		a.SetAddress(1, b.Addr())
		a.expectRefusal(t, 1, cause)
		b.expectRefusal(t, 0, cause)
		if a.Connected()[1] || b.Connected()[0] {
			t.Errorf("connected despite %s", cause)
		}
	}
}

func TestAnotherNetworkIsNamedOnBothSides(t *testing.T) {
	ours, theirs := start(t, validators(1, 2)[0]), start(t, validators(2, 2)[1])
	ours.SetAddress(1, theirs.Addr())
	ours.expectRefusal(t, 1, "another genesis")
	theirs.expectRefusal(t, stranger, "another genesis")
}

func TestAStrangerWhoKnowsOurKeyIsRefused(t *testing.T) {
	config, strangers := validators(1, 2)[1], validators(2, 2)[0]
	strangers.Validators[1] = config.Validators[1]
	strangers.ChainID = config.ChainID
	ours, theirs := start(t, config), start(t, strangers)
	theirs.SetAddress(1, ours.Addr())
	ours.expectRefusal(t, stranger, "not a validator")
}

func TestRefusalsAreRateLimitedForEachPeer(t *testing.T) {
	r, now := refusals{}, time.Now()
	got := []bool{r.allow(1, now), r.allow(1, now.Add(time.Second)), r.allow(2, now), r.allow(1, now.Add(refusalInterval))}
	if !slices.Equal(got, []bool{true, false, true, true}) {
		t.Fatal(got)
	}
}

func TestListenNamesWhatIsWrong(t *testing.T) {
	taken := start(t, validators(1, 2)[0]).Addr()
	for cause, change := range map[string]func(*Config){
		taken + ": address already in use": func(c *Config) { c.Listen = taken },
		"missing port":                     func(c *Config) { c.Listen = "127.0.0.1" },
		"no node 2":                        func(c *Config) { c.Self = 2 },
		"not that of validator 1":          func(c *Config) { c.Self = 1 },
		"the same key":                     func(c *Config) { c.Validators[1] = c.Validators[0] },
		"key of validator 1":               func(c *Config) { c.Validators[1] = nil },
		"frame limit 0":                    func(c *Config) { c.MaxFrame = 0 },
		"negative":                         func(c *Config) { c.BytesPerSecond = -1 },
		"deliver":                          func(c *Config) { c.Deliver = nil },
	} {
		config := validators(1, 2)[0]
		config.Deliver = func(int, []byte) {}
		change(&config)
		if _, err := Listen(config); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an error that says %q", err, cause)
		}
	}
}

func TestCloseEndsWaitsAndStalledHandshakes(t *testing.T) {
	h := start(t, validators(1, 2)[0])
	silent, err := net.Dial("tcp", h.Addr())
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	eventually(t, "the handshake begin", func() bool { sent, _ := h.Traffic(); return sent > 0 })
	if err := h.Close(); err != nil {
		t.Fatal(err)
	}
	h.Send(1, []byte("late"))
	if err := h.WaitConnected(context.Background(), 1); !errors.Is(err, net.ErrClosed) {
		t.Fatalf("waiting on a closed host gave %v", err)
	}
}
