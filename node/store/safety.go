package store

import (
	"bytes"
	"errors"

	"weft/chain"
	"weft/node/consensus"
)

const (
	heldBucket = "held" // header hash → heldHeader
	// outgoingBucket holds bare bytes. They are nearly all that a node writes, and
	// an encoding would copy them once more.
	outgoingBucket = "outgoing" // header hash → outgoing strip, unless that is empty
)

type heldHeader struct {
	Header      *chain.Header `cbor:"1,keyasint"`
	Incoming    []byte        `cbor:"2,keyasint,omitempty"`
	OutgoingSum uint32        `cbor:"3,keyasint"`
}

var recordKey = []byte("record")

// Lost reports that the safety record went missing at some time. The node may
// have signed things that it no longer knows of, so it must not vote.
func (s *Store) Lost() bool { return s.label.Lost }

// Forgive is the operator's override of Lost. Until the chain has moved on, the
// node counts against f.
func (s *Store) Forgive() error {
	s.label.Lost = false
	return Enrol(s.files.Safety, s.label.ChainID, s.label.Node)
}

// Safety reads the safety record.
func (s *Store) Safety() (consensus.Record, []consensus.Held, error) {
	record, err := get[consensus.Record](s.files.Safety, stateBucket, recordKey)
	if err != nil || record == nil {
		return consensus.Record{}, nil, err
	}
	headers, err := all[heldHeader](s.files.Safety, heldBucket)
	if err != nil {
		return consensus.Record{}, nil, err
	}
	held := make([]consensus.Held, len(headers))
	for i, h := range headers {
		held[i] = consensus.Held{Header: h.Header, Strips: chain.Strips{Incoming: h.Incoming}}
		if held[i].Strips.Outgoing, err = s.outgoing(h); err != nil {
			return consensus.Record{}, nil, err
		}
	}
	return *record, held, nil
}

func (s *Store) outgoing(h heldHeader) (strip []byte, err error) {
	if h.Header == nil {
		return nil, damaged(s.files.Safety, "it holds strips without their header")
	}
	hash := h.Header.Hash()
	err = s.files.Safety.Scan(outgoingBucket, hash[:], false, func(key, value []byte) bool {
		if bytes.Equal(key, hash[:]) {
			strip = bytes.Clone(value)
		}
		return false
	})
	if checksum(hash[:], strip) != h.OutgoingSum {
		err = errors.Join(err, damaged(s.files.Safety, "the strip for height %d fails its checksum", h.Header.Height))
	}
	return strip, err
}

// Save stores a replica's effects: the blocks first, since the record then lets go of their strips.
func (s *Store) Save(save consensus.Save) error {
	if err := s.saveBlocks(save.Blocks); err != nil {
		return err
	}
	var changes []Change
	if save.Record != nil {
		changes = append(changes, put(stateBucket, recordKey, save.Record))
	}
	for _, held := range save.Hold {
		hash := held.Header.Hash()
		outgoing := held.Strips.Outgoing
		changes = append(changes, put(heldBucket, hash[:], heldHeader{held.Header, held.Strips.Incoming, checksum(hash[:], outgoing)}))
		if len(outgoing) > 0 {
			changes = append(changes, Change{outgoingBucket, hash[:], outgoing})
		}
	}
	for _, hash := range save.Release {
		changes = append(changes, Change{Bucket: heldBucket, Key: hash[:]}, Change{Bucket: outgoingBucket, Key: hash[:]})
	}
	return write(s.files.Safety, changes)
}

func write(f File, changes []Change) error {
	if len(changes) == 0 {
		return nil
	}
	return f.Write(changes)
}
