package gf256

import "slices"

// Solve finds an x that satisfies a linear system of any shape. Each equation
// is len(x) coefficients followed by its right-hand side, in memory of its own.
// Solve overwrites the equations.
//
// It returns the rank of the coefficients, and whether there is a solution; if
// there is none, x is unchanged. An unknown that the system leaves free keeps
// the value that it has in x. So a Berlekamp-Welch decoder, whose system has
// many solutions when there are fewer errors than it allows for, passes zeros
// and reads ok; and a random x gives a uniformly random solution.
func Solve(x []byte, equations [][]byte) (rank int, ok bool) {
	n := len(x)
	for _, equation := range equations {
		if len(equation) != n+1 {
			panic("gf256: an equation needs one byte for each unknown, and one more")
		}
	}
	for column := 0; column < n && rank < len(equations); column++ {
		if eliminate(equations[rank:], column) {
			rank++
		}
	}
	for _, equation := range equations[rank:] {
		if equation[n] != 0 {
			return rank, false
		}
	}
	substitute(x, equations[:rank])
	return rank, true
}

// eliminate makes the column 1 in the first equation and 0 in the others. It
// reports false if no equation uses the column.
func eliminate(equations [][]byte, column int) bool {
	i := slices.IndexFunc(equations, func(equation []byte) bool { return equation[column] != 0 })
	if i < 0 {
		return false
	}
	// One addition stands for a swap and a division, even when i is 0.
	pivot := equations[0]
	MulAdd(pivot, equations[i], Div(pivot[column]^1, equations[i][column]))
	clearColumn(equations[1:], pivot, column)
	return true
}

// clearColumnByRows is clearColumn for kernels that have no routine for it.
func clearColumnByRows(equations [][]byte, pivot []byte, column int) {
	// Skip the pivot's zeros, but leave a multiple of 16 bytes, which has no slow tail.
	from := max(0, len(pivot)-(len(pivot)-column+15)&^15)
	for _, equation := range equations {
		MulAdd(equation[from:], pivot[from:], equation[column])
	}
}

// substitute solves equations in echelon form. It settles the unknowns from the
// last to the first, and moves each to the right-hand sides above it.
func substitute(x []byte, equations [][]byte) {
	n := len(x)
	for column := n - 1; len(equations) > 0; column-- {
		// Equation i leads in column i or later.
		last := len(equations) - 1
		if !slices.ContainsFunc(equations[last][last:column], func(c byte) bool { return c != 0 }) {
			x[column] = equations[last][n]
			equations = equations[:last]
		}
		times := &products[x[column]]
		for _, equation := range equations {
			equation[n] ^= times[equation[column]]
		}
	}
}
