package wallet

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func TestKeyIsStoredPrivatelyAndOpensOnlyWithItsPassphrase(t *testing.T) {
	t.Parallel()
	dir, phrase := t.TempDir(), must(ParsePhrase([]byte(legalWinner)))
	if err := os.Chmod(dir, 0o755); err != nil {
		t.Fatal(err)
	}
	keys := must(Open(dir))
	account := must(keys.Create("Zoe\u0308", phrase, " pass "))
	if listed := must(keys.List()); len(listed) != 1 || listed[0] != account || account.Name != "Zoë" || account.Address.String() != legalWinnerAddress {
		t.Fatalf("made %+v, and listed %+v", account, listed)
	}
	path := keys.keyPath("Zoë")
	if folder, file := must(os.Stat(dir)).Mode().Perm(), must(os.Stat(path)).Mode().Perm(); runtime.GOOS != "windows" && (folder != 0o700 || file != 0o600) {
		t.Errorf("the modes are %o and %o", folder, file)
	}
	stored := must(os.ReadFile(path))
	if bytes.Contains(stored, []byte("sausage")) || len(must(os.ReadDir(dir))) != 1 {
		t.Errorf("the phrase is in the clear, or a draft was left: %s", stored)
	}
	_, err := keys.Create("Zoë", NewPhrase(), "other")
	if wantError(t, err, "already exists"); !bytes.Equal(stored, must(os.ReadFile(path))) {
		t.Error("the key was overwritten")
	}
	if _, err := keys.Unlock("Zoë", "pass"); !errors.Is(err, ErrWrongPassphrase) {
		t.Errorf("a trimmed passphrase gives %v", err)
	}

	// Someone who swaps the address in the clear must not get to keep it there.
	if err := os.WriteFile(path, bytes.Replace(stored, []byte(legalWinnerAddress), []byte(dev(0).Address().String()), 1), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err = keys.Unlock("Zoë", " pass ")
	wantError(t, err, "its address was changed: the key's own is "+legalWinnerAddress)
}

func TestOnlyOneOfManyCreatesAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "alice.key")
	var group sync.WaitGroup
	var winners atomic.Int32
	for i := range byte(8) {
		group.Go(func() {
			if err := createFile(path, []byte{i}); err == nil && must(os.ReadFile(path))[0] == i {
				winners.Add(1)
			} else if !errors.Is(err, fs.ErrExist) {
				t.Error(err)
			}
		})
	}
	if group.Wait(); winners.Load() != 1 {
		t.Errorf("%d created it", winners.Load())
	}
}

func TestNamesThatAreRefused(t *testing.T) {
	keys := must(Open(t.TempDir()))
	for _, name := range []string{"", "../up", "a/b", `a\b`, ".hidden", "-flag", "two words", "esc\x1b[2J", "weft1abc", strings.Repeat("a", 33)} {
		wantError(t, keys.CheckNewName(name), "cannot be the name of a key")
	}
	for _, name := range []string{"dev0", "Dev12", "faucet1", "traffic3"} {
		wantError(t, keys.CheckNewName(name), "public account")
	}
	for _, name := range []string{"dev", "developer", "dev0x", "名前", "a.b-c_1"} {
		if err := keys.CheckNewName(name); err != nil {
			t.Error(err)
		}
	}
	_, err := keys.Create("alice", NewPhrase(), "")
	wantError(t, err, "the passphrase is empty")
}

func TestAddressAsPeopleGiveIt(t *testing.T) {
	keys, good := must(Open(t.TempDir())), legalWinnerAddress
	for _, text := range []string{good, " \t" + good + "\r\n", "\u00a0" + good, strings.ToUpper(good)} {
		if a, err := keys.Resolve(text); err != nil || a.Address.String() != good {
			t.Errorf("%q gives %v", text, err)
		}
	}
	for at := range good {
		other := "q"
		if good[at] == 'q' {
			other = "p"
		}
		for _, text := range []string{good[:at] + other + good[at+1:], good[:at] + good[at+1:], good[:at] + other + good[at:]} {
			_, err := keys.Resolve(text)
			wantError(t, err, "address ")
		}
	}
}
