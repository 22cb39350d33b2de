package lagrange

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/klauspost/reedsolomon"

	"weft/chain/gf256"
)

func randomVectors(random *rand.Rand, count, length int) [][]byte {
	vectors := make([][]byte, count)
	for i := range vectors {
		vectors[i] = make([]byte, length)
		for j := range vectors[i] {
			vectors[i][j] = byte(random.Uint32())
		}
	}
	return vectors
}

func randomPoints(random *rand.Rand, count int) []byte {
	points := make([]byte, count)
	for i, point := range random.Perm(fieldSize)[:count] {
		points[i] = byte(point)
	}
	return points
}

// naiveValues evaluates a polynomial from its coefficients, a byte at a time.
func naiveValues(coefficients [][]byte, points []byte) [][]byte {
	values := make([][]byte, len(points))
	for i, x := range points {
		values[i] = make([]byte, len(coefficients[0]))
		power := byte(1)
		for _, coefficient := range coefficients {
			for j, c := range coefficient {
				values[i][j] ^= gf256.Mul(c, power)
			}
			power = gf256.Mul(power, x)
		}
	}
	return values
}

func sameVectors(a, b [][]byte) bool { return slices.EqualFunc(a, b, bytes.Equal) }

func TestRowsMatchKnownAnswers(t *testing.T) {
	data, err := os.ReadFile("../testdata/vectors.json")
	if err != nil {
		t.Fatal(err)
	}
	var known struct {
		Rows map[string]string `json:"lagrange_4_shards"`
	}
	if err := json.Unmarshal(data, &known); err != nil {
		t.Fatal(err)
	}
	for _, node := range []int{0, 1, 15} {
		if got, want := hex.EncodeToString(NewCode(16, 4).Row(node)), known.Rows[fmt.Sprint("node", node)]; got != want {
			t.Errorf("node %d has row %s, want %s", node, got, want)
		}
	}
}

func TestInterpolateFollowsThePolynomial(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, count := range []int{1, 2, 7, 100, 256} {
		coefficients, points := randomVectors(random, count, 5), randomPoints(random, count)
		values := naiveValues(coefficients, points)
		for _, at := range append(randomPoints(random, 20), 0, points[0]) {
			got := randomVectors(random, 1, 5)
			if Interpolate(got[0], points, values, at); !sameVectors(got, naiveValues(coefficients, []byte{at})) {
				t.Fatalf("%d points: wrong value at %d", count, at)
			}
		}
	}
}

func TestEncodeGivesThePolynomialAtEachNode(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	everyPoint := randomPoints(random, fieldSize)
	slices.Sort(everyPoint)
	for _, shape := range [][2]int{{1, 1}, {1, 3}, {4, 1}, {7, 2}, {16, 4}, {64, 16}, {196, 49}, {255, 1}} {
		nodes, shards := shape[0], shape[1]
		code := NewCode(nodes, shards)
		for _, length := range []int{0, 1, 16, 48, 64, 129, 5240, 1 << 20 / nodes / shards * 3} {
			want := naiveValues(randomVectors(random, shards, length), everyPoint[:shards+nodes])
			plain, coded := want[:shards], [][]byte(nil)
			for i, encode := range []func(coded, plain [][]byte){code.Encode, code.encodeWithKernels, code.encodeWithLibrary} {
				coded = randomVectors(random, nodes, length)
				if encode(coded, plain); !sameVectors(coded, want[shards:]) {
					t.Fatalf("N=%d K=%d: encoder %d is wrong at length %d", nodes, shards, i, length)
				}
			}
			node := random.IntN(nodes)
			if code.EncodeAt(coded[0], node, plain); !bytes.Equal(coded[0], want[code.Point(node)]) {
				t.Fatalf("N=%d K=%d: EncodeAt is wrong at length %d", nodes, shards, length)
			}
		}
	}
}

// BenchmarkEncode reports speed as a multiple of klauspost/reedsolomon's with
// its own matrix, on one goroutine. The goal is 0.9.
func BenchmarkEncode(b *testing.B) {
	for _, shape := range [][3]int{{16, 4, 64 * 5240}, {64, 16, 16 * 5240}, {196, 49, 5 * 5240}} {
		nodes, shards, length := shape[0], shape[1], shape[2]
		b.Run(fmt.Sprintf("N=%d,K=%d", nodes, shards), func(b *testing.B) {
			strips := randomVectors(rand.New(rand.NewPCG(1, 1)), shards+nodes, length)
			code := NewCode(nodes, shards)
			code.Encode(strips[shards:], strips[:shards])
			reference, err := reedsolomon.New(shards, nodes, reedsolomon.WithMaxGoroutines(1))
			if err != nil {
				b.Fatal(err)
			}
			var ours, theirs time.Duration
			for b.Loop() {
				start := time.Now()
				code.Encode(strips[shards:], strips[:shards])
				middle := time.Now()
				if err := reference.Encode(strips); err != nil {
					b.Fatal(err)
				}
				ours, theirs = ours+middle.Sub(start), theirs+time.Since(middle)
			}
			b.ReportMetric(float64(ours)/float64(b.N), "ns/op")
			b.ReportMetric(float64(theirs)/float64(ours), "x-reedsolomon")
		})
	}
}
