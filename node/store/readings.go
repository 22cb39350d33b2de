package store

import (
	"bytes"
	"encoding/binary"

	"weft/chain"
	"weft/node/explorer"
)

const (
	readingBucket = "readings" // height → explorer.Reading
	checksBucket  = "checks"   // height → a byte for each place: see SaveChecks
	touchBucket   = "touched"  // touchKey → nothing
	indexBucket   = "index"    // checkpointKey → explorer.Checkpoint
	// touchPrefix is how much of an address a key holds. A clash only costs reading a block in vain.
	touchPrefix = 12
)

var readKey = []byte("read")

func touchKey(owner chain.Address, height uint64) []byte {
	return binary.BigEndian.AppendUint64(bytes.Clone(owner[:touchPrefix]), height)
}

// Read is a block with places that an explorer has decoded.
type Read struct {
	Height uint64
	explorer.Reading
	// Touched holds the addresses that paid or were paid.
	Touched []chain.Address
}

// SaveReadings stores what an explorer has read, up to a height.
func (s *Store) SaveReadings(reads []Read, upTo uint64) error {
	var changes []Change
	for _, r := range reads {
		changes = append(changes, put(readingBucket, numberKey(r.Height), r.Reading))
		for _, owner := range r.Touched {
			changes = append(changes, Change{touchBucket, touchKey(owner, r.Height), []byte{}})
		}
	}
	return s.files.Chain.Write(append(changes, put(stateBucket, readKey, upTo)))
}

// ReadHeight is the height up to which readings are stored.
func (s *Store) ReadHeight() (uint64, error) { return number(s.files.Chain, stateBucket, readKey) }

// Reading implements [explorer.Shelf].
func (s *Store) Reading(height uint64) (explorer.Reading, error) {
	return need[explorer.Reading](s.files.Chain, readingBucket, height)
}

// Touched implements [explorer.Shelf].
func (s *Store) Touched(owner chain.Address, before uint64, limit int) (heights []uint64, err error) {
	from := touchKey(owner, before-1)
	err = s.files.Chain.Scan(touchBucket, from, true, func(key, _ []byte) bool {
		if len(key) != len(from) || !bytes.HasPrefix(key, owner[:touchPrefix]) {
			return false
		}
		heights = append(heights, binary.BigEndian.Uint64(key[touchPrefix:]))
		return len(heights) < limit
	})
	return heights, err
}

const (
	failedAddress = 1 << iota
	failedSignature
)

// SaveChecks stores a block's verdicts.
func (s *Store) SaveChecks(height uint64, checks []chain.Checks) error {
	packed := make([]byte, len(checks))
	for i, c := range checks {
		if !c.Address {
			packed[i] |= failedAddress
		}
		if !c.Signature {
			packed[i] |= failedSignature
		}
	}
	return s.files.Chain.Write([]Change{put(checksBucket, numberKey(height), packed)})
}

// Checks implements [explorer.Shelf].
func (s *Store) Checks(height uint64) (checks []chain.Checks, err error) {
	packed, err := get[[]byte](s.files.Chain, checksBucket, numberKey(height))
	if err != nil || packed == nil {
		return nil, err
	}
	for _, failed := range *packed {
		checks = append(checks, chain.Checks{Address: failed&failedAddress == 0, Signature: failed&failedSignature == 0})
	}
	return checks, nil
}

// SaveIndex replaces the index's checkpoint.
func (s *Store) SaveIndex(c explorer.Checkpoint) error {
	return s.files.Chain.Write([]Change{put(indexBucket, checkpointKey, c)})
}

// Index reads the index's checkpoint, or nil.
func (s *Store) Index() (*explorer.Checkpoint, error) {
	return get[explorer.Checkpoint](s.files.Chain, indexBucket, checkpointKey)
}
