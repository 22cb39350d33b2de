package wallet

import (
	"crypto/rand"
	"crypto/sha3"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	bip39 "github.com/blinklabs-io/go-bip39"
	"golang.org/x/text/unicode/norm"

	"weft/chain"
	"weft/chain/usertext"
)

const (
	// MaxSecretSize bounds the text of a phrase or a passphrase, in bytes.
	MaxSecretSize = 16 << 10
	// maxShards is the most communities that any shape has.
	maxShards = 64
	// derivationLabel keeps a phrase's Weft key apart from its keys on other chains.
	derivationLabel = "weft/v1/wallet"
)

// A Phrase is an English BIP-39 phrase with a good checksum. It stands for one key.
type Phrase struct{ text string }

// NewPhrase draws a phrase of 24 words.
func NewPhrase() Phrase {
	var entropy [32]byte
	rand.Read(entropy[:])
	text, err := bip39.NewMnemonic(entropy[:])
	if err != nil {
		panic(err) // the entropy's length is a constant
	}
	return Phrase{text}
}

// NewPhraseIn draws phrases until the key of one is in the given community, so
// that the words alone are enough to restore it.
func NewPhraseIn(community, shards int) (Phrase, error) {
	if shards < 1 || shards > maxShards {
		return Phrase{}, fmt.Errorf("a network has from 1 to %d shards, not %d", maxShards, shards)
	}
	if community < 0 || community >= shards {
		return Phrase{}, fmt.Errorf("there is no community %d: with %s they run from 0 to %d", community, count(shards, "shard"), shards-1)
	}
	for {
		if p := NewPhrase(); p.Key().Address().Community(shards) == community {
			return p, nil
		}
	}
}

// Words returns the secret words.
func (p Phrase) Words() []string { return strings.Fields(p.text) }

// String hides the words, so that a phrase cannot slip into a log.
func (p Phrase) String() string { return "[secret phrase]" }

// GoString hides them from %#v too.
func (p Phrase) GoString() string { return p.String() }

// Key derives the phrase's key. Its seed is the first 32 bytes of
// SHAKE256("weft/v1/wallet" ‖ the BIP-39 seed with an empty passphrase).
func (p Phrase) Key() *chain.Key {
	input := append([]byte(derivationLabel), bip39.NewSeed(p.text, "")...)
	return chain.NewKey([32]byte(sha3.SumSHAKE256(input, 32)))
}

// ParsePhrase reads a phrase as it was typed, pasted or saved: in any case and
// common encoding, with any spacing, punctuation or numbering.
func ParsePhrase(data []byte) (Phrase, error) {
	if len(data) > MaxSecretSize {
		return Phrase{}, fmt.Errorf("the phrase is over %d bytes long", MaxSecretSize)
	}
	text, err := usertext.Decode(data)
	if err != nil {
		return Phrase{}, fmt.Errorf("reading the phrase: %w", err)
	}
	words := splitPhrase(text)
	if len(words) == 0 {
		return Phrase{}, errors.New("the phrase is empty")
	}
	if at := slices.IndexFunc(words, func(w string) bool { return !isWord(w) }); at >= 0 {
		return Phrase{}, fmt.Errorf("word %d of the phrase, %.24q, is not in the English BIP-39 list; the nearest is %q",
			at+1, words[at], nearestWord(words, at))
	}
	if n := len(words); n < 12 || n > 24 || n%3 != 0 {
		return Phrase{}, fmt.Errorf("the phrase has %s, and needs 12, 15, 18, 21 or 24", count(n, "word"))
	}
	p := Phrase{strings.Join(words, " ")}
	if !bip39.IsMnemonicValid(p.text) {
		return Phrase{}, advise(errors.New("the phrase fails its checksum"),
			"every word is in the list, so look for two that changed places, or one mistaken for another")
	}
	return p, nil
}

func isWord(text string) bool {
	_, ok := bip39.GetWordIndex(text)
	return ok
}

// splitPhrase returns the words in lower case. If they are numbered 1 to n it
// follows the numbers, because a card with columns is pasted row by row.
func splitPhrase(text string) []string {
	var words []string
	numbered, label := map[int]string{}, 0
	for token := range strings.FieldsFuncSeq(strings.Map(foldRune, norm.NFKC.String(text)), isSeparator) {
		word := strings.TrimLeft(token, "0123456789")
		if digits := token[:len(token)-len(word)]; digits != "" && (word == "" || isWord(word)) {
			label, _ = strconv.Atoi(digits) // a number out of range labels no word
			token = word
		}
		if token != "" {
			words = append(words, token)
			numbered[label], label = token, 0
		}
	}
	ordered := make([]string, len(words))
	for i := range ordered {
		if ordered[i] = numbered[i+1]; ordered[i] == "" {
			return words
		}
	}
	return ordered
}

// foldRune lowers the case, and drops invisible marks such as a soft hyphen.
func foldRune(r rune) rune {
	const zeroWidthSpace = '\u200b'
	if r != zeroWidthSpace && unicode.Is(unicode.Cf, r) {
		return -1
	}
	return unicode.ToLower(r)
}

func isSeparator(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) }

// ParsePassphrase returns the passphrase that a file holds: all of its text but
// one final line break. Bytes that are not text are taken as they are.
func ParsePassphrase(data []byte) (string, error) {
	if len(data) > MaxSecretSize {
		return "", fmt.Errorf("the passphrase is over %d bytes long", MaxSecretSize)
	}
	text, err := usertext.Decode(data)
	if err != nil {
		text = string(data)
	}
	if text = strings.TrimSuffix(strings.TrimSuffix(text, "\n"), "\r"); text == "" {
		return "", errEmptyPassphrase
	}
	return text, nil
}

var errEmptyPassphrase = errors.New("the passphrase is empty")
