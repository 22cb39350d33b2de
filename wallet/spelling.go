package wallet

import (
	"math"
	"slices"
	"strings"

	bip39 "github.com/blinklabs-io/go-bip39"
)

const (
	// uniquePrefix letters tell any two words of the list apart, so backups often keep no more.
	uniquePrefix = 4
	// maxSpelling bounds the letters of a wrong word that are compared.
	maxSpelling = 24
)

// nearestWord suggests a word for a wrong one in a phrase: the fewest slips
// away, and among equals one that mends the checksum, or else starts alike.
func nearestWord(phrase []string, at int) string {
	wrong, mended := []rune(phrase[at]), slices.Clone(phrase)
	wrong = wrong[:min(len(wrong), maxSpelling)]
	best, least := "", math.MaxInt
	for _, word := range bip39.GetWordList() {
		distance := slips(wrong, []rune(word))
		if len(wrong) >= uniquePrefix && strings.HasPrefix(word, string(wrong)) {
			distance = 1
		}
		cost := 4 * distance
		if cost >= least {
			continue
		}
		if mended[at] = word; !bip39.IsMnemonicValid(strings.Join(mended, " ")) {
			cost += 2
		}
		if !strings.HasPrefix(word, string(wrong[:min(len(wrong), 2)])) {
			cost++
		}
		if cost < least {
			best, least = word, cost
		}
	}
	return best
}

// slips counts the letters added, dropped, changed or swapped with a neighbour.
func slips(a, b []rune) int {
	var d [maxSpelling + 1][maxSpelling + 1]int
	for i := range len(a) + 1 {
		for j := range len(b) + 1 {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-2][j-2], d[i-1][j], d[i][j-1])
			default:
				d[i][j] = 1 + min(d[i-1][j-1], d[i-1][j], d[i][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}
