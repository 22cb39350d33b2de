package main

import "fmt"

// The two amd64 kernels share their use of the general registers:
//
//	DI      dst
//	SI      src, coefficients or scalars
//	CX      bytes of dst, or rows of the current sum
//	R8      the kernel's table of multipliers
//	R12     the counter of the inner loop
//	AX, R13 scratch

func (a *asm) ret() {
	a.op("VZEROUPPER")
	a.op("RET")
}

// mulAddStart leaves the multiplier in AX.
func (a *asm) mulAddStart(kernel, table string) {
	a.text("mulAdd"+kernel, mulAddFrame)
	a.op("MOVQ dst_base+0(FP), DI")
	a.op("MOVQ dst_len+8(FP), CX")
	a.op("MOVQ src_base+24(FP), SI")
	a.op("MOVBLZX c+48(FP), AX")
	a.op("LEAQ ·%s(SB), R8", table)
}

// mulAddLoop repeats body, which handles size bytes, while that many are left.
func (a *asm) mulAddLoop(size int, body func()) {
	a.op("CMPQ CX, $%d", size)
	a.op("JB under%d", size)
	a.label("loop%d", size)
	body()
	a.op("ADDQ $%d, SI", size)
	a.op("ADDQ $%d, DI", size)
	a.op("SUBQ $%d, CX", size)
	a.op("CMPQ CX, $%d", size)
	a.op("JAE loop%d", size)
	a.label("under%d", size)
}

// combineStart keeps the sources in BX, their number in R10, and the offset
// into each of them in DX.
func (a *asm) combineStart(kernel, table string) {
	a.text("combine"+kernel, combineFrame)
	a.op("MOVQ dst_base+0(FP), DI")
	a.op("MOVQ dst_len+8(FP), CX")
	a.op("MOVQ coefficients_base+24(FP), SI")
	a.op("MOVQ sources_base+48(FP), BX")
	a.op("MOVQ sources_len+56(FP), R10")
	a.op("LEAQ ·%s(SB), R8", table)
	a.op("XORL DX, DX")
}

// eachSource runs body with each source in R13 and its coefficient in AX.
func (a *asm) eachSource(name string, body func()) {
	a.op("MOVQ BX, R9")
	a.op("XORL R12, R12")
	a.label("%s", name)
	a.op("MOVQ (R9), R13")
	a.op("MOVBLZX (SI)(R12*1), AX")
	body()
	a.op("ADDQ $24, R9")
	a.op("INCQ R12")
	a.op("CMPQ R12, R10")
	a.op("JB %s", name)
}

// A rowKernel is what sumRows needs from an instruction set. Each function is
// for a given number of vectors, the width.
type rowKernel struct {
	name, table string
	maxWidth    int
	setup       func()
	shortcut    func(width int) // if not nil, may take some values of i off a quadratic map
	sum         func(width int) // sum R12 rows from BX into fresh registers, advancing BX
	scale       func(v int)     // multiply the sum of vector v by AX
	flush       func(v int)     // add the sum of vector v to dst
}

// sumRows writes one copy of the routine for each width, so that every sum
// stays in registers. The rows are in BX and the stride in DX.
func (a *asm) sumRows(k rowKernel) {
	a.text("sumRows"+k.name, sumRowsFrame)
	a.op("MOVQ dst+0(FP), DI")
	a.op("MOVQ width+8(FP), AX")
	a.op("MOVQ scalars+16(FP), SI")
	a.op("MOVQ stride+24(FP), DX")
	a.op("MOVQ rows+32(FP), BX")
	a.op("MOVQ n+40(FP), CX")
	a.op("LEAQ ·%s(SB), R8", k.table)
	k.setup()
	for width := k.maxWidth; width > 1; width-- {
		a.op("CMPQ AX, $%d", width)
		a.op("JEQ width%d", width)
	}
	for width := 1; width <= k.maxWidth; width++ {
		a.label("width%d", width)
		if k.shortcut != nil {
			k.shortcut(width)
		}
		a.pointAtScalars(width)
		a.op("MOVQ CX, R12")
		k.sum(width)
		a.op("CMPB quadratic+48(FP), $0")
		a.op("JEQ flush%d", width)
		a.pointAtScalars(width)
		for v := range width {
			a.op("MOVBLZX %s, AX", scalar(v))
			k.scale(v)
		}
		a.label("flush%d", width)
		for v := range width {
			k.flush(v)
		}
		a.op("CMPB quadratic+48(FP), $0")
		a.op("JEQ done")
		a.op("INCQ SI")
		a.op("DECQ CX")
		a.op("JNZ width%d", width)
		a.op("JMP done")
	}
	a.label("done")
	a.ret()
}

// pointAtScalars sets R9, R10 and R11, each of which reaches three vectors.
func (a *asm) pointAtScalars(width int) {
	a.op("MOVQ SI, R9")
	for r := 10; 3*(r-9) < width; r++ {
		a.op("LEAQ (R%d)(DX*2), R%d", r-1, r)
		a.op("ADDQ DX, R%d", r)
	}
}

// nextRows moves on by so many scalars and rows.
func (a *asm) nextRows(width, rows int) {
	for v := 0; v < width; v += 3 {
		a.op("ADDQ $%d, R%d", rows, 9+v/3)
	}
	a.op("ADDQ $%d, BX", 64*rows)
}

// scalar is the address of the current scalar of vector v.
func scalar(v int) string {
	return fmt.Sprintf("(R%d)%s", 9+v/3, [3]string{"", "(DX*1)", "(DX*2)"}[v%3])
}
