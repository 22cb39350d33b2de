package store

import (
	"weft/chain"
	"weft/node/consensus"
)

const (
	blockBucket  = "blocks" // height → consensus.Block
	hashBucket   = "hashes" // header hash → height
	ledgerBucket = "ledger" // checkpointKey → chain.Checkpoint
)

var (
	heightKey = []byte("height")
	// Each checkpoint has a bucket to itself, since bbolt rewrites a value's neighbours with it.
	checkpointKey = []byte("checkpoint")
)

func (s *Store) saveBlocks(blocks []consensus.Block) error {
	if len(blocks) == 0 {
		return nil
	}
	var changes []Change
	for _, b := range blocks {
		hash, height := b.Hash(), b.Header.Height
		changes = append(changes, put(blockBucket, numberKey(height), b), put(hashBucket, hash[:], height))
	}
	return s.files.Chain.Write(append(changes, put(stateBucket, heightKey, blocks[len(blocks)-1].Header.Height)))
}

// Height is that of the last stored block.
func (s *Store) Height() (uint64, error) { return number(s.files.Chain, stateBucket, heightKey) }

// HeightOf finds a block by its hash. It is 0 if there is none.
func (s *Store) HeightOf(hash chain.Hash) (uint64, error) {
	return number(s.files.Chain, hashBucket, hash[:])
}

// Block reads a block at a height from 1 to Height.
func (s *Store) Block(height uint64) (consensus.Block, error) {
	b, err := need[consensus.Block](s.files.Chain, blockBucket, height)
	if err == nil && (b.Header == nil || b.Header.Height != height) {
		err = damaged(s.files.Chain, "the block of height %d has the wrong header", height)
	}
	return b, err
}

// SaveLedger replaces the ledger's checkpoint.
func (s *Store) SaveLedger(c chain.Checkpoint) error {
	return s.files.Chain.Write([]Change{put(ledgerBucket, checkpointKey, c)})
}

// Ledger reads the ledger's checkpoint, or nil.
func (s *Store) Ledger() (*chain.Checkpoint, error) {
	return get[chain.Checkpoint](s.files.Chain, ledgerBucket, checkpointKey)
}
