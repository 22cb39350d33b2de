// Package weft_test holds the tests of the tree as a whole.
package weft_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// mayImport gives the top-level folders that each may import, beside itself.
var mayImport = map[string][]string{
	"cmd":    {"tui", "node", "wallet", "chain", "assets"},
	"tui":    {"node", "wallet", "chain", "assets"},
	"node":   {"chain"},
	"wallet": {"chain"},
	"chain":  {},
	"assets": {},
}

// pure folders are state machines and arithmetic, which the simulator replays from a seed.
var pure = []string{"chain", "node/wire", "node/report", "node/consensus", "node/mempool", "node/internal/repair", "node/explorer", "node/internal/engine", "node/byzantine"}

var (
	outsideWorld = []string{"net", "os", "syscall", "crypto/rand", "log", "github.com/libp2p", "go.etcd.io/bbolt"}
	clockCalls   = []string{"time.Now(", "time.Since(", "time.Until(", "time.Sleep(", "time.After", "time.NewT"}
)

func within(name string, roots ...string) bool {
	return slices.ContainsFunc(roots, func(root string) bool { return name == root || strings.HasPrefix(name, root+"/") })
}

// forbidden says why a package may not import another, or "".
func forbidden(from, to string) string {
	top, _, _ := strings.Cut(from, "/")
	inner, ours := strings.CutPrefix(to, "weft/")
	switch {
	case ours && !within(inner, top) && !within(inner, mayImport[top]...) && (from != "node/testnet" || inner != "wallet"):
		return "imports point from cmd to tui, to node and wallet, to chain"
	case within(to, "github.com/charmbracelet") && top != "tui":
		return "only tui draws"
	case within(from, pure...) && within(to, outsideWorld...):
		return "it must stay free of the outside world"
	}
	return ""
}

func TestImportsPointOneWay(t *testing.T) {
	for _, bad := range [][2]string{{"chain", "weft/node"}, {"wallet", "weft/node/api"}, {"node", "weft/wallet"}, {"node/consensus", "net/http"}, {"cmd/weft", "github.com/charmbracelet/lipgloss"}} {
		if forbidden(bad[0], bad[1]) == "" {
			t.Errorf("%s would be allowed to import %s", bad[0], bad[1])
		}
	}
	for top := range mayImport {
		err := fs.WalkDir(os.DirFS("."), top, func(name string, entry fs.DirEntry, err error) error {
			if err != nil {
				return err
			}
			if _, err := os.Stat(path.Join(name, "go.mod")); err == nil {
				return fs.SkipDir // a generator, in a module of its own
			}
			if !entry.IsDir() && strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") {
				return checkFile(t, name)
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func checkFile(t *testing.T, name string) error {
	source, err := os.ReadFile(name)
	if err != nil {
		return err
	}
	file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
	if err != nil {
		return err
	}
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		if why := forbidden(path.Dir(name), imported); why != "" {
			t.Errorf("%s imports %s: %s", name, imported, why)
		}
	}
	for _, call := range clockCalls {
		if within(path.Dir(name), pure...) && strings.Contains(string(source), call) {
			t.Errorf("%s reads a clock, with %s", name, call)
		}
	}
	return nil
}
