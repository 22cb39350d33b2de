package gf256

import (
	"bytes"
	"slices"
	"testing"
)

func naiveDot(a, b []byte) (sum byte) {
	for i := range b {
		sum ^= naiveMul(a[i], b[i])
	}
	return sum
}

// system returns consistent equations of exactly the given rank: an echelon
// form with random gaps, mixed by steps that can be undone.
func (r noise) system(count, unknowns, rank int) [][]byte {
	solution, equations := r.bytes(unknowns), make([][]byte, count)
	lead := -1
	for i := range equations {
		equations[i] = make([]byte, unknowns+1)
		if i >= rank {
			continue
		}
		if lead++; unknowns-lead > rank-i {
			lead += int(r.Uint64() % 2)
		}
		copy(equations[i][lead:], r.bytes(unknowns-lead))
		equations[i][lead] |= 1
		equations[i][unknowns] = naiveDot(equations[i], solution)
	}
	for range 4 * count {
		if i, j := r.Uint64()%uint64(count), r.Uint64()%uint64(count); i != j {
			naiveMulAdd(equations[i], equations[j], byte(r.Uint64()))
			equations[i], equations[j] = equations[j], equations[i]
		}
	}
	return equations
}

func cloneSystem(equations [][]byte) (clone [][]byte) {
	for _, equation := range equations {
		clone = append(clone, slices.Clone(equation))
	}
	return clone
}

func TestSolve(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		r := newNoise()
		sizes := []int{0, 1, 2, 7, 16, 33, 64, 72, 130}
		for _, count := range sizes {
			for _, unknowns := range sizes {
				full := min(count, unknowns)
				checkSolve(t, r, r.system(count, unknowns, full), unknowns, full)
				checkSolve(t, r, r.system(count, unknowns, full/2), unknowns, full/2)
			}
		}
	})
}

func checkSolve(t *testing.T, r noise, equations [][]byte, unknowns, wantRank int) {
	t.Helper()
	start := r.bytes(unknowns)
	x := slices.Clone(start)
	if rank, ok := Solve(x, cloneSystem(equations)); rank != wantRank || !ok {
		t.Fatalf("%d×%d: Solve = %d, %t; want rank %d", len(equations), unknowns, rank, ok, wantRank)
	}
	contradiction := make([]byte, unknowns+1)
	contradiction[unknowns] = 1
	for i, equation := range equations {
		if naiveDot(equation, x) != equation[unknowns] {
			t.Fatalf("%d×%d: equation %d does not hold", len(equations), unknowns, i)
		}
		naiveMulAdd(contradiction, equation, 1)
	}
	kept := 0
	for i := range x {
		if x[i] == start[i] {
			kept++
		}
	}
	if kept < unknowns-wantRank {
		t.Fatalf("%d×%d: %d unknowns kept their values, but %d are free", len(equations), unknowns, kept, unknowns-wantRank)
	}
	copy(x, start)
	if _, ok := Solve(x, append(equations, contradiction)); ok || !bytes.Equal(x, start) {
		t.Fatalf("%d×%d: a contradiction was solved, or changed x", len(equations), unknowns)
	}
}

// BenchmarkSolve has the shape of signing.
func BenchmarkSolve(b *testing.B) {
	system := newNoise().system(64, 72, 64)
	x, equations := make([]byte, 72), cloneSystem(system)
	eachKernel(b, func(b *testing.B) {
		for b.Loop() {
			for i := range equations {
				copy(equations[i], system[i])
			}
			Solve(x, equations)
		}
	})
}
