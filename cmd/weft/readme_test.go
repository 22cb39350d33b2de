package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestReadme runs the README's commands, in order, as a script.
func TestReadme(t *testing.T) {
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join("..", "..", name))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	makefile := read("Makefile")
	var script []string
	for _, block := range regexp.MustCompile("(?s)```sh\r?\n(.*?)```").FindAllStringSubmatch(read("README.md"), -1) {
		for line := range strings.Lines(block[1]) {
			command, _, _ := strings.Cut(line, "#")
			command = strings.TrimSpace(command)
			target, isMake := strings.CutPrefix(command, "make ")
			flags, isTestnet := strings.CutPrefix(command, "weft testnet")
			switch {
			case isMake && !strings.Contains(makefile, "\n"+target+":"):
				t.Errorf("the Makefile has no target for %q", command)
			case target == "run":
				script = append(script, "testnet --protocol fast") // the default shape
			case isMake: // it would run this test again, or install outside the test's folder
			case isTestnet:
				script = append(script, "exec weft testnet --api 127.0.0.1:0 --pace 0 --blocks 1"+flags)
			case strings.Contains(command, "new alice") || strings.Contains(command, "--from alice"):
				script = append(script, "exec "+command+" --passphrase-file typed") // in place of the prompt
			default:
				script = append(script, "exec "+command)
			}
		}
	}
	if len(script) < 10 {
		t.Fatalf("found only these commands: %q", script)
	}
	path := filepath.Join(t.TempDir(), "readme.txtar")
	if err := os.WriteFile(path, []byte(strings.Join(script, "\n")+"\nstopnet\n-- typed --\ncorrect horse\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	params := scriptParams()
	params.Files = []string{path}
	testscript.Run(t, params)
}
