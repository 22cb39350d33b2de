package gf256

//go:generate go run -C asmgen .

// A kernel is an implementation of four routines, which trust their callers to
// have checked the shapes:
//
//   - mulAdd(dst, src, c) and combine(dst, coefficients, sources) are [MulAdd]
//     and [Combine], for at least one source. They may leave a tail of under 16
//     bytes to the portable code, and return the length that they did.
//   - sumRows(dst, scalars, stride, rows, n, quadratic) is [AccumulateEach], or
//     [Quadratic], for n ≥ 1 and from 1 to maxWidth vectors.
//   - clearColumn(equations, pivot, column) adds equation[column]·pivot to each
//     equation. The pivot is zero before the column.
//
// The choice is a switch and not a table of functions, because an indirect call
// would move every caller's buffers to the heap.
type kernel uint8

const (
	portable kernel = iota
	avx2
	gfni
	neon
)

var kernels = [...]struct {
	name     string
	maxWidth int // how many sums of rows fit its registers
}{
	portable: {"portable", 1},
	avx2:     {"avx2", 4},
	gfni:     {"gfni", 9},
	neon:     {"neon", 4},
}

var active = supported()[0]

// Kernel names the vector code in use: "gfni" (with AVX-512), "avx2", "neon" or
// "portable". That is the fastest that the CPU has and GODEBUG leaves on.
func Kernel() string { return kernels[active].name }
