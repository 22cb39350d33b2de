// Package docs holds the manual to the code that it cites.
package docs

import (
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// declarations maps each name at the top level of a file to its value, if it is a constant with one.
type declarations map[string]ast.Expr

// parseTree reads the Go files under chain and node, by their paths from the module's root.
func parseTree(t *testing.T) map[string]declarations {
	root, files := os.DirFS(".."), map[string]declarations{}
	visit := func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path.Join("..", name), nil, parser.SkipObjectResolution)
		if err == nil {
			files[name] = declared(file)
		}
		return err
	}
	for _, dir := range []string{"chain", "node"} {
		if err := fs.WalkDir(root, dir, visit); err != nil {
			t.Fatal(err)
		}
	}
	return files
}

func declared(file *ast.File) declarations {
	names := declarations{}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			names[n.Name.Name] = nil
			return false
		case *ast.TypeSpec:
			names[n.Name.Name] = nil
		case *ast.GenDecl:
			return n.Tok != token.VAR
		case *ast.ValueSpec:
			for i, value := range n.Values {
				names[n.Names[i].Name] = value
			}
		}
		return true
	})
	return names
}

// tableRows returns the cells of each row of a page that has so many columns and some code in it.
func tableRows(t *testing.T, page string, columns int) (rows [][]string) {
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if cells := strings.Split(line, "|"); len(cells) == columns+2 && strings.Contains(line, "`") {
			rows = append(rows, cells[1:columns+1])
		}
	}
	return rows
}

func codeSpans(cell string) (spans []string) {
	for i, part := range strings.Split(cell, "`") {
		if i%2 == 1 {
			spans = append(spans, part)
		}
	}
	return spans
}

func TestThePapersMapCitesWhatExists(t *testing.T) {
	files, tests := parseTree(t), map[string]bool{}
	for name, names := range files {
		for declared := range names {
			tests[declared] = tests[declared] || strings.HasSuffix(name, "_test.go")
		}
	}
	mapped := 0
	for _, row := range tableRows(t, "paper.md", 3) {
		if !strings.Contains(row[1], ".go`") {
			continue // a departure
		}
		mapped++
		var file string
		for _, span := range codeSpans(row[1]) {
			if path.Ext(span) == ".go" {
				if file = span; files[file] == nil {
					t.Errorf("there is no file %s", file)
				}
			} else if _, ok := files[file][span]; !ok {
				t.Errorf("%s does not declare %s", file, span)
			}
		}
		cited := codeSpans(row[2])
		if len(cited) == 0 || slices.ContainsFunc(cited, func(test string) bool { return !tests[test] }) {
			t.Errorf("%s: not all of the tests %v exist", strings.TrimSpace(row[0]), cited)
		}
	}
	if mapped == 0 {
		t.Error("the page maps nothing")
	}
}

var (
	limitName = regexp.MustCompile(`^\w+\.\w+$`)
	// goUnits and pageUnits turn a value into nanoseconds or bytes.
	goUnits   = strings.NewReplacer("time.Millisecond", "1e6", "time.Second", "1e9", "time.Minute", "60e9")
	pageUnits = strings.NewReplacer(",", "", " ms", "*1e6", " s", "*1e9", " min", "*60e9", " KiB", "*1024", " MiB", "*1048576")
	// boundName marks a constant that must be in the table. The packages of elsewhere have pages of their own.
	boundName = regexp.MustCompile(`^[Mm]ax[A-Z]`)
	elsewhere = []string{"api", "report", "bench", "sim"}
)

func sameValue(code ast.Expr, page string) bool {
	a, errCode := types.Eval(token.NewFileSet(), nil, token.NoPos, goUnits.Replace(types.ExprString(code)))
	b, errPage := types.Eval(token.NewFileSet(), nil, token.NoPos, pageUnits.Replace(page))
	return errCode == nil && errPage == nil && constant.Compare(a.Value, token.EQL, b.Value)
}

func TestTheTableOfLimitsMatchesTheCode(t *testing.T) {
	code := declarations{}
	for file, names := range parseTree(t) {
		pkg := path.Base(path.Dir(file))
		if strings.HasPrefix(file, "node/") && !strings.HasSuffix(file, "_test.go") && !slices.Contains(elsewhere, pkg) {
			for name, value := range names {
				code[pkg+"."+name] = value
			}
		}
	}
	for _, row := range tableRows(t, "protocol.md", 4) {
		values := strings.Split(strings.TrimSpace(row[1]), ", ")
		for i, name := range codeSpans(row[0]) {
			switch value, ok := code[name]; {
			case !limitName.MatchString(name):
			case !ok:
				t.Errorf("there is no limit %s", name)
			case value != nil && (i >= len(values) || !sameValue(value, values[i])):
				t.Errorf("%s is %s, and its row in protocol.md has%s", name, types.ExprString(value), row[1])
			}
			delete(code, name)
		}
	}
	for name, value := range code {
		if _, short, _ := strings.Cut(name, "."); value != nil && boundName.MatchString(short) {
			t.Errorf("%s has no row in the limits of protocol.md", name)
		}
	}
}
