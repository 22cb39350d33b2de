//go:build !(amd64 || arm64) || purego

package gf256

func supported() []kernel { return []kernel{portable} }

func mulAdd(_, _ []byte, _ byte) (done int) { return 0 }

func combine(_, _ []byte, _ [][]byte) (done int) { return 0 }

func sumRows(dst, scalars []byte, _ int, rows []byte, n int, quadratic bool) {
	sumRowsPortable(dst, scalars[:n], rows, quadratic)
}

func clearColumn(equations [][]byte, pivot []byte, column int) {
	clearColumnByRows(equations, pivot, column)
}
