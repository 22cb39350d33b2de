package main

// gfni multiplies 64 bytes by a scalar in one instruction, which applies the
// scalar's bit matrix to each byte.
func gfni(a *asm) {
	gfniMulAdd(a)
	gfniCombine(a)
	gfniClearColumn(a)
	a.sumRows(rowKernel{
		name: "GFNI", table: "bitMatrices", maxWidth: 9,
		setup:    func() {},
		shortcut: func(width int) { gfniTwoSums(a, width) },
		sum:      func(width int) { gfniSum(a, width) },
		scale:    func(v int) { a.op("VGF2P8AFFINEQB.BCST $0, (R8)(AX*8), Z%[1]d, Z%[1]d", v) },
		flush: func(v int) {
			a.op("VPXORQ %d(DI), Z%[2]d, Z%[2]d", 64*v, v)
			a.op("VMOVDQU64 Z%d, %d(DI)", v, 64*v)
		},
	})
}

func gfniMulAdd(a *asm) {
	a.mulAddStart("GFNI", "bitMatrices")
	a.op("VPBROADCASTQ (R8)(AX*8), Z0")
	// Whole registers go first: a load after a masked store has to wait for it.
	for i, r := range []string{"Z", "Y", "X"} {
		a.mulAddLoop(64>>i, func() {
			a.op("VMOVDQU64 (SI), %s1", r)
			a.op("VGF2P8AFFINEQB $0, %[1]s0, %[1]s1, %[1]s1", r)
			a.op("VPXORQ (DI), %[1]s1, %[1]s1", r)
			a.op("VMOVDQU64 %s1, (DI)", r)
		})
	}
	a.op("TESTQ CX, CX")
	a.op("JZ done")
	maskOfCX(a)
	a.op("VMOVDQU8.Z (SI), K1, X1")
	a.op("VMOVDQU8.Z (DI), K1, X2")
	a.op("VGF2P8AFFINEQB $0, X0, X1, X1")
	a.op("VPXOR X2, X1, X1")
	a.op("VMOVDQU8 X1, K1, (DI)")
	a.label("done")
	a.ret()
}

// maskOfCX sets the low CX bits of K1, for CX up to 255.
func maskOfCX(a *asm) {
	a.op("MOVQ $-1, AX")
	a.op("BZHIQ CX, AX, AX")
	a.op("KMOVQ AX, K1")
}

func gfniCombine(a *asm) {
	const registers = 4
	a.combineStart("GFNI", "bitMatrices")
	a.label("block")
	a.op("CMPQ CX, $%d", 64*registers)
	a.op("JB rest")
	for r := range registers {
		a.op("VPXOR X%[1]d, X%[1]d, X%[1]d", r)
	}
	a.eachSource("blockSource", func() {
		a.op("VPBROADCASTQ (R8)(AX*8), Z8")
		for r := range registers {
			a.op("VMOVDQU64 %d(R13)(DX*1), Z9", 64*r)
			a.op("VGF2P8AFFINEQB $0, Z8, Z9, Z9")
			a.op("VPXORQ Z9, Z%[1]d, Z%[1]d", r)
		}
	})
	for r := range registers {
		a.op("VMOVDQU64 Z%d, %d(DI)(DX*1)", r, 64*r)
	}
	a.op("ADDQ $%d, DX", 64*registers)
	a.op("SUBQ $%d, CX", 64*registers)
	a.op("JMP block")

	a.label("rest")
	a.op("TESTQ CX, CX")
	a.op("JLE done")
	maskOfCX(a)
	a.op("VPXOR X0, X0, X0")
	a.eachSource("restSource", func() {
		a.op("VMOVDQU8.Z (R13)(DX*1), K1, Z9")
		a.op("VGF2P8AFFINEQB.BCST $0, (R8)(AX*8), Z9, Z9")
		a.op("VPXORQ Z9, Z0, Z0")
	})
	a.op("VMOVDQU8 Z0, K1, (DI)(DX*1)")
	a.op("ADDQ $64, DX")
	a.op("SUBQ $64, CX")
	a.op("JMP rest")
	a.label("done")
	a.ret()
}

// gfniSum keeps the sum of vector v in Zv. It takes rows in pairs, so that one
// three-way XOR adds two products.
func gfniSum(a *asm, width int) {
	for v := range width {
		a.op("VPXOR X%[1]d, X%[1]d, X%[1]d", v)
	}
	a.op("SHRQ $1, R12")
	a.op("JCC even%d", width)
	a.op("VMOVDQU64 (BX), Z10")
	for v := range width {
		a.op("MOVBLZX %s, AX", scalar(v))
		a.op("VGF2P8AFFINEQB.BCST $0, (R8)(AX*8), Z10, Z%d", v)
	}
	a.nextRows(width, 1)
	a.label("even%d", width)
	a.op("TESTQ R12, R12")
	a.op("JZ summed%d", width)
	a.op("PCALIGN $32")
	a.label("pair%d", width)
	a.op("VMOVDQU64 (BX), Z10")
	a.op("VMOVDQU64 64(BX), Z11")
	for v := range width {
		twoScalars(a, v)
		a.op("VGF2P8AFFINEQB.BCST $0, (R8)(R13*8), Z10, Z12")
		a.op("VGF2P8AFFINEQB.BCST $0, (R8)(AX*8), Z11, Z13")
		a.op("VPTERNLOGQ $0x96, Z12, Z13, Z%d", v)
	}
	a.nextRows(width, 2)
	a.op("DECQ R12")
	a.op("JNZ pair%d", width)
	a.label("summed%d", width)
}

// twoScalars loads the next two scalars of vector v into R13 and AX.
func twoScalars(a *asm, v int) {
	a.op("MOVWLZX %s, AX", scalar(v))
	a.op("MOVBLZX AL, R13")
	a.op("SHRL $8, AX")
}

// gfniTwoSums does the sums of a quadratic map for i and i+1 together, in Zv
// and Z16+v, so that each matrix that is loaded serves two rows. It applies when
// the sum for i has an odd number of rows, three or more: after C(i,i), both
// sums then run over the same pairs of scalars.
func gfniTwoSums(a *asm, width int) {
	a.op("TESTB CX, quadratic+48(FP)")
	a.op("JZ single%d", width)
	a.op("CMPQ CX, $1")
	a.op("JEQ single%d", width)
	a.pointAtScalars(width)
	a.op("VMOVDQU64 (BX), Z10")
	for v := range width {
		a.op("MOVBLZX %s, AX", scalar(v))
		a.op("VGF2P8AFFINEQB.BCST $0, (R8)(AX*8), Z10, Z%d", v)
		a.op("VPXORQ X%[1]d, X%[1]d, X%[1]d", 16+v)
	}
	a.nextRows(width, 1)
	a.op("LEAQ -1(CX), R12")
	a.op("MOVQ R12, R15") // from C(i,j) to C(i+1,j)
	a.op("SHLQ $6, R15")
	a.op("PCALIGN $32")
	a.label("square%d", width)
	for r, at := range []string{"(BX)", "64(BX)", "(BX)(R15*1)", "64(BX)(R15*1)"} {
		a.op("VMOVDQU64 %s, Z%d", at, 10+r)
	}
	for v := range width {
		twoScalars(a, v)
		a.op("VPBROADCASTQ (R8)(R13*8), Z14")
		a.op("VPBROADCASTQ (R8)(AX*8), Z15")
		for i := range 2 {
			a.op("VGF2P8AFFINEQB $0, Z14, Z%d, Z30", 10+2*i)
			a.op("VGF2P8AFFINEQB $0, Z15, Z%d, Z31", 11+2*i)
			a.op("VPTERNLOGQ $0x96, Z30, Z31, Z%d", 16*i+v)
		}
	}
	a.nextRows(width, 2)
	a.op("SUBQ $2, R12")
	a.op("JNZ square%d", width)
	a.op("ADDQ R15, BX")
	a.pointAtScalars(width)
	for v := range width {
		twoScalars(a, v)
		a.op("VGF2P8AFFINEQB.BCST $0, (R8)(R13*8), Z%d, Z30", v)
		a.op("VGF2P8AFFINEQB.BCST $0, (R8)(AX*8), Z%d, Z31", 16+v)
		a.op("VPTERNLOGQ $0x96, %d(DI), Z31, Z30", 64*v)
		a.op("VMOVDQU64 Z30, %d(DI)", 64*v)
	}
	a.op("ADDQ $2, SI")
	a.op("SUBQ $2, CX")
	a.op("JMP width%d", width)
	a.label("single%d", width)
}

// gfniClearColumn goes through the equations once for each 64 bytes of the
// pivot, last to first, so that the column with the factors changes last.
func gfniClearColumn(a *asm) {
	a.text("clearColumnGFNI", "$0-56")
	a.op("MOVQ equations_base+0(FP), BX")
	a.op("MOVQ equations_len+8(FP), R10")
	a.op("MOVQ pivot_base+24(FP), SI")
	a.op("MOVQ pivot_len+32(FP), DX")
	a.op("MOVQ column+48(FP), R11")
	a.op("LEAQ ·bitMatrices(SB), R8")
	a.label("block")
	a.op("MOVQ DX, CX")
	a.op("SUBQ R11, CX")
	a.op("MOVL $64, AX")
	a.op("CMPQ CX, AX")
	a.op("CMOVQGT AX, CX")
	a.op("SUBQ CX, DX")
	maskOfCX(a)
	a.op("VMOVDQU8.Z (SI)(DX*1), K1, Z0")
	a.op("MOVQ BX, R9")
	a.op("MOVQ R10, R12")
	a.label("equation")
	a.op("MOVQ (R9), DI")
	a.op("MOVBLZX (DI)(R11*1), AX")
	a.op("VGF2P8AFFINEQB.BCST $0, (R8)(AX*8), Z0, Z1")
	a.op("VMOVDQU8.Z (DI)(DX*1), K1, Z2")
	a.op("VPXORQ Z2, Z1, Z1")
	a.op("VMOVDQU8 Z1, K1, (DI)(DX*1)")
	a.op("ADDQ $24, R9")
	a.op("DECQ R12")
	a.op("JNZ equation")
	a.op("CMPQ DX, R11")
	a.op("JNE block")
	a.ret()
}
