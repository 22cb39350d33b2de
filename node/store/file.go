package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"sync"

	"github.com/fxamacker/cbor/v2"
)

// File is an ordered key-value file whose writes are atomic and durable. It is
// safe for concurrent use. A node has bbolt behind it, and the simulator memory.
type File interface {
	// Scan visits a bucket's entries from a key on, upwards or downwards, while
	// visit returns true. The slices are valid only during the visit.
	Scan(bucket string, from []byte, downwards bool, visit func(key, value []byte) bool) error
	// Write applies the changes in order. It may keep their slices.
	Write(changes []Change) error
	// Name is for messages.
	Name() string
	Size() int64
	Close() error
}

// Change puts a value, or deletes the key if the value is nil.
type Change struct {
	Bucket     string
	Key, Value []byte
}

// ErrDamaged is a file whose contents are not what was written.
var ErrDamaged = errors.New("is damaged")

func damaged(f File, format string, args ...any) error {
	return fmt.Errorf("%s %w: %s", f.Name(), ErrDamaged, fmt.Sprintf(format, args...))
}

// Each value is CBOR, then a CRC of its key and itself: bbolt checks only its
// meta pages, and a node must not vote or serve from rotten bytes.
var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, value)
}

var decoder, _ = cbor.DecOptions{MaxArrayElements: 1 << 27}.DecMode()

func put[T any](bucket string, key []byte, value T) Change {
	buffer := scratch.Get().(*bytes.Buffer)
	defer scratch.Put(buffer)
	buffer.Reset()
	if err := cbor.MarshalToBuffer(value, buffer); err != nil {
		panic(fmt.Sprintf("store: encoding for %s: %v", bucket, err))
	}
	buffer.Write(binary.BigEndian.AppendUint32(buffer.AvailableBuffer(), checksum(key, buffer.Bytes())))
	return Change{bucket, key, bytes.Clone(buffer.Bytes())}
}

// scratch spares each value from being copied as its buffer grows.
var scratch = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func decode[T any](f File, bucket string, key, raw []byte) (value T, err error) {
	end := len(raw) - crc32.Size
	if end < 0 || checksum(key, raw[:end]) != binary.BigEndian.Uint32(raw[end:]) {
		return value, damaged(f, "entry %x of %q fails its checksum", key, bucket)
	}
	if err := decoder.Unmarshal(raw[:end], &value); err != nil {
		return value, damaged(f, "entry %x of %q does not parse: %v", key, bucket, err)
	}
	return value, nil
}

// get returns nil for a key that is absent.
func get[T any](f File, bucket string, key []byte) (value *T, err error) {
	scanErr := f.Scan(bucket, key, false, func(found, raw []byte) bool {
		if string(found) == string(key) {
			value = new(T)
			*value, err = decode[T](f, bucket, key, raw)
		}
		return false
	})
	return value, errors.Join(scanErr, err)
}

// number is get for a count, which is 0 if it is absent.
func number(f File, bucket string, key []byte) (uint64, error) {
	n, err := get[uint64](f, bucket, key)
	if err != nil || n == nil {
		return 0, err
	}
	return *n, nil
}

// need is get for a key that must be there.
func need[T any](f File, bucket string, height uint64) (T, error) {
	value, err := get[T](f, bucket, numberKey(height))
	if err == nil && value == nil {
		err = damaged(f, "height %d is missing from %q", height, bucket)
	}
	if err != nil {
		return *new(T), err
	}
	return *value, nil
}

// all returns a bucket's values in the order of their keys.
func all[T any](f File, bucket string) (values []T, err error) {
	scanErr := f.Scan(bucket, nil, false, func(key, raw []byte) bool {
		var value T
		value, err = decode[T](f, bucket, key, raw)
		values = append(values, value)
		return err == nil
	})
	return values, errors.Join(scanErr, err)
}

func numberKey(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }
