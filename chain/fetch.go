package chain

import "weft/chain/gf256"

// A lookup is one term of a coded lookup: the slot that a place spends, and the
// Lagrange coefficient of that place's row at this node.
type lookup struct {
	slot   uint32
	weight byte
}

// fetcher returns the paper's fetch on this node's coded shard.
func (l *Ledger) fetcher() func([]lookup) Address {
	if l.rules.Lookup == LookupRow {
		return l.fetchByRow
	}
	rows := lookupRows(l.slots)
	tensor := make([]byte, AddressSize<<rows)
	for slot, coded := range l.shard {
		copy(tensor[int(slot)*AddressSize:], coded[:])
	}
	scratch := make([]byte, len(tensor))
	return func(terms []lookup) Address {
		if len(terms) == 0 {
			return Address{}
		}
		return fetchMultilinear(codedLookupMatrix(terms, rows), tensor, scratch)
	}
}

// fetchByRow is the inner product of the shard with a coded lookup row, which
// has one non-zero entry for each term.
func (l *Ledger) fetchByRow(terms []lookup) (fetched Address) {
	for _, term := range terms {
		coded := l.shard[term.slot]
		gf256.MulAdd(fetched[:], coded[:], term.weight)
	}
	return fetched
}

// codedLookupMatrix mixes the T×2 matrices that spell each slot's bits, highest first.
func codedLookupMatrix(terms []lookup, rows int) [][2]byte {
	u := make([][2]byte, rows)
	for _, term := range terms {
		for row := range u {
			u[row][term.slot>>(rows-1-row)&1] ^= term.weight
		}
	}
	return u
}

// fetchMultilinear contracts a 2×…×2 tensor of addresses with one row of u
// after another. It overwrites scratch, which is as long as the tensor.
func fetchMultilinear(u [][2]byte, tensor, scratch []byte) Address {
	for _, row := range u {
		half := len(tensor) / 2
		gf256.Combine(scratch[:half], row[:], [][]byte{tensor[:half], tensor[half:]})
		tensor, scratch = scratch[:half], scratch[half:]
	}
	return Address(tensor)
}
