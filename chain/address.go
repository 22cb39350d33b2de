package chain

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/btcsuite/btcd/btcutil/bech32"
)

// AddressSize is the length of an address in bytes.
const AddressSize = 48

const (
	addressPrefix   = "weft"
	addressStart    = addressPrefix + "1"
	addressAlphabet = "qpzry9x8gf2tvdw0s3jn54khce6mua7l"
	addressTextSize = 88
)

// An Address is the hash of a public key. It owns coins.
type Address [AddressSize]byte

// Community returns the community of the address on a chain of so many shards.
func (a Address) Community(shards int) int {
	return int(binary.BigEndian.Uint16(a[:])) % shards
}

// String returns the address in Bech32m: 88 characters that start with "weft1".
func (a Address) String() string {
	groups, err := bech32.ConvertBits(a[:], 8, 5, true)
	if err != nil {
		panic(err) // the group sizes are constants
	}
	text, err := bech32.EncodeM(addressPrefix, groups)
	if err != nil {
		panic(err) // every group has five bits
	}
	return text
}

// MarshalText writes the address as [Address.String] does.
func (a Address) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads the address as [ParseAddress] does.
func (a *Address) UnmarshalText(text []byte) error {
	parsed, err := ParseAddress(string(text))
	if err != nil {
		return err
	}
	*a = parsed
	return nil
}

// ParseAddress reads an address, in lower case or in capitals, with any white
// space around it. Its error says what is wrong with the text.
func ParseAddress(text string) (Address, error) {
	text = strings.TrimFunc(text, isBlank)
	if text == "" {
		return Address{}, errors.New("address is empty")
	}
	address, err := decodeAddress(text)
	if err != nil {
		// The precision cuts short whatever else was pasted by mistake.
		return Address{}, fmt.Errorf("address %.100q %w", text, err)
	}
	return address, nil
}

// isBlank reports white space, and the invisible characters that come along
// with copied text, such as a byte order mark or a zero-width space.
func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// decodeAddress returns errors that continue the sentence "address X ...".
func decodeAddress(text string) (Address, error) {
	if err := checkAddressShape(text); err != nil {
		return Address{}, err
	}
	_, groups, version, err := bech32.DecodeGeneric(text)
	switch {
	case errors.As(err, new(bech32.ErrMixedCase)):
		return Address{}, errors.New("mixes capitals and lower case")
	case err != nil:
		return Address{}, errors.New("fails its checksum: a character is wrong or out of place")
	case version != bech32.VersionM:
		return Address{}, errors.New("has a plain bech32 checksum, not bech32m")
	}
	raw, err := bech32.ConvertBits(groups, 5, 8, false)
	if err != nil {
		return Address{}, errors.New("has padding bits that are not zero")
	}
	return Address(raw), nil
}

// checkAddressShape finds the faults that can be named more exactly than by a
// failed checksum.
func checkAddressShape(text string) error {
	if len(text) < len(addressStart) || !strings.EqualFold(text[:len(addressStart)], addressStart) {
		return fmt.Errorf("has the wrong prefix: it must start with %q", addressStart)
	}
	for i, r := range text[len(addressStart):] {
		if r >= utf8.RuneSelf || !strings.ContainsRune(addressAlphabet, unicode.ToLower(r)) {
			return fmt.Errorf("has the invalid character %q at position %d", r, len(addressStart)+i+1)
		}
	}
	switch {
	case len(text) < addressTextSize:
		return fmt.Errorf("is too short: %d characters, not %d", len(text), addressTextSize)
	case len(text) > addressTextSize:
		return fmt.Errorf("is too long: %d characters, not %d", len(text), addressTextSize)
	}
	return nil
}
