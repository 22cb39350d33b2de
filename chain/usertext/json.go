package usertext

import (
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
)

// DecodeJSON parses one JSON value. An unknown or repeated key, a wrong type or
// value, or a syntax error is named with its line.
func DecodeJSON[T any](data []byte) (T, error) {
	var value, zero T
	text, err := decodeDocument(data)
	if err != nil {
		return zero, err
	}
	if strings.TrimSpace(text) == "" {
		return zero, errors.New("it is empty")
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(json.RawMessage))); ok {
		return zero, fmt.Errorf("line %d: not valid JSON: %w", lineAt(text, int(syntax.Offset)-1), syntax)
	}
	w := jsonWalker{text, json.NewDecoder(strings.NewReader(text))}
	if err := w.value(reflect.TypeFor[T](), ""); err != nil {
		return zero, err
	}
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		return zero, err
	}
	return value, nil
}

// jsonWalker follows well-formed JSON and a Go type side by side. It exists
// because encoding/json gives no position for an unknown key or a bad value, and
// accepts keys that are repeated or in another case.
type jsonWalker struct {
	text    string
	decoder *json.Decoder
}

// next returns the offset at which the coming token starts.
func (w jsonWalker) next() int {
	return len(w.text) - len(strings.TrimLeft(w.text[w.decoder.InputOffset():], " \t\n,:"))
}

func (w jsonWalker) value(t reflect.Type, path string) error {
	start := w.next()
	nullable := path != "" && (t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice || t.Kind() == reflect.Map || t.Kind() == reflect.Interface)
	t = indirect(t)
	kind := t.Kind()
	if parsesItself(t) {
		kind = reflect.Invalid
	}
	first := w.text[start]
	switch {
	case first == '{' && (kind == reflect.Struct || kind == reflect.Map):
		return w.object(t, path)
	case first == '[' && (kind == reflect.Slice || kind == reflect.Array):
		return w.list(t, path)
	}
	err := w.decoder.Decode(reflect.New(t).Interface())
	if errors.As(err, new(*json.UnmarshalTypeError)) || first == 'n' && !nullable {
		return fmt.Errorf("line %d: %s must be %s", lineAt(w.text, start), subject(path), describe(t))
	}
	if err != nil {
		return fmt.Errorf("line %d: %s: %w", lineAt(w.text, start), subject(path), err)
	}
	return nil
}

func (w jsonWalker) object(t reflect.Type, path string) error {
	if _, err := w.decoder.Token(); err != nil {
		return err
	}
	known, seen := keysOf(t, "json"), map[string]bool{}
	for w.decoder.More() {
		start := w.next()
		token, err := w.decoder.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		member, ok := known[key]
		if t.Kind() == reflect.Map {
			member, ok = t.Elem(), true
		}
		switch {
		case !ok:
			return unknownKey(lineAt(w.text, start), key, known)
		case seen[key]:
			return fmt.Errorf("line %d: the key %.40q is given twice", lineAt(w.text, start), key)
		}
		seen[key] = true
		if err := w.value(member, strings.TrimPrefix(path+"."+key, ".")); err != nil {
			return err
		}
	}
	_, err := w.decoder.Token()
	return err
}

func (w jsonWalker) list(t reflect.Type, path string) error {
	start := w.next()
	if _, err := w.decoder.Token(); err != nil {
		return err
	}
	n := 0
	for ; w.decoder.More(); n++ {
		if err := w.value(t.Elem(), fmt.Sprintf("%s[%d]", path, n)); err != nil {
			return err
		}
	}
	if t.Kind() == reflect.Array && n != t.Len() {
		return fmt.Errorf("line %d: %s must have %d entries, not %d", lineAt(w.text, start), subject(path), t.Len(), n)
	}
	_, err := w.decoder.Token()
	return err
}

func parsesText(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func parsesItself(t reflect.Type) bool {
	return parsesText(t) || reflect.PointerTo(t).Implements(reflect.TypeFor[json.Unmarshaler]())
}
