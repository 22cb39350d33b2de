package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"sync/atomic"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// lockWait is how long to wait for a process that is just exiting to let go of a file.
const lockWait = 300 * time.Millisecond

// ErrInUse is a data folder that another process has open.
var ErrInUse = errors.New("is in use by another process")

// appendOnly buckets have keys that only grow, so their pages need no room to spare.
var appendOnly = map[string]bool{blockBucket: true, readingBucket: true, pendingBucket: true}

type boltFile struct {
	path string
	db   *bbolt.DB
	size atomic.Int64
}

func openBolt(path string) (_ File, err error) {
	f := &boltFile{path: path}
	defer f.survive(&err, debug.SetPanicOnFault(true))
	f.db, err = bbolt.Open(path, 0o600, &bbolt.Options{Timeout: lockWait, FreelistType: bbolt.FreelistMapType, NoStatistics: true})
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, err
	}
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, fmt.Errorf("%s %w", path, ErrInUse)
	}
	if err != nil {
		return nil, damaged(f, "%v", err)
	}
	err = f.db.View(func(tx *bbolt.Tx) error {
		f.size.Store(tx.Size())
		if info, err := os.Stat(path); err == nil && info.Size() < tx.Size() {
			return damaged(f, "it has %d of its %d bytes", info.Size(), tx.Size())
		}
		return nil
	})
	if err != nil {
		return nil, errors.Join(err, f.db.Close())
	}
	return f, nil
}

// survive turns into an error the panic or memory fault with which bbolt meets a bad page.
func (f *boltFile) survive(err *error, oldSetting bool) {
	debug.SetPanicOnFault(oldSetting)
	if problem := recover(); problem != nil {
		*err = damaged(f, "%v", problem)
	}
}

func (f *boltFile) Scan(bucket string, from []byte, downwards bool, visit func(key, value []byte) bool) (err error) {
	defer f.survive(&err, debug.SetPanicOnFault(true))
	return f.db.View(func(tx *bbolt.Tx) error {
		b := tx.Bucket([]byte(bucket))
		if b == nil {
			return nil
		}
		c := b.Cursor()
		key, value := c.Seek(from)
		step := c.Next
		if downwards {
			step = c.Prev
			if key == nil {
				key, value = c.Last()
			} else if !bytes.Equal(key, from) {
				key, value = c.Prev()
			}
		}
		for key != nil && visit(key, value) {
			key, value = step()
		}
		return nil
	})
}

func (f *boltFile) Write(changes []Change) (err error) {
	defer f.survive(&err, debug.SetPanicOnFault(true))
	err = f.db.Update(func(tx *bbolt.Tx) error {
		for _, c := range changes {
			b, err := tx.CreateBucketIfNotExists([]byte(c.Bucket))
			if err != nil {
				return err
			}
			if appendOnly[c.Bucket] {
				b.FillPercent = 1
			}
			if c.Value == nil {
				err = b.Delete(c.Key)
			} else {
				err = b.Put(c.Key, c.Value)
			}
			if err != nil {
				return err
			}
		}
		f.size.Store(tx.Size())
		return nil
	})
	if err != nil {
		return fmt.Errorf("cannot write %s (is the disk full?): %w", f.path, err)
	}
	return nil
}

func (f *boltFile) Name() string { return f.path }
func (f *boltFile) Size() int64  { return f.size.Load() }
func (f *boltFile) Close() error { return f.db.Close() }
