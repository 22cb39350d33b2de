package lagrange

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// spoil changes one byte in each of count words, and returns their indices.
func spoil(random *rand.Rand, words [][]byte, count int) []int {
	liars := random.Perm(len(words))[:count]
	for _, i := range liars {
		words[i][random.IntN(len(words[i]))] ^= byte(1 + random.IntN(255))
	}
	slices.Sort(liars)
	return liars
}

func TestDecodeCorrectsAndNamesEveryLiar(t *testing.T) {
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 1))
		dimension, maxErrors, spare := 1+random.IntN(20), random.IntN(8), random.IntN(3)
		if seed < 5 {
			dimension, maxErrors, spare = 145, 17, 256-179
		}
		coefficients := randomVectors(random, dimension, 1+random.IntN(9))
		points, at := randomPoints(random, dimension+2*maxErrors+spare), randomPoints(random, 4)
		words := naiveValues(coefficients, points)
		liars := spoil(random, words, random.IntN(maxErrors+1))

		values, wrong, err := Decode(points, words, dimension, maxErrors, at)
		if err != nil || !slices.Equal(wrong, liars) || !sameVectors(values, naiveValues(coefficients, at)) {
			t.Fatalf("seed %d: blamed %v for %v, error %v", seed, wrong, liars, err)
		}
	}
}

// naiveDecode tries every set of liars, and returns the smallest that fits.
func naiveDecode(points []byte, words [][]byte, dimension, maxErrors int) (wrong []int, ok bool) {
	for mask := range uint(1) << len(points) {
		if bits.OnesCount(mask) > maxErrors {
			continue
		}
		var liars []int
		var rest samples
		for i := range points {
			if mask>>i&1 == 1 {
				liars = append(liars, i)
			} else {
				rest.points, rest.words = append(rest.points, points[i]), append(rest.words, words[i])
			}
		}
		fits := true
		for i, x := range rest.points {
			value := make([]byte, len(words[0]))
			Interpolate(value, rest.points[:dimension], rest.words[:dimension], x)
			fits = fits && slices.Equal(value, rest.words[i])
		}
		if fits {
			return liars, true // every other set that fits contains this one
		}
	}
	return nil, false
}

func TestDecodeAgreesWithExhaustiveSearchBeyondItsBound(t *testing.T) {
	outcomes := map[bool]int{}
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 2))
		dimension, maxErrors := 1+random.IntN(3), random.IntN(3)
		points := randomPoints(random, dimension+2*maxErrors+random.IntN(2))
		words := naiveValues(randomVectors(random, dimension, 2), points)
		// Some words collude on a second polynomial, and some are noise.
		copy(words, naiveValues(randomVectors(random, dimension, 2), points[:random.IntN(len(points))]))
		spoil(random, words, random.IntN(min(len(points), maxErrors+2)))

		want, ok := naiveDecode(points, words, dimension, maxErrors)
		_, wrong, err := Decode(points, words, dimension, maxErrors, nil)
		if ok != (err == nil) || !slices.Equal(wrong, want) {
			t.Fatalf("seed %d: got %v, %v; want %v, %v", seed, wrong, err, want, ok)
		}
		outcomes[ok]++
	}
	if outcomes[true] < 100 || outcomes[false] < 100 {
		t.Fatalf("the cases are one-sided: %v", outcomes)
	}
}

func TestDecodeEmptyWords(t *testing.T) {
	values, wrong, err := Decode([]byte{4, 5, 6, 7}, make([][]byte, 4), 2, 1, []byte{0, 1})
	if err != nil || len(wrong) != 0 || !sameVectors(values, make([][]byte, 2)) {
		t.Fatalf("got %v, %v, %v", values, wrong, err)
	}
}

func TestDecodeNamesABadShape(t *testing.T) {
	for _, c := range []struct {
		points               []byte
		words                [][]byte
		dimension, maxErrors int
		cause                string
	}{
		{[]byte{1, 2, 3}, make([][]byte, 3), 2, 1, "needs 4"},
		{[]byte{1, 2, 1}, make([][]byte, 3), 1, 1, "two words at point 1"},
		{[]byte{1, 2}, [][]byte{{1}, {1, 2}}, 1, 0, "different lengths"},
		{[]byte{1, 2}, make([][]byte, 1), 1, 0, "1 words at 2 points"},
		{nil, nil, 0, 0, "dimension 0"},
	} {
		if _, _, err := Decode(c.points, c.words, c.dimension, c.maxErrors, nil); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v, want an error that says %q", err, c.cause)
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	for _, c := range []struct{ dimension, points, length, shards, liars int }{
		{10, 14, 4096, 4, 0}, {10, 14, 4096, 4, 2}, {145, 180, 128, 49, 0}, {145, 180, 128, 49, 17},
	} {
		b.Run(fmt.Sprintf("%dof%d,liars=%d", c.dimension, c.points, c.liars), func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 1))
			all := randomPoints(random, c.points+c.shards)
			points, at := all[:c.points], all[c.points:]
			words := naiveValues(randomVectors(random, c.dimension, c.length), points)
			spoil(random, words, c.liars)
			for b.Loop() {
				if _, _, err := Decode(points, words, c.dimension, (c.points-c.dimension)/2, at); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
