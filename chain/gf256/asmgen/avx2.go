package main

import "fmt"

// avx2 multiplies 32 bytes by a scalar with two shuffles, which look up the
// products of the low and of the high nibbles.
//
//	Y0-Y7   sums
//	Y8-Y11  nibbles
//	Y12,Y13 the scalar's two tables
//	Y14     scratch
//	Y15     0x0F in every byte
func avx2(a *asm) {
	avx2MulAdd(a)
	avx2Combine(a)
	a.sumRows(rowKernel{
		name: "AVX2", table: "nibbleProducts", maxWidth: 4,
		setup: func() { avx2Mask(a) },
		sum:   func(width int) { avx2Sum(a, width) },
		scale: func(v int) {
			avx2Tables(a)
			for _, sum := range []int{2 * v, 2*v + 1} {
				avx2Split(a, "Y", fmt.Sprint("Y", sum), 8)
				avx2Zero(a, sum)
				avx2AddProduct(a, "Y", 8, sum)
			}
		},
		flush: func(v int) {
			for _, sum := range []int{2 * v, 2*v + 1} {
				a.op("VPXOR %d(DI), Y%[2]d, Y%[2]d", 32*sum, sum)
				a.op("VMOVDQU Y%d, %d(DI)", sum, 32*sum)
			}
		},
	})
}

// avx2Mask loads 0x0F from the table of 1, as the product 1·15.
func avx2Mask(a *asm) { a.op("VPBROADCASTB 47(R8), Y15") }

func avx2Zero(a *asm, r int) { a.op("VPXOR X%[1]d, X%[1]d, X%[1]d", r) }

// avx2Tables loads the tables of the scalar in AX.
func avx2Tables(a *asm) {
	a.op("SHLL $5, AX")
	a.op("VBROADCASTI128 (R8)(AX*1), Y12")
	a.op("VBROADCASTI128 16(R8)(AX*1), Y13")
}

// avx2Split puts the nibbles of src in registers low and low+1 of size X or Y.
func avx2Split(a *asm, size, src string, low int) {
	a.op("VMOVDQU %s, %s%d", src, size, low)
	a.op("VPSRLQ $4, %[1]s%[2]d, %[1]s%[3]d", size, low, low+1)
	for _, r := range []int{low, low + 1} {
		a.op("VPAND %[1]s15, %[1]s%[2]d, %[1]s%[2]d", size, r)
	}
}

// avx2AddProduct adds the scalar times what avx2Split left at low to a sum.
func avx2AddProduct(a *asm, size string, low, sum int) {
	for half := range 2 {
		a.op("VPSHUFB %[1]s%[2]d, %[1]s%[3]d, %[1]s14", size, low+half, 12+half)
		a.op("VPXOR %[1]s14, %[1]s%[2]d, %[1]s%[2]d", size, sum)
	}
}

func avx2MulAdd(a *asm) {
	a.mulAddStart("AVX2", "nibbleProducts")
	avx2Mask(a)
	avx2Tables(a)
	for i, size := range []string{"Y", "X"} {
		a.mulAddLoop(32>>i, func() {
			avx2Split(a, size, "(SI)", 8)
			a.op("VMOVDQU (DI), %s0", size)
			avx2AddProduct(a, size, 8, 0)
			a.op("VMOVDQU %s0, (DI)", size)
		})
	}
	a.ret()
}

func avx2Combine(a *asm) {
	a.combineStart("AVX2", "nibbleProducts")
	avx2Mask(a)
	for _, block := range []struct {
		size             string
		bytes, registers int
	}{{"Y", 128, 4}, {"Y", 32, 1}, {"X", 16, 1}} {
		a.label("block%d", block.bytes)
		a.op("CMPQ CX, $%d", block.bytes)
		a.op("JB under%d", block.bytes)
		for r := range block.registers {
			avx2Zero(a, r)
		}
		a.eachSource(fmt.Sprint("source", block.bytes), func() {
			avx2Tables(a)
			for r := range block.registers {
				avx2Split(a, block.size, fmt.Sprintf("%d(R13)(DX*1)", 32*r), 8)
				avx2AddProduct(a, block.size, 8, r)
			}
		})
		for r := range block.registers {
			a.op("VMOVDQU %s%d, %d(DI)(DX*1)", block.size, r, 32*r)
		}
		a.op("ADDQ $%d, DX", block.bytes)
		a.op("SUBQ $%d, CX", block.bytes)
		a.op("JMP block%d", block.bytes)
		a.label("under%d", block.bytes)
	}
	a.ret()
}

// avx2Sum keeps the sum of vector v in Y2v and Y2v+1. A row is split into
// nibbles once for all the vectors.
func avx2Sum(a *asm, width int) {
	for r := range 2 * width {
		avx2Zero(a, r)
	}
	a.op("PCALIGN $32")
	a.label("row%d", width)
	avx2Split(a, "Y", "(BX)", 8)
	avx2Split(a, "Y", "32(BX)", 10)
	for v := range width {
		a.op("MOVBLZX %s, AX", scalar(v))
		avx2Tables(a)
		avx2AddProduct(a, "Y", 8, 2*v)
		avx2AddProduct(a, "Y", 10, 2*v+1)
	}
	a.nextRows(width, 1)
	a.op("DECQ R12")
	a.op("JNZ row%d", width)
}
