// Package usertext reads files that people have edited or carried between
// systems. [Decode] undoes the encodings that editors and shells choose;
// [DecodeJSON] and [DecodeTOML] then parse strictly, and name the line of the
// first mistake. Their own messages never quote a value, which may be a secret.
package usertext

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
)

const byteOrderMark = "\uFEFF"

// Decode returns the text of a file in UTF-8 or UTF-16, with or without a byte
// order mark. Line ends are left as they are.
func Decode(data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")) {
		return "", errors.New("the text is in UTF-32: save it as UTF-8")
	}
	text := string(data)
	if order := utf16Order(data); order != nil {
		var err error
		if text, err = decodeUTF16(data, order); err != nil {
			return "", err
		}
	}
	for i, r := range text {
		if r == 0 || r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)) {
			return "", fmt.Errorf("line %d is not text in UTF-8 or UTF-16: save the file as UTF-8", lineAt(text, i))
		}
	}
	return strings.TrimLeft(text, byteOrderMark), nil
}

// utf16Order returns nil for UTF-8. Without a mark, zero bytes give UTF-16 away:
// UTF-8 text has none, and they are the high halves of ASCII characters.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return binary.BigEndian
	}
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	// A stray zero in a UTF-8 file must not turn all of it into other characters.
	switch units := len(data) / 2; {
	case max(zeros[0], zeros[1])*8 <= units || zeros[0] == zeros[1]:
		return nil
	case zeros[0] > zeros[1]:
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// decodeUTF16 refuses broken text, where a library would put in U+FFFD and so alter a passphrase.
func decodeUTF16(data []byte, order binary.ByteOrder) (string, error) {
	if len(data)%2 != 0 {
		return "", errors.New("the text looks like UTF-16, but ends in half a character: save it as UTF-8")
	}
	var text strings.Builder
	for ; len(data) > 0; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			var low rune
			if len(data) >= 4 {
				data = data[2:]
				low = rune(order.Uint16(data))
			}
			if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
				return "", fmt.Errorf("line %d is not valid UTF-16: save the file as UTF-8", lineAt(text.String(), text.Len()))
			}
		}
		text.WriteRune(r)
	}
	return text.String(), nil
}

// decodeDocument is Decode for a format in which line ends carry no meaning.
func decodeDocument(data []byte) (string, error) {
	text, err := Decode(data)
	if err != nil {
		return "", err
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text), nil
}

// Version returns the top-level "version" of a JSON or TOML file, or 0 if none
// can be read. Ask it first: a newer format has keys that a strict parser refuses.
func Version(data []byte) int {
	text, err := decodeDocument(data)
	if err != nil {
		return 0
	}
	var file struct{ Version int }
	if json.Unmarshal([]byte(text), &file) != nil && toml.Unmarshal([]byte(text), &file) != nil {
		return 0
	}
	return file.Version
}

func lineAt(text string, offset int) int {
	return 1 + strings.Count(text[:max(0, min(offset, len(text)))], "\n")
}
