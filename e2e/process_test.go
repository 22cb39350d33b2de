//go:build unix

// Package e2e tests the built binary as separate processes, with real signals,
// ports and disks. The tag long adds rounds; the tag netns, which needs root,
// iproute2 and nftables, adds a network of several hosts.
package e2e

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"weft/chain"
	"weft/node/api"
)

// patience bounds a wait that should be short. It only turns a hang into a failure.
const patience = 2 * time.Minute

var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "weft-e2e"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

// binary builds weft once, unless WEFT_BINARY names the one to test.
var binary = sync.OnceValue(func() string {
	if path := os.Getenv("WEFT_BINARY"); path != "" {
		return path
	}
	// Looking at the sources makes go test forget its cached result when one changes.
	_ = filepath.WalkDir("..", func(path string, _ fs.DirEntry, _ error) error {
		if filepath.Base(path) == ".git" {
			return fs.SkipDir
		}
		_, _ = os.Stat(path)
		return nil
	})
	path := filepath.Join(scratch, "weft")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", path, "weft/cmd/weft").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("building weft: %v\n%s", err, out))
	}
	return path
})

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func bounded(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// line is one line of headless output.
type line struct {
	Event, API, Reason string
	Height             uint64
	Hash               chain.Hash
}

type process struct {
	t       *testing.T
	command *exec.Cmd
	tmp     string
	exited  chan struct{}

	mu     sync.Mutex
	lines  []line
	stderr bytes.Buffer
}

// launch runs weft under a wrapper, which may be empty and must exec it.
func launch(t *testing.T, wrapper []string, args ...string) *process {
	t.Helper()
	argv := slices.Concat(wrapper, []string{binary()}, args)
	p := &process{t: t, command: exec.Command(argv[0], argv[1:]...), tmp: t.TempDir(), exited: make(chan struct{})}
	p.command.Env = []string{"PATH=" + os.Getenv("PATH"), "TMPDIR=" + p.tmp, "HOME=" + p.tmp}
	p.command.Dir, p.command.Stderr = p.tmp, p
	stdout, err := p.command.StdoutPipe()
	check(t, err)
	check(t, p.command.Start())
	go func() {
		defer close(p.exited)
		for lines := bufio.NewScanner(stdout); lines.Scan(); {
			var l line
			if json.Unmarshal(lines.Bytes(), &l) != nil {
				l.Event = "not JSON: " + lines.Text()
			}
			p.mu.Lock()
			p.lines = append(p.lines, l)
			p.mu.Unlock()
		}
		_ = p.command.Wait() // the status is in ProcessState
	}()
	t.Cleanup(func() {
		if p.kill(); t.Failed() {
			log := p.log()
			t.Logf("weft %s:\n%s", strings.Join(args, " "), log[max(0, len(log)-1500):])
		}
	})
	return p
}

func (p *process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.stderr.Write(data)
}

func (p *process) log() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.stderr.String()
}

func (p *process) output() []line {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.lines)
}

// await returns the first line of an event that satisfies match.
func (p *process) await(event string, match func(line) bool) (found line) {
	p.t.Helper()
	eventually(p.t, "the event "+event, func() bool {
		p.t.Helper()
		over := !p.running()
		for _, found = range p.output() {
			if found.Event == event && match(found) {
				return true
			}
		}
		if over {
			p.t.Fatalf("the process ended before the event %s", event)
		}
		return false
	})
	return found
}

func (p *process) awaitBlock(height uint64) {
	p.t.Helper()
	p.await("block", func(l line) bool { return l.Height >= height })
}

func (p *process) awaitLog(words string) {
	p.t.Helper()
	eventually(p.t, "the log to say: "+words, func() bool { return strings.Contains(p.log(), words) })
}

func (p *process) ready() line {
	p.t.Helper()
	return p.await("ready", func(line) bool { return true })
}

func (p *process) client() *api.Client {
	p.t.Helper()
	return connect(p.t, p.ready().API)
}

func connect(t *testing.T, address string) *api.Client {
	client, err := api.NewClient(address, "")
	check(t, err)
	t.Cleanup(client.Close)
	return client
}

func (p *process) running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

func (p *process) kill() {
	_ = p.command.Process.Kill() // it may have ended already
	<-p.exited
}

func (p *process) stop(signal syscall.Signal) {
	p.t.Helper()
	check(p.t, p.command.Process.Signal(signal))
	p.expectExit(0)
}

// expectExit waits for the end, and for each of words in the standard error.
func (p *process) expectExit(status int, words ...string) {
	p.t.Helper()
	eventually(p.t, "the process to end", func() bool { return !p.running() })
	log := p.log()
	missing := slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(log, word) })
	if p.command.ProcessState.ExitCode() != status || missing || strings.Contains(log, "goroutine ") {
		p.t.Fatalf("got %v, want status %d and %q", p.command.ProcessState, status, words)
	}
}

// decided is every block that any process has printed.
type decided map[uint64]chain.Hash

// add requires that a process began with its ready line, skipped no height, and agrees with the others.
func (d decided) add(p *process) {
	p.t.Helper()
	var height uint64
	for i, l := range p.output() {
		switch {
		case (i == 0) != (l.Event == "ready") || strings.HasPrefix(l.Event, "not JSON"):
			p.t.Fatalf("line %d is %+v", i, l)
		case i == 0:
			height = l.Height
		case l.Event == "block":
			height++
			if d[height] = cmp.Or(d[height], l.Hash); l.Height != height || d[height] != l.Hash {
				p.t.Fatalf("got block %d, %s; want block %d, %s", l.Height, l.Hash, height, d[height])
			}
		}
	}
}
