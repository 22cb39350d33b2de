package lagrange

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"weft/chain/gf256"
)

// Decode finds the polynomial of degree below dimension that equals words[i]
// at points[i] for all but at most maxErrors of the words. It returns that
// polynomial's value at each of at, and the sorted indices of the words that
// differ from it. The words have one length, which may be 0, and are not
// changed.
//
// It fails if there is no such polynomial, or if there are fewer than the
// dimension + 2·maxErrors words that make it unique. It uses no randomness,
// so no choice of errors can slip past it.
func Decode(points []byte, words [][]byte, dimension, maxErrors int, at []byte) (values [][]byte, wrong []int, err error) {
	if err := checkShape(points, words, dimension, maxErrors); err != nil {
		return nil, nil, err
	}
	// Each round that finds a mismatch drops at least one wrong word.
	left := samples{slices.Clone(points), slices.Clone(words)}
	for {
		trusted := left.fit(dimension)
		coordinate, found := trusted.firstMismatch(samples{left.points[dimension:], left.words[dimension:]})
		if !found {
			slices.Sort(wrong)
			return trusted.valuesAt(at), wrong, nil
		}
		blamed, ok := locateErrors(left.points, left.column(coordinate), dimension, maxErrors-len(wrong))
		if !ok {
			return nil, nil, fmt.Errorf("cannot decode: more than %d of the %d words are wrong", maxErrors, len(words))
		}
		for _, point := range blamed {
			wrong = append(wrong, bytes.IndexByte(points, point))
			left.drop(point)
		}
	}
}

func checkShape(points []byte, words [][]byte, dimension, maxErrors int) error {
	switch {
	case dimension < 1 || maxErrors < 0:
		return fmt.Errorf("cannot decode with dimension %d and %d errors", dimension, maxErrors)
	case len(words) != len(points):
		return fmt.Errorf("cannot decode %d words at %d points", len(words), len(points))
	case len(points) < dimension+2*maxErrors:
		return fmt.Errorf("cannot decode %d words: dimension %d with %d errors needs %d",
			len(points), dimension, maxErrors, dimension+2*maxErrors)
	case !oneLength(words):
		return errors.New("cannot decode words of different lengths")
	}
	var seen [fieldSize]bool
	for _, point := range points {
		if seen[point] {
			return fmt.Errorf("cannot decode two words at point %d", point)
		}
		seen[point] = true
	}
	return nil
}

// samples are words with the points at which they claim to lie.
type samples struct {
	points []byte
	words  [][]byte
}

func (s *samples) drop(point byte) {
	i := bytes.IndexByte(s.points, point)
	s.points, s.words = slices.Delete(s.points, i, i+1), slices.Delete(s.words, i, i+1)
}

func (s *samples) column(coordinate int) []byte {
	column := make([]byte, len(s.words))
	for i, word := range s.words {
		column[i] = word[coordinate]
	}
	return column
}

// fit returns the polynomial through the first dimension samples.
func (s *samples) fit(dimension int) polynomial {
	return polynomial{newBasis(s.points[:dimension]), s.words[:dimension], make([]byte, dimension)}
}

// polynomial is given by its values at the points of a basis.
type polynomial struct {
	basis   basis
	values  [][]byte
	weights []byte // scratch
}

func (p polynomial) evaluate(dst []byte, at byte) {
	p.basis.evaluate(p.weights, at)
	gf256.Combine(dst, p.weights, p.values)
}

func (p polynomial) valuesAt(at []byte) [][]byte {
	values := make([][]byte, len(at))
	for i, point := range at {
		values[i] = make([]byte, len(p.values[0]))
		p.evaluate(values[i], point)
	}
	return values
}

// firstMismatch returns a coordinate in which some sample is off p.
func (p polynomial) firstMismatch(s samples) (coordinate int, found bool) {
	want := make([]byte, len(p.values[0]))
	for i, word := range s.words {
		if p.evaluate(want, s.points[i]); !bytes.Equal(want, word) {
			for want[coordinate] == word[coordinate] {
				coordinate++
			}
			return coordinate, true
		}
	}
	return 0, false
}
