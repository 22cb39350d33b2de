package gf256

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// naiveMul is the oracle: shift and add, with no table.
func naiveMul(a, b byte) (product byte) {
	for ; b != 0; b >>= 1 {
		product ^= a * (b & 1)
		a = a<<1 ^ 0x1D*(a>>7)
	}
	return product
}

func naiveMulAdd(dst, src []byte, c byte) {
	for i := range dst {
		dst[i] ^= naiveMul(src[i], c)
	}
}

// noise is a seeded source of test vectors.
type noise struct{ *rand.ChaCha8 }

func newNoise() noise { return noise{rand.NewChaCha8([32]byte{})} }

// bytes returns n random bytes at a random alignment.
func (r noise) bytes(n int) []byte {
	b := make([]byte, n+int(r.Uint64()%64))
	_, _ = r.Read(b)
	return b[len(b)-n:]
}

// matches runs an operation and its oracle on the same n random bytes, and
// reports whether they agree there and on the bytes to either side.
func (r noise) matches(n int, operation, oracle func(dst []byte)) bool {
	const margin = 64
	got := r.bytes(n + 2*margin)
	want := slices.Clone(got)
	operation(got[margin:][:n])
	oracle(want[margin:][:n])
	return bytes.Equal(got, want)
}

// runner is a test or a benchmark.
type runner[T any] interface{ Run(string, func(T)) bool }

func eachKernel[T runner[T]](t T, run func(T)) {
	defer func(k kernel) { active = k }(active)
	for _, active = range supported() {
		t.Run(Kernel(), run)
	}
}

func TestField(t *testing.T) {
	for pair := range 1 << 16 {
		a, b := byte(pair>>8), byte(pair)
		if got, want := Mul(a, b), naiveMul(a, b); got != want {
			t.Fatalf("%d·%d = %d, want %d", a, b, got, want)
		}
		if b != 0 && (naiveMul(Div(a, b), b) != a || naiveMul(Inv(b), b) != 1) {
			t.Fatalf("%d/%d = %d, and 1/%[2]d = %[4]d", a, b, Div(a, b), Inv(b))
		}
	}
}

func TestAddAndMulAdd(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		r := newNoise()
		for n := range 600 {
			src, c := r.bytes(n), byte(n)
			if !r.matches(n, func(d []byte) { Add(d, src) }, func(d []byte) { naiveMulAdd(d, src, 1) }) {
				t.Fatalf("Add is wrong for %d bytes", n)
			}
			if !r.matches(n, func(d []byte) { MulAdd(d, src, c) }, func(d []byte) { naiveMulAdd(d, src, c) }) {
				t.Fatalf("MulAdd is wrong for %d bytes", n)
			}
			if !r.matches(n, func(d []byte) { MulAdd(d, d, c) }, func(d []byte) { naiveMulAdd(d, d, c) }) {
				t.Fatalf("MulAdd is wrong for %d bytes in place", n)
			}
		}
	})
}

func TestCombine(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		r := newNoise()
		for n := range 600 {
			for _, count := range []int{0, 1, 2 + n%9} {
				coefficients, sources := r.bytes(count), make([][]byte, count)
				for i := range sources {
					sources[i] = r.bytes(n)
				}
				oracle := func(dst []byte) {
					clear(dst)
					for i, c := range coefficients {
						naiveMulAdd(dst, sources[i], c)
					}
				}
				if !r.matches(n, func(dst []byte) { Combine(dst, coefficients, sources) }, oracle) {
					t.Fatalf("wrong for %d sources of %d bytes", count, n)
				}
			}
		}
	})
}

func TestAccumulate(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		r := newNoise()
		for _, n := range []int{0, 1, 2, 3, 8, 33, 72, 96, 301} {
			for count := range 21 {
				stride := n + count%3
				scalars, rows := r.bytes(count*stride), r.bytes(n*RowSize)
				oracle := func(dst []byte) {
					for v := range len(dst) / RowSize {
						for i := range n {
							naiveMulAdd(dst[v*RowSize:][:RowSize], rows[i*RowSize:], scalars[v*stride+i])
						}
					}
				}
				if !r.matches(count*RowSize, func(dst []byte) { AccumulateEach(dst, scalars, stride, rows) }, oracle) {
					t.Fatalf("AccumulateEach is wrong for %d vectors of %d", count, n)
				}
				if count == 1 && !r.matches(RowSize, func(dst []byte) { Accumulate((*[64]byte)(dst), scalars[:n], rows) }, oracle) {
					t.Fatalf("Accumulate is wrong for %d scalars", n)
				}
			}
		}
	})
}

func TestQuadratic(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		r := newNoise()
		for _, n := range []int{0, 1, 2, 3, 4, 5, 10, 17} {
			for count := range 21 {
				vectors, table := r.bytes(count*n), r.bytes(n*(n+1)/2*RowSize)
				oracle := func(dst []byte) {
					for v := range count {
						x, rows := vectors[v*n:], table
						for i := range n {
							for j := i; j < n; j++ {
								naiveMulAdd(dst[v*RowSize:][:RowSize], rows, naiveMul(x[i], x[j]))
								rows = rows[RowSize:]
							}
						}
					}
				}
				if !r.matches(count*RowSize, func(dst []byte) { Quadratic(dst, vectors, n, table) }, oracle) {
					t.Fatalf("wrong for %d vectors of %d", count, n)
				}
			}
		}
	})
}

// The assembly checks no bounds, so a wrong shape must stop short of it.
func TestMisusePanics(t *testing.T) {
	of := func(n int) []byte { return make([]byte, n) }
	for name, misuse := range map[string]func(){
		"division by zero":     func() { Div(1, 0) },
		"short addend":         func() { Add(of(32), of(31)) },
		"short src":            func() { MulAdd(of(32), of(31), 2) },
		"short source":         func() { Combine(of(32), of(1), [][]byte{of(31)}) },
		"too few coefficients": func() { Combine(of(32), nil, [][]byte{of(32)}) },
		"too few rows":         func() { Accumulate(new([64]byte), of(2), of(127)) },
		"too few scalars":      func() { AccumulateEach(of(128), of(3), 2, of(128)) },
		"negative stride":      func() { AccumulateEach(of(128), of(4), -2, of(128)) },
		"short table":          func() { Quadratic(of(64), of(2), 2, of(128)) },
		"short equation":       func() { Solve(of(2), [][]byte{of(2)}) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			misuse()
		})
	}
}

func BenchmarkMulAdd(b *testing.B) {
	eachKernel(b, func(b *testing.B) {
		for _, n := range []int{16, 48, 5240} {
			b.Run(fmt.Sprint(n), func(b *testing.B) {
				dst, src := make([]byte, n), newNoise().bytes(n)
				b.SetBytes(int64(n))
				for b.Loop() {
					MulAdd(dst, src, 7)
				}
			})
		}
	})
}

// BenchmarkQuadratic has the shape of hashing a key. A byte is a multiplication.
func BenchmarkQuadratic(b *testing.B) {
	const n, count = 129, 35
	dst, vectors := make([]byte, count*RowSize), newNoise().bytes(count*n)
	table := slices.Clone(newNoise().bytes(n * (n + 1) / 2 * RowSize)) // aligned
	eachKernel(b, func(b *testing.B) {
		b.SetBytes(int64(count * len(table)))
		for b.Loop() {
			Quadratic(dst, vectors, n, table)
		}
	})
}
