package gf256

// RowSize is the length of a row of a table: one AVX-512 register.
const RowSize = 64

// Accumulate sets dst += Σ scalars[i]·rows[64i:64i+64]. There is a row for each
// scalar; any further rows are ignored.
func Accumulate(dst *[RowSize]byte, scalars, rows []byte) {
	if len(rows) < len(scalars)*RowSize {
		panic("gf256: Accumulate needs a row for each scalar")
	}
	if len(scalars) > 0 {
		sumRows(dst[:], scalars, 0, rows, len(scalars), false)
	}
}

// AccumulateEach is [Accumulate] for many vectors of scalars, which share the
// cost of loading the rows. Vector v starts at scalars[v·stride] and has a
// scalar for each row; its sum is added to row v of dst.
func AccumulateEach(dst, scalars []byte, stride int, rows []byte) {
	if len(rows)%RowSize != 0 {
		panic("gf256: a table needs whole rows")
	}
	sumInGroups(dst, scalars, stride, rows, len(rows)/RowSize, false)
}

// Quadratic adds Σ x[i]·x[j]·C(i,j) to row v of dst, where x is the v-th of the
// vectors, which lie end to end and have n bytes each. The table holds the rows
// C(i,j) for i from 0 to n−1 and, inside that, j from i to n−1.
func Quadratic(dst, vectors []byte, n int, table []byte) {
	if n < 0 || len(table) != n*(n+1)/2*RowSize || len(vectors) != len(dst)/RowSize*n {
		panic("gf256: Quadratic needs a row of table for each pair, and a row of dst for each vector")
	}
	sumInGroups(dst, vectors, n, table, n, true)
}

// sumInGroups hands the vectors to the kernel in as few groups as it can take.
// The groups are of even size, since a narrow one waits on memory.
func sumInGroups(dst, scalars []byte, stride int, rows []byte, n int, quadratic bool) {
	count := len(dst) / RowSize
	if len(dst)%RowSize != 0 || stride < 0 || count > 0 && (count-1)*stride+n > len(scalars) {
		panic("gf256: each whole row of dst needs a vector of scalars")
	}
	if n == 0 {
		return
	}
	limit := kernels[active].maxWidth
	for v := 0; v < count; {
		width := count - v
		if width > limit {
			width /= (width + limit - 1) / limit
		}
		sumRows(dst[v*RowSize:][:width*RowSize], scalars[v*stride:], stride, rows, n, quadratic)
		v += width
	}
}
