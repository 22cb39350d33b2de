//go:build unix

package e2e

import (
	"bytes"
	"crypto/sha256"
	"io/fs"
	"maps"
	"net"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"weft/node/home"
	"weft/node/report"
)

func contents(t *testing.T, dir string) map[string][sha256.Size]byte {
	files := map[string][sha256.Size]byte{}
	check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		files[path] = sha256.Sum256(data)
		return err
	}))
	return files
}

// unchanged requires that f leaves every file under dir as it was.
func unchanged(t *testing.T, dir string, f func()) {
	t.Helper()
	before := contents(t, dir)
	if f(); !maps.Equal(before, contents(t, dir)) {
		t.Errorf("something under %s changed", dir)
	}
}

// usedNode is a network of one node, which has decided blocks and is stopped.
func usedNode(t *testing.T) *cluster {
	c := newCluster(t, loopbackHosts(t, 1), 1, 0)
	c.start(0, "--blocks", "3").expectExit(0)
	return c
}

func TestAHomeInUseIsRefused(t *testing.T) {
	t.Parallel()
	c, dir := usedNode(t), t.TempDir()
	node, testnet := c.start(0), launch(t, nil, testnetArgs("--home", dir)...)
	node.ready()
	testnet.ready()
	for _, flags := range [][]string{nil, {"--wipe"}} {
		launch(t, nil, append([]string{"node", "--home", c.home(0), "--api", "127.0.0.1:0"}, flags...)...).expectExit(1, c.home(0), "in use by another process")
	}
	launch(t, nil, testnetArgs("--home", dir)...).expectExit(1, dir, "in use by another process")

	c.advance(0)
	testnet.awaitBlock(3)
	node.stop(syscall.SIGTERM)
	if height := c.start(0).ready().Height; height < 5 {
		t.Errorf("the node is back at height %d", height)
	}
}

func TestAPortInUseIsRefusedBeforeAnythingIsWritten(t *testing.T) {
	t.Parallel()
	c, dir := usedNode(t), t.TempDir()
	for _, address := range []string{c.hosts[0].api, c.hosts[0].peer} {
		taken, err := net.Listen("tcp", address)
		check(t, err)
		unchanged(t, c.dir, func() { c.start(0).expectExit(1, address, "in use") })
		launch(t, nil, testnetArgs("--api", address, "--home", filepath.Join(dir, "net"), "--log-file", filepath.Join(dir, "log"))...).expectExit(1, address, "in use")
		expectEmpty(t, dir)
		check(t, taken.Close())
	}
}

func TestPartsOfAnotherGenesisAreRefused(t *testing.T) {
	t.Parallel()
	ours, theirs := usedNode(t), usedNode(t)
	for _, part := range []string{"genesis.json", "keys.json", "data", "data/chain.db"} {
		own, foreign, aside := filepath.Join(ours.home(0), part), filepath.Join(theirs.home(0), part), filepath.Join(t.TempDir(), "aside")
		swap := func() {
			check(t, os.Rename(own, aside))
			check(t, os.Rename(foreign, own))
			check(t, os.Rename(aside, foreign))
		}
		swap()
		unchanged(t, ours.dir, func() { ours.start(0).expectExit(1, ours.home(0), "another genesis") })
		swap()
	}
	ours.start(0, "--blocks", "1").expectExit(0)
}

func TestOtherShapeFlagsOnAnExistingHomeAreRefused(t *testing.T) {
	t.Parallel()
	dir, other := t.TempDir(), newCluster(t, loopbackHosts(t, 7), 2, 1)
	launch(t, nil, testnetArgs("--home", dir, "--blocks", "1")...).expectExit(0)
	unchanged(t, dir, func() {
		for flag, value := range map[string]string{"--nodes": "8", "--shards": "1", "--faults": "0", "--protocol": "paper"} {
			launch(t, nil, testnetArgs("--home", dir, flag, value)...).expectExit(1, dir, flag)
		}
		launch(t, nil, "init", "--out", dir).expectExit(1, "already exists")
	})
	launch(t, nil, "testnet", "--home", dir, "--api", "127.0.0.1:0", "--pace", "0", "--blocks", "1").expectExit(0)

	check(t, os.RemoveAll(home.NodeDir(dir, 4)))
	check(t, os.Rename(other.home(4), home.NodeDir(dir, 4)))
	unchanged(t, dir, func() { launch(t, nil, testnetArgs("--home", dir)...).expectExit(1, "node4", "genesis") })
}

func TestADamagedStoreIsNamedAndKept(t *testing.T) {
	t.Parallel()
	c := usedNode(t)
	for _, name := range []string{"chain.db", "safety.db"} {
		path := filepath.Join(c.home(0), "data", name)
		whole, err := os.ReadFile(path)
		check(t, err)
		metaPages := 2 * os.Getpagesize()
		for _, damaged := range [][]byte{
			bytes.Repeat([]byte("junk"), len(whole)/4),
			whole[:metaPages],
			append(bytes.Clone(whole[:metaPages]), bytes.Repeat([]byte{0xa5}, len(whole)-metaPages)...),
		} {
			check(t, os.WriteFile(path, damaged, 0o600))
			unchanged(t, c.dir, func() { c.start(0).expectExit(1, path, "damaged") })
		}
		check(t, os.WriteFile(path, whole, 0o600))
	}
	c.start(0, "--blocks", "1").expectExit(0)
}

func TestAFullDiskHaltsANodeThatThenLosesNothing(t *testing.T) {
	t.Parallel()
	c := usedNode(t)
	// The limit on a file's size, in blocks of 512 bytes, stands in for the disk's.
	c.hosts[0].wrapper = []string{"sh", "-c", `ulimit -f 256 && exec "$@"`, "sh"}
	full := c.start(0, "--pace", "100ms") // slow enough for payments to pile up
	l := newLoad(t, full.client())
	check(t, l.pay(bounded(t), 0, c.entries[0]))
	l.during(t, c.entries, func() { full.expectExit(1, filepath.Join(c.home(0), "data"), "disk full") })

	c.hosts[0].wrapper = nil
	expectBlocks(t, c.start(0), c.nodes[0].client(), c.blocks)
	l.settle(t, []report.Service{c.nodes[0].client()})
}
