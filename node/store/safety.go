package store

import (
	"weft/node/consensus"
)

// heldBucket maps a header's hash to a [consensus.Held].
const heldBucket = "held"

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
	held, err := all[consensus.Held](s.files.Safety, heldBucket)
	return *record, held, err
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
		changes = append(changes, put(heldBucket, hash[:], held))
	}
	for _, hash := range save.Release {
		changes = append(changes, Change{Bucket: heldBucket, Key: hash[:]})
	}
	return write(s.files.Safety, changes)
}

func write(f File, changes []Change) error {
	if len(changes) == 0 {
		return nil
	}
	return f.Write(changes)
}
