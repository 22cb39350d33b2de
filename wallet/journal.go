package wallet

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/gofrs/flock"

	"weft/chain"
)

const (
	journalVersion  = 1
	maxSendFileSize = 64 << 20
)

// A journal is the folder of one account's sends on one chain, with a file for
// each. An unfinished send is N.open.json. A finished one is N.H.json, where H is
// the highest block that it proved, so a new send need not read the old ones.
//
// Files are read and written under the folder's lock. A running send holds N.lock
// as well, which the system frees however the process ends.
type journal struct{ dir string }

func (n *Network) journal(owner chain.Address) journal {
	return journal{filepath.Join(n.keys.networkDir(n.ChainID()), fmt.Sprintf("%x", owner[:16]))}
}

type sendFile struct {
	Version int `json:"version"`
	Send
}

// sendName is what a file's name says of its send.
type sendName struct {
	file     string
	number   int
	finished bool
	height   uint64
}

var sendPattern = regexp.MustCompile(`^([0-9]{1,9})\.(open|[0-9]{1,19})\.json$`)

func (j journal) path(number int, suffix string) string {
	return filepath.Join(j.dir, fmt.Sprintf("%06d.%s", number, suffix))
}

// names lists the sends, the latest first.
func (j journal) names() ([]sendName, error) {
	entries, err := os.ReadDir(j.dir)
	var names []sendName
	for _, entry := range entries {
		if parts := sendPattern.FindStringSubmatch(entry.Name()); parts != nil {
			number, _ := strconv.Atoi(parts[1])
			height, notNumber := strconv.ParseUint(parts[2], 10, 64)
			names = append(names, sendName{entry.Name(), number, notNumber == nil, height})
		}
	}
	slices.SortFunc(names, func(a, b sendName) int { return cmp.Compare(b.number, a.number) })
	return names, err
}

func decodeSend(data []byte) (*Send, error) {
	file, err := decodeVersioned[sendFile](data, journalVersion)
	if err != nil {
		return nil, err
	}
	for i, p := range file.Payments {
		if p == nil || !p.State.open() && !slices.Contains([]State{held, Confirmed, Conflict, Carried}, p.State) {
			return nil, fmt.Errorf("payment %d has no valid status", i+1)
		}
	}
	if file.Coins < 1 || file.Tally().Unsent < 0 {
		return nil, fmt.Errorf("its payments do not fit its %d coins", file.Coins)
	}
	return &file.Send, nil
}

func (j journal) read(name sendName) (*Send, error) {
	path := filepath.Join(j.dir, name.file)
	data, err := readFile(path, maxSendFileSize)
	if err != nil {
		return nil, err
	}
	send, err := decodeSend(data)
	if err == nil && send.Number != name.number {
		err = fmt.Errorf("it holds send %d", send.Number)
	}
	if err != nil {
		return nil, fmt.Errorf("the journal file %s cannot be read: %w", path, err)
	}
	if !name.finished {
		lock := flock.New(j.path(send.Number, "lock"))
		free, err := lock.TryLock()
		if err != nil {
			return nil, err
		}
		if send.running = !free; free {
			release(lock)
		}
	}
	return send, nil
}

func release(lock *flock.Flock) {
	lock.Close()
	os.Remove(lock.Path())
}

// write stores an unfinished send durably, and marks it finished if it now is.
func (j journal) write(send *Send) error {
	open, finished := j.path(send.Number, "open.json"), !send.running && len(send.open()) == 0
	if finished && len(send.Payments) == 0 {
		return os.Remove(open) // nothing was signed, so there is nothing to tell
	}
	data, err := json.Marshal(sendFile{journalVersion, *send})
	if err == nil {
		err = replaceFile(open, append(data, '\n'))
	}
	if err == nil && finished {
		err = os.Rename(open, j.path(send.Number, fmt.Sprintf("%d.json", send.provedHeight())))
	}
	if err != nil {
		return fmt.Errorf("writing the journal: %w", err)
	}
	return nil
}

// A page is the part of a journal that was read under its lock.
type page struct {
	sends  []*Send // the latest first
	last   int     // the highest number of any send
	proved uint64  // the highest block that any send has proved
}

// with runs work under the lock, on the unfinished sends and the finished ones
// that wanted picks. rank is 0 for the latest.
func (j journal) with(wanted func(rank int, name sendName) bool, work func(page) error) error {
	return withLock(j.dir, func() error {
		names, err := j.names()
		if err != nil {
			return err
		}
		var p page
		for rank, name := range names {
			p.last, p.proved = max(p.last, name.number), max(p.proved, name.height)
			if !name.finished || wanted(rank, name) {
				send, err := j.read(name)
				if err != nil {
					return err
				}
				p.sends, p.proved = append(p.sends, send), max(p.proved, send.provedHeight())
			}
		}
		if err := j.tidy(p.sends); err != nil {
			return err
		}
		p.sends = slices.DeleteFunc(p.sends, func(s *Send) bool { return !s.running && len(s.Payments) == 0 })
		return work(p)
	})
}

// load is with, for a caller that only reads. It creates no folder.
func (j journal) load(wanted func(rank int, name sendName) bool) (loaded page, err error) {
	if _, err := os.Stat(j.dir); errors.Is(err, fs.ErrNotExist) {
		return page{}, nil
	}
	err = j.with(wanted, func(p page) error { loaded = p; return nil })
	return loaded, err
}

func noneFinished(int, sendName) bool { return false }

// tidy brings up to date the sends whose processes have ended: it frees the coins
// that they never signed, and marks the payments that a later send took over.
// That send is written first, so a crash in between loses no payment, and the
// next tidy keeps it from being counted twice.
func (j journal) tidy(sends []*Send) error {
	later := map[chain.Hash]bool{}
	for _, send := range sends {
		changed := !send.running && send.dropHeld()
		for _, p := range send.open() {
			if later[p.ID] && !send.running {
				p.State, p.Reason, changed = Carried, "", true
			}
			later[p.ID] = true
		}
		if changed {
			if err := j.write(send); err != nil {
				return err
			}
		}
	}
	return nil
}

// begin numbers a send and marks it as running. The caller holds the folder's lock.
func (j journal) begin(send *Send, p page) (*flock.Flock, error) {
	send.Number, send.running = p.last+1, true
	lock := flock.New(j.path(send.Number, "lock"))
	if locked, err := lock.TryLock(); !locked {
		return nil, cmp.Or(err, fmt.Errorf("another process holds %s", lock.Path()))
	}
	return lock, nil
}

// save stores a send that this process runs.
func (j journal) save(send *Send) error {
	return withLock(j.dir, func() error { return j.write(send) })
}

// end stores a send for the last time, and gives up its lock.
func (j journal) end(send *Send, lock *flock.Flock) error {
	defer lock.Close()
	send.running = false
	send.dropHeld()
	return withLock(j.dir, func() error {
		defer release(lock)
		return j.write(send)
	})
}
