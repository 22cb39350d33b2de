//go:build !purego

package gf256

import "golang.org/x/sys/cpu"

// supported lists the kernels that this CPU runs, the fastest first.
func supported() (list []kernel) {
	if x := &cpu.X86; x.HasAVX512GFNI && x.HasAVX512BW && x.HasAVX512VL && x.HasBMI2 {
		list = append(list, gfni)
	}
	if cpu.X86.HasAVX2 {
		list = append(list, avx2)
	}
	return append(list, portable)
}

// bitMatrices[c] is multiplication by c as the 8×8 matrix of VGF2P8AFFINEQB.
// That instruction serves any field polynomial; VGF2P8MULB serves only AES's.
//
//nolint:unused // the assembly reads it
var bitMatrices = func() (matrices [256]uint64) {
	for c := range matrices {
		for in := range 8 {
			for out := range 8 {
				matrices[c] |= uint64(products[c][1<<in]>>out&1) << (8*(7-out) + in)
			}
		}
	}
	return matrices
}()

func mulAdd(dst, src []byte, c byte) (done int) {
	switch active {
	case gfni:
		mulAddGFNI(dst, src, c)
		return len(dst)
	case avx2:
		mulAddAVX2(dst, src, c)
		return shuffled(len(dst))
	}
	return 0
}

func combine(dst, coefficients []byte, sources [][]byte) (done int) {
	switch active {
	case gfni:
		combineGFNI(dst, coefficients, sources)
		return len(dst)
	case avx2:
		combineAVX2(dst, coefficients, sources)
		return shuffled(len(dst))
	}
	return 0
}

func sumRows(dst, scalars []byte, stride int, rows []byte, n int, quadratic bool) {
	switch active {
	case gfni:
		sumRowsGFNI(&dst[0], len(dst)/RowSize, &scalars[0], stride, &rows[0], n, quadratic)
	case avx2:
		sumRowsAVX2(&dst[0], len(dst)/RowSize, &scalars[0], stride, &rows[0], n, quadratic)
	default:
		sumRowsPortable(dst, scalars[:n], rows, quadratic)
	}
}

func clearColumn(equations [][]byte, pivot []byte, column int) {
	if active == gfni && len(equations) > 0 {
		clearColumnGFNI(equations, pivot, column)
		return
	}
	clearColumnByRows(equations, pivot, column)
}

//go:noescape
func clearColumnGFNI(equations [][]byte, pivot []byte, column int)

//go:noescape
func mulAddGFNI(dst, src []byte, c byte)

//go:noescape
func combineGFNI(dst, coefficients []byte, sources [][]byte)

//go:noescape
func sumRowsGFNI(dst *byte, width int, scalars *byte, stride int, rows *byte, n int, quadratic bool)

//go:noescape
func mulAddAVX2(dst, src []byte, c byte)

//go:noescape
func combineAVX2(dst, coefficients []byte, sources [][]byte)

//go:noescape
func sumRowsAVX2(dst *byte, width int, scalars *byte, stride int, rows *byte, n int, quadratic bool)
