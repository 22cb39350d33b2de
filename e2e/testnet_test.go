//go:build unix

package e2e

import (
	"bufio"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"weft/node/report"
)

func testnetArgs(flags ...string) []string {
	return append([]string{"testnet", "--json", "--api", "127.0.0.1:0", "--nodes", "7", "--shards", "2", "--faults", "1", "--pace", "0", "--idle", "100ms"}, flags...)
}

func expectEmpty(t *testing.T, dir string) {
	t.Helper()
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("a throwaway network left %v (%v)", left, err)
	}
}

func TestSignalsStopCleanly(t *testing.T) {
	t.Parallel()
	c := newCluster(t, loopbackHosts(t, 1), 1, 0)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		for _, p := range []*process{launch(t, nil, testnetArgs()...), c.start(0)} {
			p.awaitBlock(1)
			p.stop(signal)
			expectEmpty(t, p.tmp)
		}
	}
}

func TestAReaderThatLeavesStopsATestnetCleanly(t *testing.T) {
	t.Parallel()
	tmp := t.TempDir()
	command := exec.CommandContext(bounded(t), binary(), testnetArgs()...)
	command.Env = []string{"TMPDIR=" + tmp}
	stdout, err := command.StdoutPipe()
	check(t, err)
	check(t, command.Start())
	_, err = bufio.NewReader(stdout).ReadString('\n')
	check(t, err)
	check(t, stdout.Close())
	check(t, command.Wait())
	expectEmpty(t, tmp)
}

func TestBlocksCountFromTheHeightAtStart(t *testing.T) {
	t.Parallel()
	dir, blocks := t.TempDir(), decided{}
	for range 2 {
		before := uint64(len(blocks))
		p := launch(t, nil, testnetArgs("--home", dir, "--blocks", "3", "--idle", "1ms")...)
		p.expectExit(0)
		blocks.add(p)
		if start := p.ready().Height; start < before || before == 0 && start != 0 || uint64(len(blocks)) != before+3 {
			t.Errorf("after %d blocks it started at %d, and printed %d", before, start, uint64(len(blocks))-before)
		}
	}
}

func TestAKilledTestnetLosesNothing(t *testing.T) { killRepeatedly(t, 4) }

// killRepeatedly sends SIGKILL to a loaded testnet at seeded moments, and after
// each of those also to a process that is still starting.
func killRepeatedly(t *testing.T, rounds int) {
	t.Parallel()
	random, blocks := rand.New(rand.NewPCG(uint64(rounds), 9)), decided{}
	args := testnetArgs("--home", filepath.Join(t.TempDir(), "net"), "--traffic", "50")
	within := func(most time.Duration) { time.Sleep(time.Duration(random.Int64N(int64(most)))) }
	var l *load
	for round := 0; ; round++ {
		starting := launch(t, nil, args...)
		within(100 * time.Millisecond)
		starting.kill()
		blocks.add(starting)

		p := launch(t, nil, args...)
		entries := []report.Service{p.client()}
		if l == nil {
			l = newLoad(t, entries[0])
		}
		expectBlocks(t, p, entries[0], blocks)
		l.audit(t, 0, entries[0])
		if round == rounds {
			l.settle(t, entries)
			p.stop(syscall.SIGTERM)
			t.Logf("%d kills under load, %d blocks, %d payments confirmed, %d unanswered", rounds, len(blocks), len(l.confirmed), l.unanswered)
			return
		}
		check(t, l.pay(bounded(t), 0, entries[0]))
		p.awaitBlock(p.ready().Height + 1)
		l.audit(t, 0, entries[0])
		l.during(t, entries, func() {
			within(600 * time.Millisecond)
			p.kill()
		})
		blocks.add(p)
	}
}

func expectBlocks(t *testing.T, p *process, service report.Service, blocks decided) {
	t.Helper()
	missing, ctx := maps.Clone(blocks), bounded(t)
	for len(missing) > 0 {
		top := slices.Max(slices.Collect(maps.Keys(missing)))
		if start := p.ready().Height; start < top {
			t.Fatalf("it resumed at height %d, and block %d had been decided", start, top)
		}
		_, err := service.AwaitHeight(ctx, top)
		check(t, err)
		page, err := service.Blocks(ctx, top+1, report.MaxPage)
		check(t, err)
		for _, b := range page {
			if missing[b.Height] == b.Hash {
				delete(missing, b.Height)
			}
		}
		if _, lost := missing[top]; lost {
			t.Fatalf("block %d was lost or replaced", top)
		}
	}
}
