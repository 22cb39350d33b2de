// Package home reads and writes the folder that one node lives in:
//
//	genesis.json  the same on every node
//	config.toml   where this node listens, and where the others are
//	keys.json     this node's secrets, and no other's
//	data/         its blocks and its safety record
//
// [CreateNetwork] writes the homes of a new network, and [Open] reads one.
package home

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"

	"weft/chain"
	"weft/chain/usertext"
)

const (
	genesisName = "genesis.json"
	configName  = "config.toml"
	keysName    = "keys.json"
	dataName    = "data"
	nodePrefix  = "node"

	// maxFileBytes bounds a home's text files. The genesis of 255 nodes takes 200 KB.
	maxFileBytes = 64 << 20
)

// Home is a node's folder, read and checked.
type Home struct {
	Dir     string
	Genesis *chain.Genesis
	Secrets chain.Secrets
	Config  Config
}

// NodeDir is where [CreateNetwork] puts a node's home.
func NodeDir(out string, node int) string {
	return filepath.Join(out, nodePrefix+strconv.Itoa(node))
}

// DataDir is the folder of the node's store.
func (h *Home) DataDir() string { return filepath.Join(h.Dir, dataName) }

// Open reads a home, and changes nothing in it. The error for a folder without
// a genesis matches [fs.ErrNotExist].
func Open(dir string) (*Home, error) {
	h := &Home{Dir: dir}
	var err error
	if h.Genesis, err = load(dir, genesisName, chain.ParseGenesis); errors.Is(err, fs.ErrNotExist) {
		return nil, notAHome(dir)
	} else if err != nil {
		return nil, err
	}
	if out := filepath.Dir(filepath.Clean(dir)); unfinished(out, dir) {
		return nil, &problem{
			message: fmt.Sprintf("%s is part of a network that was never written to the end", dir),
			hint:    fmt.Sprintf("run \"weft init --out %s\" again", out),
		}
	}
	h.Secrets, err = load(dir, keysName, func(data []byte) (chain.Secrets, error) { return parseKeys(data, h.Genesis) })
	if err == nil {
		h.Config, err = load(dir, configName, func(data []byte) (Config, error) { return parseConfig(data, h.Genesis.Nodes) })
	}
	if missing, ok := errors.AsType[*fs.PathError](err); ok && errors.Is(err, fs.ErrNotExist) {
		// This must not pass for an empty folder, which a caller may go on to fill.
		return nil, &problem{message: missing.Path + " is missing", hint: "restore it from a copy of this node's home"}
	}
	if err != nil {
		return nil, err
	}
	return h, nil
}

// ExposedKeys returns the path of the key file if other users may read it.
func (h *Home) ExposedKeys() (string, bool) {
	path := filepath.Join(h.Dir, keysName)
	info, err := os.Stat(path)
	return path, err == nil && runtime.GOOS != "windows" && info.Mode().Perm()&0o077 != 0
}

func notAHome(dir string) error {
	hint := `"weft init --out DIR" writes the homes of a new network, DIR/node0 and so on`
	if first := NodeDir(dir, 0); exists(filepath.Join(first, genesisName)) {
		hint = "it holds a whole network: name one of its nodes, as in --home " + first
	}
	return &problem{fmt.Sprintf("%s is not a node's home: it has no %s", dir, genesisName), hint, fs.ErrNotExist}
}

// load parses one file of a home, and puts its path in any error.
func load[T any](dir, name string, parse func([]byte) (T, error)) (value T, err error) {
	path := filepath.Join(dir, name)
	data, err := readFile(path)
	if err != nil {
		return value, err
	}
	if value, err = parse(data); err != nil {
		return value, fmt.Errorf("%s: %w", path, err)
	}
	return value, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s is over the limit of %d MiB", path, maxFileBytes>>20)
	}
	return data, err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// decodeVersioned refuses a newer file as such, before its new keys can be called mistakes.
func decodeVersioned[T any](data []byte, current int, decode func([]byte) (T, error)) (value T, err error) {
	version := usertext.Version(data)
	if version > current {
		return value, &problem{
			message: fmt.Sprintf("it has version %d, from a newer release; this one reads version %d", version, current),
			hint:    "upgrade weft",
		}
	}
	if value, err = decode(data); err == nil && version < 1 {
		err = fmt.Errorf(`it has no valid "version": this release writes version %d`, current)
	}
	return value, err
}

// problem is an error with advice for the user.
type problem struct {
	message, hint string
	kind          error
}

func (p *problem) Error() string { return p.message }
func (p *problem) Hint() string  { return p.hint }
func (p *problem) Unwrap() error { return p.kind }
