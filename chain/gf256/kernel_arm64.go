//go:build !purego

package gf256

// supported lists the kernels that this CPU runs. Every arm64 has NEON.
func supported() []kernel { return []kernel{neon, portable} }

func mulAdd(dst, src []byte, c byte) (done int) {
	if active != neon {
		return 0
	}
	mulAddNEON(dst, src, c)
	return shuffled(len(dst))
}

func combine(dst, coefficients []byte, sources [][]byte) (done int) {
	if active != neon {
		return 0
	}
	combineNEON(dst, coefficients, sources)
	return shuffled(len(dst))
}

func sumRows(dst, scalars []byte, stride int, rows []byte, n int, quadratic bool) {
	if active != neon {
		sumRowsPortable(dst, scalars[:n], rows, quadratic)
		return
	}
	sumRowsNEON(&dst[0], len(dst)/RowSize, &scalars[0], stride, &rows[0], n, quadratic)
}

func clearColumn(equations [][]byte, pivot []byte, column int) {
	clearColumnByRows(equations, pivot, column)
}

//go:noescape
func mulAddNEON(dst, src []byte, c byte)

//go:noescape
func combineNEON(dst, coefficients []byte, sources [][]byte)

//go:noescape
func sumRowsNEON(dst *byte, width int, scalars *byte, stride int, rows *byte, n int, quadratic bool)
