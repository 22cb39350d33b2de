package home

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"

	"github.com/rogpeppe/go-internal/lockedfile"

	"weft/chain"
	"weft/node/store"
)

// Homes are written in the staging folder, then moved out with node 0 last. So
// a network is whole exactly when node0 is in place, and until then the staged
// node0 tells which homes belong to the broken attempt.
const (
	stagingName = ".weft-init"
	lockName    = ".weft-init.lock"
)

var nodeName = regexp.MustCompile(`^` + nodePrefix + `\d+$`)

// CreateNetwork writes out/node0 and so on, each with its own secrets only, and
// a new safety record. It overwrites nothing: the error for a folder that holds
// a home matches [fs.ErrExist]. It clears away what an interrupted call left.
func CreateNetwork(out string, g *chain.Genesis, secrets []chain.Secrets, configs []Config) error {
	if len(secrets) != g.Nodes || len(configs) != g.Nodes {
		return fmt.Errorf("%d nodes cannot have %d sets of keys and %d configs", g.Nodes, len(secrets), len(configs))
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	lock := filepath.Join(out, lockName)
	unlock, err := lockedfile.MutexAt(lock).Lock()
	if err != nil {
		return fmt.Errorf("cannot write in %s: %w", out, err)
	}
	defer os.Remove(lock)
	defer unlock()

	if err := rollBack(out); err != nil {
		return err
	}
	if err := checkVacant(out); err != nil {
		return err
	}
	if err := stage(filepath.Join(out, stagingName), g, secrets, configs); err != nil {
		return errors.Join(err, rollBack(out))
	}
	if err := publish(out, g.Nodes); err != nil {
		return errors.Join(err, rollBack(out))
	}
	return nil
}

func checkVacant(out string) error {
	entries, err := os.ReadDir(out)
	for _, entry := range entries {
		if nodeName.MatchString(entry.Name()) || entry.Name() == keysName {
			return occupied(filepath.Join(out, entry.Name()))
		}
	}
	return err
}

func occupied(path string) error {
	return &problem{path + " already exists, and a network is never overwritten", "choose another folder, or delete the old network yourself", fs.ErrExist}
}

func stage(staging string, g *chain.Genesis, secrets []chain.Secrets, configs []Config) error {
	genesis, err := json.MarshalIndent(g, "", "  ")
	if err != nil {
		return err
	}
	chainID := g.ID()
	for i := range g.Nodes {
		keys, err := json.MarshalIndent(newKeysFile(chainID, secrets[i]), "", "  ")
		if err != nil {
			return err
		}
		config, err := configs[i].encode()
		if err != nil {
			return err
		}
		dir := NodeDir(staging, i)
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return err
		}
		for _, file := range []struct {
			name string
			data []byte
			mode fs.FileMode
		}{
			{genesisName, append(genesis, '\n'), 0o644},
			{configName, config, 0o644},
			{keysName, append(keys, '\n'), 0o600},
		} {
			if err := writeNew(filepath.Join(dir, file.name), file.data, file.mode); err != nil {
				return err
			}
		}
		if err := store.Create(filepath.Join(dir, dataName), chainID, i); err != nil {
			return err
		}
		if err := syncDir(dir); err != nil {
			return err
		}
	}
	return syncDir(staging)
}

func publish(out string, nodes int) error {
	staging := filepath.Join(out, stagingName)
	for i := nodes - 1; i >= 0; i-- {
		if i == 0 {
			if err := syncDir(out); err != nil {
				return err
			}
		}
		if err := os.Rename(NodeDir(staging, i), NodeDir(out, i)); err != nil {
			return err
		}
	}
	return errors.Join(os.Remove(staging), syncDir(out))
}

// unfinished reports whether dir was moved into out by a call that never ended.
// Open refuses such a home, so it holds nothing that rollBack could lose.
func unfinished(out, dir string) bool {
	staged, err := readFile(filepath.Join(NodeDir(filepath.Join(out, stagingName), 0), genesisName))
	if err != nil || len(staged) == 0 {
		return false
	}
	moved, err := readFile(filepath.Join(dir, genesisName))
	return err == nil && bytes.Equal(staged, moved)
}

func rollBack(out string) error {
	entries, err := os.ReadDir(out)
	if err != nil {
		return err
	}
	staging := filepath.Join(out, stagingName)
	for _, entry := range entries {
		// A move, unlike a removal, cannot be cut short and leave half a home.
		if dir := filepath.Join(out, entry.Name()); nodeName.MatchString(entry.Name()) && unfinished(out, dir) {
			if err := os.Rename(dir, filepath.Join(staging, entry.Name())); err != nil {
				return err
			}
		}
	}
	return os.RemoveAll(staging)
}

func writeNew(path string, data []byte, mode fs.FileMode) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

func syncDir(path string) error {
	if runtime.GOOS == "windows" {
		return nil // a folder cannot be opened for writing there
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
