package sim

import (
	"bytes"
	"slices"

	"weft/node/store"
)

// file is a [store.File] in memory, for one goroutine. It outlives its host's crashes.
type file struct {
	name    string
	buckets map[string][]store.Change // each in the order of its keys
	size    int64
	// admit is asked before each write, which happens in full or not at all.
	admit func() error
}

func newFile(name string, admit func() error) *file {
	return &file{name: name, buckets: map[string][]store.Change{}, admit: admit}
}

func find(entries []store.Change, key []byte) (int, bool) {
	return slices.BinarySearchFunc(entries, key, func(e store.Change, key []byte) int { return bytes.Compare(e.Key, key) })
}

func (f *file) Scan(bucket string, from []byte, downwards bool, visit func(key, value []byte) bool) error {
	entries, step := f.buckets[bucket], 1
	i, found := find(entries, from)
	if downwards {
		if step = -1; !found {
			i--
		}
	}
	for i >= 0 && i < len(entries) && visit(entries[i].Key, entries[i].Value) {
		i += step
	}
	return nil
}

func (f *file) Write(changes []store.Change) error {
	if err := f.admit(); err != nil {
		return err
	}
	for _, c := range changes {
		entries := f.buckets[c.Bucket]
		i, found := find(entries, c.Key)
		if found {
			f.size -= int64(len(c.Key) + len(entries[i].Value))
			entries = slices.Delete(entries, i, i+1)
		}
		if c.Value != nil {
			f.size += int64(len(c.Key) + len(c.Value))
			entries = slices.Insert(entries, i, c)
		}
		f.buckets[c.Bucket] = entries
	}
	return nil
}

// erase is the loss of the whole file.
func (f *file) erase() { clear(f.buckets); f.size = 0 }

func (f *file) Name() string { return f.name }
func (f *file) Size() int64  { return f.size }
func (f *file) Close() error { return nil }
