package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"weft/chain"
)

const (
	safetyName   = "safety.db"
	chainName    = "chain.db"
	paymentsName = "payments.db"
)

// Create makes a new node's data folder, with a safety record that lets it vote.
func Create(dir string, chainID chain.Hash, node int) error {
	path := filepath.Join(dir, safetyName)
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s already exists", path)
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	safety, err := openBolt(path)
	if err != nil {
		return err
	}
	return errors.Join(Enrol(safety, chainID, node), safety.Close())
}

// Open opens a node's data folder, and locks it. A file that is missing starts
// empty: for the safety record, see [Store.Lost].
func Open(dir string, chainID chain.Hash, node int) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	var files []File
	var err error
	for _, name := range []string{safetyName, chainName, paymentsName} {
		var f File
		if f, err = openBolt(filepath.Join(dir, name)); err != nil {
			break
		}
		files = append(files, f)
	}
	if err == nil {
		var s *Store
		if s, err = New(Files{files[0], files[1], files[2]}, chainID, node); err == nil {
			return s, nil
		}
	}
	for _, f := range files {
		err = errors.Join(err, f.Close())
	}
	return nil, err
}

// Wipe deletes a stopped node's decided blocks, which it will repair. The
// safety record and the payments that it accepted stay.
func Wipe(dir string) error {
	lock, err := openBolt(filepath.Join(dir, safetyName))
	if err != nil {
		return err
	}
	if err = os.Remove(filepath.Join(dir, chainName)); errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return errors.Join(err, lock.Close())
}
