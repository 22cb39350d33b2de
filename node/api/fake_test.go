package api

import (
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"weft/chain"
	"weft/node/report"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var (
	genesis = must(chain.ParseGenesis(must(os.ReadFile("../../chain/testdata/genesis-v1.json"))))
	owner   = genesis.Allocations[0].Address
	payment = &chain.Transaction{Envelope: chain.Envelope{Coin: chain.Coin{Slot: 9}}}
)

// full returns a T in which no field is left out of the JSON. It describes block
// 1 of a network of one node, so it passes the client's checks.
func full[T any]() T {
	var value T
	fill(reflect.ValueOf(&value).Elem(), "")
	return value
}

func fill(v reflect.Value, name string) {
	sum := chain.Checksum{Hashes: []chain.Hash{{1}}}
	sum.Fingerprints = append(sum.Fingerprints, [16]byte{2})
	for _, sample := range []any{
		&chain.Header{Height: 1, Depth: 1, Spends: []uint32{9}, Outgoing: sum, Incoming: sum},
		time.Unix(1e9, 0).UTC(), chain.Hash{7}, owner, chain.Confirmed, chain.CoinNotLive, chain.Place{},
		report.Running, report.Silent, report.Theft, report.Culprit, report.BlockEvent, report.BadStrip,
	} {
		if v.Type() == reflect.TypeOf(sample) {
			v.Set(reflect.ValueOf(sample))
			return
		}
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), name)
	case reflect.Struct:
		for field, value := range v.Fields() {
			fill(value, field.Name)
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i), name)
		}
	case reflect.Map:
		entry := reflect.New(v.Type().Elem()).Elem()
		fill(entry, name)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(reflect.ValueOf("prepare"), entry)
	case reflect.String:
		v.SetString("words")
	case reflect.Bool:
		v.SetBool(true)
	default:
		if !slices.Contains([]string{"Node", "Leader", "Faults", "Voters", "TimedOut"}, name) {
			v.Set(reflect.ValueOf(1).Convert(v.Type()))
		}
	}
}

// fake answers with full values, or with zero ones if it is bare, and records its last call.
type fake struct {
	bare    bool
	err     error
	refusal *chain.Refusal // of every transaction
	events  chan report.Event
	grown   chan struct{} // closing it takes the height from 1 to 2

	mu   sync.Mutex
	last []any
}

func reply[T any](f *fake, call ...any) (value T, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.last = call; !f.bare {
		value = full[T]()
	}
	return value, f.err
}

func (f *fake) lastCall() []any {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.last
}

func (f *fake) Status(context.Context) (report.Status, error) {
	return reply[report.Status](f, "Status")
}

func (f *fake) Genesis(context.Context) (*chain.Genesis, error) {
	_, err := reply[int](f, "Genesis")
	return genesis, err
}

func (f *fake) Accounts(context.Context) ([]report.Account, error) {
	return reply[[]report.Account](f, "Accounts")
}

func (f *fake) Coins(_ context.Context, a chain.Address, after string, limit int) (chain.CoinPage, error) {
	return reply[chain.CoinPage](f, "Coins", a, after, limit)
}

func (f *fake) History(_ context.Context, a chain.Address, before uint64, limit int) (chain.HistoryPage, error) {
	return reply[chain.HistoryPage](f, "History", a, before, limit)
}

func (f *fake) Coin(_ context.Context, coin chain.Coin) (report.CoinStory, error) {
	return reply[report.CoinStory](f, "Coin", coin)
}

func (f *fake) Submit(_ context.Context, txs []*chain.Transaction) (admissions []chain.Admission, err error) {
	for _, tx := range txs {
		admissions = append(admissions, chain.Admission{ID: tx.ID(), Refusal: f.refusal})
	}
	_, err = reply[int](f, "Submit", txs)
	return admissions, err
}

func (f *fake) Settlements(_ context.Context, ids []chain.Hash) ([]chain.Settlement, error) {
	return reply[[]chain.Settlement](f, "Settlements", ids)
}

func (f *fake) AwaitHeight(ctx context.Context, height uint64) (uint64, error) {
	if _, err := reply[int](f, "AwaitHeight", height); err != nil || height <= 1 {
		return 1, err
	}
	select {
	case <-f.grown:
		return 2, nil
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

func (f *fake) Block(_ context.Context, height uint64) (report.Block, error) {
	return reply[report.Block](f, "Block", height)
}

func (f *fake) Blocks(_ context.Context, before uint64, limit int) ([]report.BlockSummary, error) {
	return reply[[]report.BlockSummary](f, "Blocks", before, limit)
}

func (f *fake) HeightOf(_ context.Context, hash chain.Hash) (uint64, error) {
	return reply[uint64](f, "HeightOf", hash)
}

func (f *fake) Place(_ context.Context, height uint64, p chain.Place) (report.PlaceDetail, error) {
	detail, err := reply[report.PlaceDetail](f, "Place", height, p)
	detail.Place, detail.Finding = p, report.Valid
	return detail, err
}

func (f *fake) Proof(_ context.Context, height uint64) (chain.Proof, error) {
	proof, err := reply[chain.Proof](f, "Proof", height)
	proof.Header = full[*chain.Header]()
	return proof, err
}

func (f *fake) Strip(_ context.Context, height uint64, node int) (chain.Strip, error) {
	strip, err := reply[chain.Strip](f, "Strip", height, node)
	strip.Node = node
	return strip, err
}

func (f *fake) Snapshot(_ context.Context, follow int) (report.Snapshot, error) {
	return reply[report.Snapshot](f, "Snapshot", follow)
}

func (f *fake) Events(context.Context) (<-chan report.Event, error) { return f.events, f.err }

func (f *fake) Control(_ context.Context, c report.Command) (report.Result, error) {
	return reply[report.Result](f, "Control", c)
}

// ended is an event stream that is over as soon as it is read.
func ended() chan report.Event {
	events := make(chan report.Event)
	close(events)
	return events
}

func connect(t testing.TB, address, token string) *Client {
	client := must(NewClient(address, token))
	t.Cleanup(client.Close)
	return client
}

// serve puts a service on a real port.
func serve(t testing.TB, service report.Service, o Options) *Server {
	server := must(Listen("127.0.0.1:0", o))
	server.Serve(service)
	t.Cleanup(func() {
		if err := server.Close(); err != nil {
			t.Error(err)
		}
	})
	return server
}

func handlerFor(service report.Service, g guard) *handler {
	return newHandler(service, g, slog.New(slog.DiscardHandler))
}

// ask calls a handler with no network. line is a method and a path; headers come in pairs.
func ask(h http.Handler, line string, body io.Reader, headers ...string) *httptest.ResponseRecorder {
	method, path, _ := strings.Cut(line, " ")
	r := httptest.NewRequest(method, path, body)
	r.Host = DefaultAddress
	r.Header.Set("Content-Type", jsonType)
	for i := 0; i < len(headers); i += 2 {
		if r.Header.Set(headers[i], headers[i+1]); headers[i] == "Host" {
			r.Host = headers[i+1]
		}
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

func expectRefusal(t *testing.T, w *httptest.ResponseRecorder, status int, words string) {
	t.Helper()
	var body errorBody
	if err := json.Unmarshal(w.Body.Bytes(), &body); err != nil || body.Error == nil || w.Header().Get("Content-Type") != jsonType {
		t.Errorf("want %d %q, and got no error in JSON: %d %.200s", status, words, w.Code, w.Body)
	} else if w.Code != status || statusOf[body.Error.Code] != status || !strings.Contains(body.Error.Message, words) {
		t.Errorf("got %d %+v, want %d %q", w.Code, *body.Error, status, words)
	}
}
