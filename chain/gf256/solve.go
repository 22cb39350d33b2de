package gf256

// Solve finds an x that satisfies a linear system of any shape. Each equation
// is len(x) coefficients followed by its right-hand side. Solve overwrites and
// reorders the equations.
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
	for i := rank - 1; i >= 0; i-- {
		substitute(x, equations[i])
	}
	return rank, true
}

// eliminate moves an equation that uses the column to the front, and clears the
// column in the others. It reports whether there was such an equation.
func eliminate(equations [][]byte, column int) bool {
	for i, pivot := range equations {
		if pivot[column] == 0 {
			continue
		}
		equations[0], equations[i] = pivot, equations[0]
		scale := &products[Inv(pivot[column])]
		for _, equation := range equations[i+1:] {
			MulAdd(equation, pivot, scale[equation[column]])
		}
		return true
	}
	return false
}

// substitute solves an equation for its first unknown, given the later ones.
func substitute(x, equation []byte) {
	lead := 0
	for equation[lead] == 0 {
		lead++
	}
	sum := equation[len(x)]
	for j := lead + 1; j < len(x); j++ {
		sum ^= Mul(equation[j], x[j])
	}
	x[lead] = Div(sum, equation[lead])
}
