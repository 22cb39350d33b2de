// Package gf256 is arithmetic in GF(2⁸) modulo x⁸+x⁴+x³+x²+1. One element is
// one byte, and addition is XOR.
//
// [Mul], [Inv] and [Div] work on elements; [Add], [MulAdd] and [Combine] on
// vectors; [Accumulate], [AccumulateEach] and [Quadratic] on tables of 64-byte
// rows; and [Solve] on linear systems. All but the first three run on the vector
// instructions that [Kernel] names. Nothing here allocates or runs in constant
// time, and arguments of the wrong shape cause a panic.
package gf256

// modulus is the field polynomial. The element x, which is 2, generates the
// multiplicative group.
const modulus = 0x11D

// products[a][b] is a·b, and inverses[a] is 1/a.
var products, inverses = fieldTables()

func fieldTables() (*[256][256]byte, *[256]byte) {
	var power [2 * 255]byte
	for i, x := 0, 1; i < len(power); i++ {
		power[i] = byte(x)
		if x <<= 1; x > 0xFF {
			x ^= modulus
		}
	}
	product, inverse := new([256][256]byte), new([256]byte)
	for i, a := range power[:255] {
		inverse[a] = power[255-i]
		for j, b := range power[:255] {
			product[a][b] = power[i+j]
		}
	}
	return product, inverse
}

// Mul returns a·b.
func Mul(a, b byte) byte { return products[a][b] }

// Inv returns 1/a. It panics if a is zero.
func Inv(a byte) byte {
	if a == 0 {
		panic("gf256: division by zero")
	}
	return inverses[a]
}

// Div returns a/b. It panics if b is zero.
func Div(a, b byte) byte { return Mul(a, Inv(b)) }
