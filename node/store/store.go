// Package store keeps a node's state in three files, so that each can be lost
// or deleted without the others:
//
//   - safety.db: what it has signed and the strips it voted for (safety.go);
//   - chain.db: decided blocks and all that follows from them, which peers can
//     supply again (blocks.go, readings.go);
//   - payments.db: the transactions that it accepted as an entry (payments.go).
//
// Every write is on disk when it returns, and every read checks a checksum.
package store

import (
	"errors"
	"fmt"
	"sync/atomic"

	"weft/chain"
)

// Version is the format of the files that this release writes.
const Version = 1

// stateBucket holds a file's single values, under the keys below.
const stateBucket = "state"

var labelKey = []byte("label")

// label says whose a file is.
type label struct {
	Version int        `cbor:"1,keyasint"`
	ChainID chain.Hash `cbor:"2,keyasint"`
	Node    int        `cbor:"3,keyasint"`
	// Lost marks a safety file that took the place of a missing one.
	Lost bool `cbor:"4,keyasint,omitempty"`
}

// Files are the three files of a node.
type Files struct{ Safety, Chain, Payments File }

// Store is a node's stored state. One goroutine writes, and any may read.
type Store struct {
	files Files
	label label
	// statuses counts those ever written to the payments file.
	statuses atomic.Uint64
}

// Enrol labels an empty safety file as that of a node that has never signed anything.
func Enrol(safety File, chainID chain.Hash, node int) error {
	return safety.Write([]Change{put(stateBucket, labelKey, label{Version: Version, ChainID: chainID, Node: node})})
}

// New checks that the files are this node's, and labels those that are empty.
func New(files Files, chainID chain.Hash, node int) (*Store, error) {
	s := &Store{files: files, label: label{Version: Version, ChainID: chainID, Node: node}}
	var blank []File
	for _, f := range s.each() {
		found, err := get[label](f, stateBucket, labelKey)
		switch {
		case err != nil:
			return nil, err
		case found == nil:
			blank = append(blank, f)
		case found.Version > Version:
			return nil, fmt.Errorf("%s has format version %d, from a newer release; this one reads version %d", f.Name(), found.Version, Version)
		case found.ChainID != chainID:
			return nil, fmt.Errorf("%s belongs to another genesis: its chain id is %.16s…, and the genesis has %.16s…", f.Name(), found.ChainID, chainID)
		case found.Node != node:
			return nil, fmt.Errorf("%s belongs to node %d, and the keys to node %d", f.Name(), found.Node, node)
		}
		if f == files.Safety {
			s.label.Lost = found == nil || found.Lost
		}
	}
	for _, f := range blank {
		fresh := s.label
		fresh.Lost = f == files.Safety
		if err := f.Write([]Change{put(stateBucket, labelKey, fresh)}); err != nil {
			return nil, err
		}
	}
	statuses, err := number(files.Payments, stateBucket, statusCountKey)
	if err != nil {
		return nil, err
	}
	s.statuses.Store(statuses)
	return s, nil
}

func (s *Store) each() []File { return []File{s.files.Safety, s.files.Chain, s.files.Payments} }

// Size is the bytes in use, in all three files.
func (s *Store) Size() (total int64) {
	for _, f := range s.each() {
		total += f.Size()
	}
	return total
}

// Close closes the files.
func (s *Store) Close() (err error) {
	for _, f := range s.each() {
		err = errors.Join(err, f.Close())
	}
	return err
}
