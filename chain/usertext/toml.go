package usertext

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
)

// DecodeTOML parses a TOML document. An unknown or repeated key, a wrong type or
// value, or a syntax error is named with its line.
func DecodeTOML[T any](data []byte) (T, error) {
	var value, zero T
	text, err := decodeDocument(data)
	if err != nil {
		return zero, err
	}
	err = toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(&value)
	if err == nil {
		return value, nil
	}
	mistake, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return zero, errors.New(strings.TrimPrefix(err.Error(), "toml: "))
	}
	line, column := mistake.Position()
	key, root := mistake.Key(), reflect.TypeFor[T]()
	message := strings.TrimPrefix(mistake.Error(), "toml: ")
	switch r := runeAt(text, line, column); {
	case r > unicode.MaxASCII:
		// The library would name its first byte, as if that were a character.
		return zero, fmt.Errorf("line %d: the character %#U cannot stand outside plain quotes", line, r)
	case len(key) == 0:
		return zero, fmt.Errorf("line %d: %s", line, message)
	case errors.As(err, new(*toml.StrictMissingError)):
		var known map[string]reflect.Type
		if table, ok := typeAt(root, key[:len(key)-1]); ok {
			known = keysOf(element(table), "toml")
		}
		return zero, unknownKey(line, key[len(key)-1], known)
	}
	path := subject(strings.Join(key, "."))
	// The library tells of a wrong type in terms of Go's structs.
	if t, ok := typeAt(root, key); ok && strings.HasPrefix(message, "cannot ") {
		return zero, fmt.Errorf("line %d: %s must be %s", line, path, describe(t))
	}
	return zero, fmt.Errorf("line %d: %s: %s", line, path, message)
}

// runeAt counts lines, and bytes within a line, from 1.
func runeAt(text string, line, column int) rune {
	lines := strings.Split(text, "\n")
	if line > len(lines) || column > len(lines[line-1]) {
		return 0
	}
	r, _ := utf8.DecodeRuneInString(lines[line-1][column-1:])
	return r
}

// typeAt follows a dotted key down from a document's type.
func typeAt(t reflect.Type, key toml.Key) (reflect.Type, bool) {
	for _, part := range key {
		var ok bool
		if t, ok = keysOf(element(t), "toml")[part]; !ok {
			return nil, false
		}
	}
	return t, true
}

// element looks through a list of tables, which a dotted key does not mention.
func element(t reflect.Type) reflect.Type {
	if t = indirect(t); t.Kind() == reflect.Slice {
		return indirect(t.Elem())
	}
	return t
}
