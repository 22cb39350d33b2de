//go:build linux && netns

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// This test runs again as a child with network and mount namespaces of its own. So
// no packet can leave, and the hosts, their links and their rules vanish with it.
func TestSevenNamespacesSurviveLossAndAPartition(t *testing.T) {
	const marker = "WEFT_E2E_ISOLATED"
	if os.Getenv(marker) == "" {
		child := exec.Command(os.Args[0], "-test.v", "-test.run", "^"+t.Name()+"$")
		child.Env = append(os.Environ(), marker+"=1", "WEFT_BINARY="+binary())
		child.SysProcAttr = &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWNS}
		out, err := child.CombinedOutput()
		if t.Logf("%s", out); err != nil {
			t.Fatalf("%v (this test needs root, iproute2 and nftables)", err)
		}
		return
	}

	c := newCluster(t, makeHosts(t, 7), 2, 1)
	c.startInAnyOrder()
	l := newLoad(t, c.entries[2])
	check(t, l.pay(bounded(t), 2, c.entries[2]))
	l.settle(t, c.entries)

	l.during(t, c.entries, func() {
		// One host is cut off: the other six are a quorum, and it catches up afterwards.
		split(t, 6)
		c.advance(0)
		if cut, rest := c.status(6).Height, c.status(0).Height; cut >= rest {
			t.Fatalf("a host that is cut off has height %d, and the rest %d", cut, rest)
		}
		filter(t, "")
		c.advance(6)

		// Three against four: neither side may decide, and each says why.
		split(t, 4)
		for _, i := range []int{0, 6} {
			eventually(t, "a stall to be explained", func() bool { return strings.Contains(c.status(i).Stall, "quorum") })
		}
		stalled := c.status(0).Height
		c.nodes[0].await("stall", func(l line) bool { return l.Reason == c.status(0).Stall })
		if height := c.status(0).Height; height != stalled {
			t.Fatalf("four of seven went from height %d to %d", stalled, height)
		}
		filter(t, "")
		c.advance(0)
		c.advance(6)
	})
	l.settle(t, c.entries)

	filter(t, "numgen random mod 100 < 3 counter drop")
	c.crashAndRoll(l)
	if rules := shell(t, "nft list ruleset"); strings.Contains(rules, "packets 0 ") {
		t.Errorf("no packet was lost:\n%s", rules)
	}
	c.stopAll()
	t.Logf("%d blocks, %d payments confirmed", len(c.blocks), len(l.confirmed))
}

func shell(t *testing.T, script string) string {
	t.Helper()
	out, err := exec.Command("sh", "-ec", script).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
	return string(out)
}

// makeHosts gives each host a subnet, with this namespace as the router. Peers
// know the odd hosts by their IPv6 address, and the even ones by IPv4.
func makeHosts(t *testing.T, n int) (hosts []host) {
	shell(t, `mkdir -p /run/netns; mount -t tmpfs none /run/netns; ip link set lo up
		echo 1 >/proc/sys/net/ipv4/ip_forward; echo 1 >/proc/sys/net/ipv6/conf/all/forwarding`)
	for i := range n {
		shell(t, fmt.Sprintf(`i=%d; ip netns add host$i
			ip link add link$i type veth peer name eth0 netns host$i
			ip addr add 10.77.$i.1/24 dev link$i; ip addr add fd77:$i::1/64 dev link$i nodad; ip link set link$i up
			ip -n host$i addr add 10.77.$i.2/24 dev eth0; ip -n host$i addr add fd77:$i::2/64 dev eth0 nodad
			ip -n host$i link set lo up; ip -n host$i link set eth0 up
			ip -n host$i route add default via 10.77.$i.1; ip -n host$i route add default via fd77:$i::1`, i))
		h := host{peer: fmt.Sprintf("10.77.%d.2", i), api: fmt.Sprintf("10.77.%d.2:7545", i), wrapper: []string{"ip", "netns", "exec", fmt.Sprint("host", i)}}
		if i%2 == 1 {
			h.peer = fmt.Sprintf("fd77:%d::2", i)
		}
		hosts = append(hosts, h)
	}
	return hosts
}

// filter replaces the rules for packets between hosts. The test's own requests are not forwarded, so they pass.
func filter(t *testing.T, rules string) {
	shell(t, fmt.Sprintf("nft -f - <<END\nflush ruleset\ntable inet faults { chain between { type filter hook forward priority 0\n%s\n}; }\nEND", rules))
}

// split cuts the hosts from first on off from those before.
func split(t *testing.T, first int) {
	var links []string
	for i := range first {
		links = append(links, fmt.Sprintf(`"link%d"`, i))
	}
	side := "{ " + strings.Join(links, ", ") + " }"
	filter(t, fmt.Sprintf("iifname %[1]s oifname != %[1]s drop\niifname != %[1]s oifname %[1]s drop", side))
}
