//go:build unix

package e2e

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"weft/chain"
	"weft/node/home"
	"weft/node/report"
)

var portsTried atomic.Int64

// freeAddress is for a port that must outlast a process. It is below the range
// from which systems hand out port 0, so nothing else takes it in between.
func freeAddress(t *testing.T) string {
	for range 1000 {
		address := fmt.Sprintf("127.0.0.1:%d", 12000+(int64(os.Getpid())*100+portsTried.Add(1))%20000)
		if listener, err := net.Listen("tcp", address); err == nil {
			check(t, listener.Close())
			return address
		}
	}
	t.Fatal("found no free port")
	return ""
}

// host is where one node runs.
type host struct {
	peer, api string
	wrapper   []string
}

func loopbackHosts(t *testing.T, n int) (hosts []host) {
	for range n {
		hosts = append(hosts, host{peer: freeAddress(t), api: freeAddress(t)})
	}
	return hosts
}

// cluster is a network from "weft init", with a process for each node.
type cluster struct {
	t       *testing.T
	dir     string
	hosts   []host
	nodes   []*process
	entries []report.Service
	blocks  decided
}

func newCluster(t *testing.T, hosts []host, shards, faults int) *cluster {
	c := &cluster{t: t, dir: filepath.Join(t.TempDir(), "net"), hosts: hosts, nodes: make([]*process, len(hosts)), blocks: decided{}}
	var peers []string
	for _, h := range hosts {
		peers, c.entries = append(peers, h.peer), append(c.entries, connect(t, h.api))
	}
	launch(t, nil, "init", "--out", c.dir, "--hosts", strings.Join(peers, ","), "--shards", strconv.Itoa(shards), "--faults", strconv.Itoa(faults)).expectExit(0)
	return c
}

func (c *cluster) home(i int) string { return home.NodeDir(c.dir, i) }

// start launches a node, and does not wait for it. Later flags override earlier ones.
func (c *cluster) start(i int, flags ...string) *process {
	if old := c.nodes[i]; old != nil {
		c.blocks.add(old)
	}
	args := append([]string{"node", "--home", c.home(i), "--json", "--api", c.hosts[i].api, "--idle", "100ms"}, flags...)
	c.nodes[i] = launch(c.t, c.hosts[i].wrapper, args...)
	return c.nodes[i]
}

func (c *cluster) status(i int) report.Status {
	c.t.Helper()
	status, err := c.entries[i].Status(bounded(c.t))
	check(c.t, err)
	return status
}

// advance waits until a node has decided blocks that no node has now.
func (c *cluster) advance(i int) {
	c.t.Helper()
	c.nodes[i].ready()
	var top uint64
	for j, p := range c.nodes {
		if p != nil && p.running() {
			p.ready()
			top = max(top, c.status(j).Height)
		}
	}
	c.nodes[i].awaitBlock(top + 2)
}

// startInAnyOrder returns with every node deciding blocks.
func (c *cluster) startInAnyOrder() {
	order := rand.New(rand.NewPCG(1, 2)).Perm(len(c.nodes))
	c.start(order[0]).ready()
	if stall := c.status(order[0]).Stall; !strings.Contains(stall, "quorum") {
		c.t.Errorf("a node alone explains itself with %q", stall)
	}
	for _, i := range order[1:] {
		c.start(i).ready()
	}
	c.advance(order[len(order)-1])
}

// crashAndRoll needs f = 1: each stop then leaves exactly a quorum, so the node that came back last must vote.
func (c *cluster) crashAndRoll(l *load) {
	l.during(c.t, c.entries, func() {
		c.nodes[3].kill()
		c.advance(0)
		c.start(3)
		c.advance(3)
		for i := range c.nodes {
			c.nodes[i].stop(syscall.SIGTERM)
			c.advance((i + 1) % len(c.nodes))
			c.start(i)
			c.advance(i)
		}
	})
	l.settle(c.t, c.entries)
}

func (c *cluster) stopAll() {
	for _, p := range c.nodes {
		p.stop(syscall.SIGINT)
		c.blocks.add(p)
	}
}

func TestSevenProcessesPayThroughACrashAndARollingRestart(t *testing.T) {
	t.Parallel()
	c := newCluster(t, loopbackHosts(t, 7), 2, 1)
	c.startInAnyOrder()

	l := newLoad(t, c.entries[2])
	check(t, l.pay(bounded(t), 2, c.entries[2]))
	l.settle(t, c.entries)
	launch(t, nil, "ctl", "pause", "--api", c.hosts[0].api).expectExit(1, "weft testnet")

	c.crashAndRoll(l)
	c.stopAll()
}

func TestALostStoreIsRepairedAndALostRecordStopsTheVotes(t *testing.T) {
	t.Parallel()
	c := newCluster(t, loopbackHosts(t, 4), 1, 1)
	c.startInAnyOrder()
	voting := func() bool {
		snapshot, err := c.entries[1].Snapshot(bounded(t), -1)
		check(t, err)
		return snapshot.Nodes[1].Voting
	}

	c.nodes[1].stop(syscall.SIGTERM)
	check(t, os.WriteFile(filepath.Join(c.home(1), "data", "chain.db"), []byte("damaged"), 0o600))
	if height := c.start(1, "--wipe").ready().Height; height != 0 {
		t.Errorf("a wiped node starts at height %d", height)
	}
	if c.advance(1); !voting() {
		t.Error("a wipe took the safety record")
	}

	c.nodes[1].stop(syscall.SIGTERM)
	check(t, os.Remove(filepath.Join(c.home(1), "data", "safety.db")))
	if c.start(1).ready(); voting() {
		t.Error("a node without its safety record votes")
	}
	c.nodes[1].awaitLog("lost its safety record")

	c.nodes[1].stop(syscall.SIGTERM)
	c.start(1, "--vote-without-record", "--bandwidth", "1MB").ready()
	c.nodes[0].stop(syscall.SIGTERM)
	c.advance(1) // the three that are left are exactly a quorum
	c.start(0).ready()
	c.stopAll()
}

func TestAPeerWithAnotherGenesisIsToldSo(t *testing.T) {
	t.Parallel()
	hosts := loopbackHosts(t, 2)
	ours, theirs := newCluster(t, hosts, 1, 0), newCluster(t, hosts, 1, 0)
	for _, p := range []*process{ours.start(0), theirs.start(1)} {
		p.awaitLog("genesis")
	}
	if s := ours.status(0); s.Height != 0 || s.Stall == "" {
		t.Errorf("two chains worked together: %+v", s)
	}
}

func TestValidatorsWhoseGenesisDiffersAreToldSo(t *testing.T) {
	t.Parallel()
	c := newCluster(t, loopbackHosts(t, 2), 1, 0)
	var secrets []chain.Secrets
	var configs []home.Config
	var edited chain.Genesis
	for i := range c.nodes {
		h, err := home.Open(c.home(i))
		check(t, err)
		secrets, configs, edited = append(secrets, h.Secrets), append(configs, h.Config), *h.Genesis
	}
	edited.Allocations = slices.Clone(edited.Allocations)[1:]
	other := t.TempDir()
	check(t, home.CreateNetwork(other, &edited, secrets, configs))
	for _, p := range []*process{c.start(0), c.start(1, "--home", home.NodeDir(other, 1))} {
		p.awaitLog("the peer has another genesis")
	}
}
