package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// patience bounds a wait that should be short. It only turns a hang into a failure.
const patience = 90 * time.Second

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"weft": main}) }

// TestScripts runs testdata/script/*.txtar on the real main. Besides the
// standard commands, a script has:
//
//	testnet [FLAG...]         start "weft testnet" and point WEFT_API at it. With no shape it has
//	                          7 nodes, 2 shards and 1 fault; pace and traffic are 0 unless given
//	stopnet                   stop it, and make what it printed the script's stdout and stderr
//	exits STATUS ARG...       run "weft ARG...", and require that exit status
//	eventually REGEXP ARG...  run "weft ARG..." until its stdout matches
//	capture NAME REGEXP       set a variable to the first group of a match in stdout
//	http METHOD PATH [BODY]   ask WEFT_API; stdout is the status code, a space and the answer
func TestScripts(t *testing.T) {
	params := scriptParams()
	params.Dir = filepath.Join("testdata", "script")
	testscript.Run(t, params)
}

func scriptParams() testscript.Params {
	return testscript.Params{
		Setup: func(env *testscript.Env) error {
			// No script may reach a developer's own wallet or testnet.
			for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
				env.Setenv(name, filepath.Join(env.WorkDir, ".home"))
			}
			nobody, err := vacantAddress()
			env.Setenv("WEFT_API", nobody)
			env.Values[scriptNetKey{}] = new(scriptNet)
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"testnet":    scriptCommand(0, startTestnet),
			"stopnet":    scriptCommand(0, stopTestnet),
			"exits":      scriptCommand(1, exits),
			"eventually": scriptCommand(2, eventually),
			"capture":    scriptCommand(2, capture),
			"http":       scriptCommand(2, askAPI),
		},
	}
}

func scriptCommand(least int, run func(*testscript.TestScript, []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated || len(args) < least {
			ts.Fatalf("this command takes no ! and at least %d arguments", least)
		}
		run(ts, args)
	}
}

// vacantAddress returns a loopback address whose port was free a moment ago. It is on
// another host than the tests' servers where the system has more than one.
func vacantAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.2:0")
	if err != nil {
		if listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
			return "", err
		}
	}
	return listener.Addr().String(), listener.Close()
}

type scriptNetKey struct{}

// scriptNet is a script's testnet. Its output is complete once drained is closed.
type scriptNet struct {
	process        *exec.Cmd
	stdout, stderr strings.Builder
	drained        chan struct{}
}

func startTestnet(ts *testscript.TestScript, args []string) {
	b := ts.Value(scriptNetKey{}).(*scriptNet)
	if b.process != nil {
		ts.Fatalf("a testnet is already running")
	}
	flags := []string{"testnet", "--headless", "--json", "--api", "127.0.0.1:0", "--pace", "0", "--traffic", "0"}
	if !regexp.MustCompile(`--(nodes|shards|faults|protocol)`).MatchString(strings.Join(args, " ")) {
		flags = append(flags, "--nodes", "7", "--shards", "2", "--faults", "1")
	}
	*b = scriptNet{process: exec.Command("weft", append(flags, args...)...), drained: make(chan struct{})}
	b.process.Dir, b.process.Stderr = ts.MkAbs("."), &b.stderr
	for _, name := range []string{"HOME", "TMPDIR", "TMP", "SYSTEMROOT", "GOCOVERDIR", "WEFT_TOKEN"} {
		b.process.Env = append(b.process.Env, name+"="+ts.Getenv(name))
	}
	pipe, err := b.process.StdoutPipe()
	ts.Check(err)
	ts.Check(b.process.Start())
	ts.Defer(func() { _ = b.stop() }) // a script that cares how it ends calls stopnet

	first := make(chan string, 1)
	go func() {
		defer close(b.drained)
		lines := bufio.NewReader(io.TeeReader(pipe, &b.stdout))
		line, _ := lines.ReadString('\n')
		first <- line
		_, _ = io.Copy(io.Discard, lines)
	}()
	var ready struct{ Event, API string }
	select {
	case line := <-first:
		if json.Unmarshal([]byte(line), &ready) == nil && ready.Event == "ready" {
			ts.Setenv("WEFT_API", ready.API)
			return
		}
	case <-time.After(patience):
	}
	err = b.stop()
	ts.Fatalf("the testnet did not start (%v):\n%s%s", err, &b.stdout, &b.stderr)
}

func (b *scriptNet) stop() error {
	process := b.process
	if process == nil {
		return errors.New("no testnet is running")
	}
	b.process = nil
	wait := patience
	if process.Process.Signal(os.Interrupt) != nil {
		wait = 0
	}
	kill := time.AfterFunc(wait, func() { _ = process.Process.Kill() })
	defer kill.Stop()
	<-b.drained
	return process.Wait()
}

func stopTestnet(ts *testscript.TestScript, _ []string) {
	b := ts.Value(scriptNetKey{}).(*scriptNet)
	err := b.stop()
	_, _ = io.WriteString(ts.Stdout(), b.stdout.String())
	_, _ = io.WriteString(ts.Stderr(), b.stderr.String())
	ts.Check(err)
}

func exits(ts *testscript.TestScript, args []string) {
	status := 0
	err := ts.Exec("weft", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

func eventually(ts *testscript.TestScript, args []string) {
	want := regexp.MustCompile("(?m)" + args[0])
	for deadline := time.Now().Add(patience); ; time.Sleep(100 * time.Millisecond) {
		if ts.Exec("weft", args[1:]...) == nil && want.MatchString(ts.ReadFile("stdout")) {
			return
		}
		if time.Now().After(deadline) {
			ts.Fatalf("no match for %#q within %s", args[0], patience)
		}
	}
}

func capture(ts *testscript.TestScript, args []string) {
	match := regexp.MustCompile("(?m)" + args[1]).FindStringSubmatch(ts.ReadFile("stdout"))
	if len(match) < 2 {
		ts.Fatalf("no group of %#q matches stdout", args[1])
	}
	ts.Setenv(args[0], match[1])
}

func askAPI(ts *testscript.TestScript, args []string) {
	request, err := http.NewRequest(args[0], ts.Getenv("WEFT_API")+args[1], strings.NewReader(strings.Join(args[2:], " ")))
	ts.Check(err)
	request.Header.Set("Content-Type", "application/json")
	request.Close = true
	response, err := (&http.Client{Timeout: patience}).Do(request)
	ts.Check(err)
	defer response.Body.Close()
	_, _ = io.WriteString(ts.Stdout(), strconv.Itoa(response.StatusCode)+" ")
	_, err = io.Copy(ts.Stdout(), response.Body)
	ts.Check(err)
}
