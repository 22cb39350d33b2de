package chain

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
)

// Hash is a SHA-256 digest. As text it is hexadecimal.
type Hash [sha256.Size]byte

// ParseHash reads 64 hexadecimal digits, with or without white space around them.
func ParseHash(text string) (Hash, error) {
	raw, err := hex.DecodeString(strings.TrimSpace(text))
	if err != nil || len(raw) != sha256.Size {
		return Hash{}, fmt.Errorf("%.80q is not 64 hexadecimal digits", text)
	}
	return Hash(raw), nil
}

func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// MarshalText implements [encoding.TextMarshaler].
func (h Hash) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h[:]), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Hash) UnmarshalText(text []byte) (err error) {
	*h, err = ParseHash(string(text))
	return err
}

// Hex is a byte string that is hexadecimal as text.
type Hex []byte

// MarshalText implements [encoding.TextMarshaler].
func (h Hex) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Hex) UnmarshalText(text []byte) error {
	raw, err := hex.AppendDecode(nil, text)
	if err != nil {
		return fmt.Errorf("%.24q is not hexadecimal: %w", text, err)
	}
	*h = raw
	return nil
}

// labelledHash keeps the hashes of different purposes apart.
func labelledHash(label string, parts ...[]byte) Hash {
	h := sha256.New()
	h.Write([]byte("weft/v1/" + label + "\x00"))
	for _, part := range parts {
		h.Write(part)
	}
	return Hash(h.Sum(nil))
}
