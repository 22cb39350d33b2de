package consensus

import (
	"crypto/sha256"
	"math/bits"

	"weft/chain"
)

// tree is a Merkle tree over a row's entries, as a heap: the root is at 1, and
// the leaves fill the second half. One signature on the root then serves all N
// receivers, and the leader checks one for each voter, not N.
type tree []chain.Hash

func treeHeight(leaves int) int { return bits.Len(uint(leaves - 1)) }

func newTree(row [][]byte) tree {
	width := 1 << treeHeight(len(row))
	t := make(tree, 2*width)
	for j, entry := range row {
		t[width+j] = hashLeaf(j, entry)
	}
	for i := width - 1; i > 0; i-- {
		t[i] = hashPair(t[2*i], t[2*i+1])
	}
	return t
}

func (t tree) root() chain.Hash { return t[1] }

// path returns the siblings from leaf j up.
func (t tree) path(j int) []byte {
	var path []byte
	for i := len(t)/2 + j; i > 1; i /= 2 {
		path = append(path, t[i^1][:]...)
	}
	return path
}

// climb returns the root that an entry and a path of whole hashes lead to.
func climb(j int, entry, path []byte) chain.Hash {
	hash := hashLeaf(j, entry)
	for ; len(path) > 0; path, j = path[sha256.Size:], j/2 {
		if j%2 == 0 {
			hash = hashPair(hash, chain.Hash(path))
		} else {
			hash = hashPair(chain.Hash(path), hash)
		}
	}
	return hash
}

func hashLeaf(j int, entry []byte) chain.Hash {
	h := sha256.New()
	h.Write([]byte{0, byte(j)})
	h.Write(entry)
	return chain.Hash(h.Sum(nil))
}

func hashPair(left, right chain.Hash) chain.Hash {
	pair := [1 + 2*sha256.Size]byte{1}
	copy(pair[1:], left[:])
	copy(pair[1+sha256.Size:], right[:])
	return sha256.Sum256(pair[:])
}
