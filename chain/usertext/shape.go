package usertext

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

func indirect(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t
}

// keysOf returns the keys that a struct has under a format's tag, with those of
// embedded structs. It is empty for any other type.
func keysOf(t reflect.Type, format string) map[string]reflect.Type {
	keys := map[string]reflect.Type{}
	if t.Kind() != reflect.Struct {
		return keys
	}
	promoted := map[string]reflect.Type{}
	for field := range t.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get(format), ",")
		switch {
		case field.Anonymous && name == "" && indirect(field.Type).Kind() == reflect.Struct:
			maps.Copy(promoted, keysOf(indirect(field.Type), format))
		case field.IsExported() && name != "-":
			keys[cmp.Or(name, field.Name)] = field.Type
		}
	}
	maps.Copy(promoted, keys)
	return promoted
}

func unknownKey(line int, key string, known map[string]reflect.Type) error {
	if len(known) == 0 {
		return fmt.Errorf("line %d: unknown key %.40q", line, key)
	}
	return fmt.Errorf("line %d: unknown key %.40q; the keys here are %s", line, key, strings.Join(slices.Sorted(maps.Keys(known)), ", "))
}

func subject(path string) string {
	if path == "" {
		return "the top level"
	}
	return fmt.Sprintf("%.80q", path)
}

// describe says what a type accepts, in the words of someone who edits the file.
func describe(t reflect.Type) string {
	t = indirect(t)
	switch zero := reflect.Zero(t); {
	case parsesText(t) || t.Kind() == reflect.String:
		return "text in quotes"
	case t.Kind() == reflect.Bool:
		return "true or false"
	case zero.CanInt():
		return "a whole number"
	case zero.CanUint():
		return fmt.Sprintf("a whole number from 0 to %d", ^uint64(0)>>(64-t.Bits()))
	case zero.CanFloat():
		return "a number"
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		return "a list in [ ], with each entry " + describe(t.Elem())
	}
	return "a set of keys and values"
}
