package wallet

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/gofrs/flock"

	"weft/chain/usertext"
)

const (
	privateFile   = 0o600
	privateFolder = 0o700
	// lockPatience bounds the wait for a lock that is held only while files are read and written.
	lockPatience = 30 * time.Second
	lockRetry    = 2 * time.Millisecond
)

// readFile refuses a file of over limit bytes.
func readFile(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, limit+1))
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("%s is over the limit of %d bytes", path, limit)
	}
	return data, err
}

// decodeVersioned reads a JSON format. A newer file is refused as newer,
// and not for a key that it added.
func decodeVersioned[T any](data []byte, known int) (T, error) {
	value, err := usertext.DecodeJSON[T](data)
	if version := usertext.Version(data); err == nil || version > known {
		err = checkVersion(version, known)
	}
	return value, err
}

func encodeJSON[T any](value T) []byte {
	data, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		panic(err) // the wallet's own types always encode
	}
	return append(data, '\n')
}

// replaceFile puts data on disk under a name, whole or not at all.
func replaceFile(path string, data []byte) error { return publish(path, data, os.Rename) }

// createFile is replaceFile for a name that must be new: it fails with [fs.ErrExist] otherwise.
func createFile(path string, data []byte) error {
	return publish(path, data, func(draft, path string) error {
		err := os.Link(draft, path)
		if err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// Where there are no hard links, as on FAT, claim the name and then fill it.
		claim, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, privateFile)
		if err != nil {
			return err
		}
		return errors.Join(claim.Close(), os.Rename(draft, path))
	})
}

func publish(path string, data []byte, name func(draft, path string) error) error {
	draft, err := os.CreateTemp(filepath.Dir(path), ".draft-*") // exclusive, with mode 0600
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(data)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := name(draft.Name(), path); err != nil {
		return err
	}
	return syncFolder(filepath.Dir(path))
}

// makeFolder creates a private folder and its parents, so that they outlast a power cut.
func makeFolder(dir string) error {
	parent := filepath.Dir(dir)
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || parent == dir {
		return err
	}
	if err := makeFolder(parent); err != nil {
		return err
	}
	if err := os.Mkdir(dir, privateFolder); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return syncFolder(parent)
}

func syncFolder(dir string) error {
	if runtime.GOOS == "windows" {
		return nil // a folder cannot be opened for flushing there
	}
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

// withLock runs work while no other process or goroutine holds the folder's lock.
func withLock(dir string, work func() error) error {
	if err := makeFolder(dir); err != nil {
		return advise(err, "the wallet needs a folder that it can write to: choose one with --keystore or %s", keystoreVariable)
	}
	ctx, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	lock := flock.New(filepath.Join(dir, "lock"))
	if _, err := lock.TryLockContext(ctx, lockRetry); ctx.Err() != nil && err != nil {
		return fmt.Errorf("another process has held %s for %s", lock.Path(), lockPatience)
	} else if err != nil {
		return fmt.Errorf("locking the wallet: %w", err)
	}
	defer lock.Close()
	return work()
}
