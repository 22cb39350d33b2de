package main

import "fmt"

// neon multiplies 16 bytes by a scalar with two table look-ups, as avx2 does.
//
//	V0-V15  sums
//	V16-V19 low nibbles
//	V20-V23 high nibbles
//	V24,V25 the scalar's two tables
//	V26,V27 scratch
//	V31     0x0F in every byte
//	R0      dst
//	R1      src, coefficients or scalars
//	R2      bytes of dst, or rows of the current sum
//	R8      the table of multipliers
//	R9      the current scalar
func neon(a *asm) {
	neonMulAdd(a)
	neonCombine(a)
	neonSumRows(a)
}

// neonBlocks are the numbers of registers that mulAdd and combine take at once.
var neonBlocks = []int{4, 1}

func neonStart(a *asm, name, frame string) {
	a.text(name+"NEON", frame)
	a.op("MOVD $·nibbleProducts(SB), R8")
	a.op("VMOVI $15, V31.B16")
}

// neonList names count registers in a row.
func neonList(first, count int) string {
	list := fmt.Sprintf("[V%d.B16", first)
	for r := first + 1; r < first+count; r++ {
		list += fmt.Sprintf(", V%d.B16", r)
	}
	return list + "]"
}

func neonZero(a *asm, first, count int) {
	for r := first; r < first+count; r++ {
		a.op("VMOVI $0, V%d.B16", r)
	}
}

// neonTables loads the tables of the scalar in R9.
func neonTables(a *asm) {
	a.op("ADD R9<<5, R8, R9")
	a.op("VLD1 (R9), %s", neonList(24, 2))
}

// neonSplit cuts count registers into nibbles.
func neonSplit(a *asm, first, count int) {
	for r := range count {
		a.op("VUSHR $4, V%d.B16, V%d.B16", first+r, 20+r)
		a.op("VAND V31.B16, V%d.B16, V%d.B16", first+r, 16+r)
	}
}

// neonAddProduct adds the scalar times the nibbles to count sums.
func neonAddProduct(a *asm, first, count int) {
	for r := range count {
		a.op("VTBL V%d.B16, [V24.B16], V26.B16", 16+r)
		a.op("VTBL V%d.B16, [V25.B16], V27.B16", 20+r)
		a.op("VEOR V27.B16, V26.B16, V26.B16")
		a.op("VEOR V26.B16, V%[1]d.B16, V%[1]d.B16", first+r)
	}
}

// neonEachBlock runs body, for so many registers, until under 16 bytes are left.
func neonEachBlock(a *asm, body func(count int)) {
	for _, count := range neonBlocks {
		a.label("block%d", count)
		a.op("CMP $%d, R2", 16*count)
		a.op("BLT under%d", count)
		body(count)
		a.op("VST1.P %s, %d(R0)", neonList(0, count), 16*count)
		a.op("SUB $%d, R2", 16*count)
		a.op("B block%d", count)
		a.label("under%d", count)
	}
	a.op("RET")
}

func neonMulAdd(a *asm) {
	neonStart(a, "mulAdd", mulAddFrame)
	a.op("MOVD dst_base+0(FP), R0")
	a.op("MOVD dst_len+8(FP), R2")
	a.op("MOVD src_base+24(FP), R1")
	a.op("MOVBU c+48(FP), R9")
	neonTables(a)
	neonEachBlock(a, func(count int) {
		a.op("VLD1.P %d(R1), %s", 16*count, neonList(16, count))
		a.op("VLD1 (R0), %s", neonList(0, count))
		neonSplit(a, 16, count)
		neonAddProduct(a, 0, count)
	})
}

// neonCombine keeps the sources in R3, their number in R4, and the offset into
// each of them in R5.
func neonCombine(a *asm) {
	neonStart(a, "combine", combineFrame)
	a.op("MOVD dst_base+0(FP), R0")
	a.op("MOVD dst_len+8(FP), R2")
	a.op("MOVD coefficients_base+24(FP), R1")
	a.op("MOVD sources_base+48(FP), R3")
	a.op("MOVD sources_len+56(FP), R4")
	a.op("MOVD ZR, R5")
	neonEachBlock(a, func(count int) {
		neonZero(a, 0, count)
		a.op("MOVD R3, R6")
		a.op("MOVD ZR, R7")
		a.label("source%d", count)
		a.op("MOVBU (R1)(R7), R9")
		neonTables(a)
		a.op("MOVD.P 24(R6), R10")
		a.op("ADD R5, R10")
		a.op("VLD1 (R10), %s", neonList(16, count))
		neonSplit(a, 16, count)
		neonAddProduct(a, 0, count)
		a.op("ADD $1, R7")
		a.op("CMP R4, R7")
		a.op("BLT source%d", count)
		a.op("ADD $%d, R5", 16*count)
	})
}

// neonSumRows keeps the rows in R3, the stride in R4, the quadratic flag in R5,
// and the sum of vector v in the four registers from V4v.
func neonSumRows(a *asm) {
	const maxWidth = 4
	neonStart(a, "sumRows", sumRowsFrame)
	a.op("MOVD dst+0(FP), R0")
	a.op("MOVD width+8(FP), R9")
	a.op("MOVD scalars+16(FP), R1")
	a.op("MOVD stride+24(FP), R4")
	a.op("MOVD rows+32(FP), R3")
	a.op("MOVD n+40(FP), R2")
	a.op("MOVBU quadratic+48(FP), R5")
	for width := maxWidth; width > 1; width-- {
		a.op("CMP $%d, R9", width)
		a.op("BEQ width%d", width)
	}
	for width := 1; width <= maxWidth; width++ {
		a.label("width%d", width)
		neonSum(a, width)
		a.op("CBZ R5, flush%d", width)
		neonEachScalar(a, "R1", width, func(v int) {
			neonSplit(a, 4*v, 4)
			neonZero(a, 4*v, 4)
			neonAddProduct(a, 4*v, 4)
		})
		a.label("flush%d", width)
		a.op("MOVD R0, R10")
		for v := range width {
			a.op("VLD1 (R10), %s", neonList(16, 4))
			for r := range 4 {
				a.op("VEOR V%d.B16, V%[2]d.B16, V%[2]d.B16", 4*v+r, 16+r)
			}
			a.op("VST1.P %s, 64(R10)", neonList(16, 4))
		}
		a.op("CBZ R5, done")
		a.op("ADD $1, R1")
		a.op("SUB $1, R2")
		a.op("CBNZ R2, width%d", width)
		a.op("B done")
	}
	a.label("done")
	a.op("RET")
}

func neonSum(a *asm, width int) {
	neonZero(a, 0, 4*width)
	a.op("MOVD R1, R6")
	a.op("MOVD R2, R7")
	a.label("row%d", width)
	a.op("VLD1.P 64(R3), %s", neonList(16, 4))
	neonSplit(a, 16, 4)
	neonEachScalar(a, "R6", width, func(v int) { neonAddProduct(a, 4*v, 4) })
	a.op("ADD $1, R6")
	a.op("SUB $1, R7")
	a.op("CBNZ R7, row%d", width)
}

// neonEachScalar runs body with the tables of each vector's scalar, of which
// the first is at the address in the given register.
func neonEachScalar(a *asm, first string, width int, body func(v int)) {
	a.op("MOVD %s, R10", first)
	for v := range width {
		if v > 0 {
			a.op("ADD R4, R10")
		}
		a.op("MOVBU (R10), R9")
		neonTables(a)
		body(v)
	}
}
