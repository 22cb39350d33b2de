package store

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"weft/chain"
	"weft/chain/fingerprint"
	"weft/node/consensus"
	"weft/node/mempool"
)

var chainID = chain.Hash{1}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func header(height uint64) *chain.Header {
	sum := chain.Checksum{Hashes: make([]chain.Hash, 1), Fingerprints: make([]fingerprint.Element, 1)}
	return &chain.Header{Height: height, Depth: 1, Spends: []uint32{7}, Outgoing: sum, Incoming: sum}
}

// The values are easy to find in the files, and so to damage.
var (
	block = consensus.Block{
		Decision: chain.Decision{Header: header(1), Certificate: chain.Certificate{Ballot: chain.Ballot{Phase: chain.Commit, Header: header(1).Hash()}}},
		Strip:    []byte("decided strip"),
	}
	held    = consensus.Held{Header: header(2), Strips: chain.Strips{Outgoing: []byte("outgoing strip"), Incoming: []byte("incoming strip")}}
	record  = consensus.Record{Led: 3, Voted: consensus.Position{View: 4, Phase: chain.Commit}, Decided: &block.Certificate}
	payment = mempool.Payment{Seq: 5, Since: 1, Tx: &chain.Transaction{Body: chain.Body{'p', 'e', 'n', 'd', 'i', 'n', 'g', '!'}}}
)

// filled returns a closed folder with something in each file.
func filled(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	check(t, Create(dir, chainID, 2))
	s, err := Open(dir, chainID, 2)
	check(t, err)
	check(t, s.Save(consensus.Save{Blocks: []consensus.Block{block}, Record: &record, Hold: []consensus.Held{held}}))
	check(t, s.SavePayments(mempool.Changes{Accepted: []mempool.Payment{payment}}))
	check(t, s.Close())
	return dir
}

type contents struct {
	Lost    bool
	Record  consensus.Record
	Held    []consensus.Held
	Blocks  []consensus.Block
	Pending []mempool.Payment
}

var whole = contents{Record: record, Held: []consensus.Held{held}, Blocks: []consensus.Block{block}, Pending: []mempool.Payment{payment}}

func readAll(dir string) (c contents, err error) {
	s, err := Open(dir, chainID, 2)
	if err != nil {
		return c, err
	}
	defer s.Close()
	c.Lost = s.Lost()
	if c.Record, c.Held, err = s.Safety(); err != nil {
		return c, err
	}
	if c.Pending, err = s.Pending(); err != nil {
		return c, err
	}
	height, err := s.Height()
	if err == nil && height > 0 {
		c.Blocks = make([]consensus.Block, 1)
		c.Blocks[0], err = s.Block(height)
	}
	return c, err
}

func expect(t *testing.T, dir string, want contents) {
	t.Helper()
	got, err := readAll(dir)
	check(t, err)
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestWipeDeletesOnlyBlocks(t *testing.T) {
	dir := filled(t)
	expect(t, dir, whole)
	check(t, Wipe(dir))
	wiped := whole
	wiped.Blocks = nil
	expect(t, dir, wiped)
}

func TestLostRecordStaysLostUntilForgiven(t *testing.T) {
	dir := filled(t)
	check(t, os.Remove(filepath.Join(dir, safetyName)))
	want := contents{Lost: true, Blocks: whole.Blocks, Pending: whole.Pending}
	expect(t, dir, want)
	expect(t, dir, want)
	s, err := Open(dir, chainID, 2)
	check(t, err)
	check(t, errors.Join(s.Forgive(), s.Close()))
	want.Lost = false
	expect(t, dir, want)
}

func TestRefusalsNameTheirCauseAndDeleteNothing(t *testing.T) {
	dir := filled(t)
	refused := func(cause string, err error) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	_, err := Open(dir, chain.Hash{9}, 2)
	refused("another genesis", err)
	_, err = Open(dir, chainID, 3)
	refused("belongs to node 2", err)
	refused("already exists", Create(dir, chainID, 2))

	s, err := Open(dir, chainID, 2)
	check(t, err)
	_, err = Open(dir, chainID, 2)
	refused("in use", err)
	refused("in use", Wipe(dir))
	check(t, s.Close())
	expect(t, dir, whole)

	s, err = Open(dir, chainID, 2)
	check(t, err)
	check(t, errors.Join(s.files.Chain.Write([]Change{put(stateBucket, labelKey, label{Version: Version + 1})}), s.Close()))
	_, err = Open(dir, chainID, 2)
	refused("from a newer release", err)
}

func TestDamageIsFound(t *testing.T) {
	flip := func(text string) func([]byte) []byte {
		return func(data []byte) []byte { return bytes.ReplaceAll(data, []byte(text), []byte("X"+text[1:])) }
	}
	for name, c := range map[string]struct {
		file   string
		damage func([]byte) []byte
	}{
		"a held outgoing strip": {safetyName, flip("outgoing strip")},
		"a held incoming strip": {safetyName, flip("incoming strip")},
		"a block":               {chainName, flip("decided strip")},
		"a payment":             {paymentsName, flip("pending!")},
		"a short file":          {chainName, func(data []byte) []byte { return data[:3*os.Getpagesize()] }},
		"another file":          {safetyName, func(data []byte) []byte { return bytes.Repeat([]byte("text"), len(data)/4) }},
		"its pages": {paymentsName, func(data []byte) []byte {
			meta := 2 * os.Getpagesize()
			return slices.Concat(data[:meta], bytes.Repeat([]byte{0xa5}, len(data)-meta))
		}},
	} {
		dir := filled(t)
		path := filepath.Join(dir, c.file)
		data, err := os.ReadFile(path)
		check(t, err)
		check(t, os.WriteFile(path, c.damage(data), 0o600))
		if _, err := readAll(dir); !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), c.file) {
			t.Errorf("damage to %s gave %v", name, err)
		}
	}
}

func TestStatusesOutliveTheirGeneration(t *testing.T) {
	dir := t.TempDir()
	s, err := Open(dir, chainID, 0)
	check(t, err)
	status := func(i int, s chain.Status) chain.Settlement {
		return chain.Settlement{ID: chain.Hash{byte(i), byte(i >> 8)}, Status: s}
	}
	updates := []chain.Settlement{status(1, chain.Pending)}
	for i := range 2 * generationSize {
		updates = append(updates, status(i+2, chain.Confirmed))
	}
	check(t, errors.Join(s.SavePayments(mempool.Changes{Updated: append(updates, status(1, chain.Conflict))}), s.Close()))

	s, err = Open(dir, chainID, 0)
	check(t, err)
	defer s.Close()
	for i, want := range map[int]struct {
		status chain.Status
		recent bool
	}{0: {}, 1: {chain.Conflict, true}, 2: {chain.Confirmed, false}, generationSize + 3: {chain.Confirmed, true}} {
		id := status(i, "").ID
		found, err := s.Settlement(id)
		recent, recentErr := s.RecentSettlement(id)
		check(t, errors.Join(err, recentErr))
		if (found == nil) != (want.status == "") || found != nil && found.Status != want.status || (recent != nil) != want.recent {
			t.Errorf("id %d: found %+v, and recently %+v", i, found, recent)
		}
	}
}

func TestTouchedPagesDownwards(t *testing.T) {
	s, err := Open(t.TempDir(), chainID, 0)
	check(t, err)
	defer s.Close()
	low, middle, high := chain.Address{1}, chain.Address{2}, chain.Address{3}
	check(t, s.SaveReadings([]Read{{Height: 2, Touched: []chain.Address{low, middle, high}}, {Height: 5, Touched: []chain.Address{middle, high}}}, 5))
	for _, c := range []struct {
		owner  chain.Address
		before uint64
		want   []uint64
	}{{middle, 9, []uint64{5, 2}}, {middle, 6, []uint64{5, 2}}, {middle, 5, []uint64{2}}, {high, 9, []uint64{5, 2}}, {low, 2, nil}, {chain.Address{4}, 9, nil}} {
		if got, err := s.Touched(c.owner, c.before, 10); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("address %d below %d: got %v, %v", c.owner[0], c.before, got, err)
		}
	}
}

// FuzzValue gives the decoders values whose checksums hold, as only a bug or a forger would.
func FuzzValue(f *testing.F) {
	for _, c := range []Change{put("", nil, block), put("", nil, record), put("", nil, heldHeader{Header: held.Header}), put("", nil, chain.Checkpoint{Kept: []uint32{1}})} {
		f.Add(c.Value[:len(c.Value)-4])
	}
	file := &boltFile{path: "fuzz.db"}
	f.Fuzz(func(t *testing.T, raw []byte) {
		sum := checksum(nil, raw)
		raw = append(raw, byte(sum>>24), byte(sum>>16), byte(sum>>8), byte(sum))
		_, blockErr := decode[consensus.Block](file, "", nil, raw)
		_, recordErr := decode[consensus.Record](file, "", nil, raw)
		_, heldErr := decode[heldHeader](file, "", nil, raw)
		_, ledgerErr := decode[chain.Checkpoint](file, "", nil, raw)
		for _, err := range []error{blockErr, recordErr, heldErr, ledgerErr} {
			if err != nil && !errors.Is(err, ErrDamaged) {
				t.Errorf("%v is not reported as damage", err)
			}
		}
	})
}
