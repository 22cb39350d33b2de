package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"testing"

	"weft/chain"
	"weft/node/report"
)

func boxed[T any](value T, err error) (any, error) { return value, err }

// calls has every method of a service that returns data.
func calls(ctx context.Context, s report.Service) map[string]func() (any, error) {
	control := func(c report.Command) func() (any, error) {
		return func() (any, error) { return boxed(s.Control(ctx, c)) }
	}
	return map[string]func() (any, error){
		"status":      func() (any, error) { return boxed(s.Status(ctx)) },
		"genesis":     func() (any, error) { return boxed(s.Genesis(ctx)) },
		"accounts":    func() (any, error) { return boxed(s.Accounts(ctx)) },
		"coins":       func() (any, error) { return boxed(s.Coins(ctx, owner, "1:2&x", 5)) },
		"history":     func() (any, error) { return boxed(s.History(ctx, owner, 8, 5)) },
		"coin":        func() (any, error) { return boxed(s.Coin(ctx, chain.Coin{Community: 1, Slot: 1})) },
		"submit":      func() (any, error) { return boxed(s.Submit(ctx, []*chain.Transaction{payment, {}})) },
		"settlements": func() (any, error) { return boxed(s.Settlements(ctx, []chain.Hash{{7}, {8}})) },
		"height":      func() (any, error) { return boxed(s.AwaitHeight(ctx, 0)) },
		"block":       func() (any, error) { return boxed(s.Block(ctx, 1)) },
		"blocks":      func() (any, error) { return boxed(s.Blocks(ctx, 8, 5)) },
		"hash":        func() (any, error) { return boxed(s.HeightOf(ctx, chain.Hash{7})) },
		"place":       func() (any, error) { return boxed(s.Place(ctx, 1, chain.Place{From: 2, To: 3, Layer: 4})) },
		"proof":       func() (any, error) { return boxed(s.Proof(ctx, 1)) },
		"strip":       func() (any, error) { return boxed(s.Strip(ctx, 1, 3)) },
		"snapshot":    func() (any, error) { return boxed(s.Snapshot(ctx, 3)) },
		"pause":       control(report.Command{Action: report.Pause}),
		"pace":        control(report.Command{Action: report.Pace}),
		"traffic":     control(report.Command{Action: report.Traffic, TPS: 2.5}),
		"byzantine":   control(report.Command{Action: report.Byzantine, Nodes: []int{0}, Behaviour: report.Mint}),
		"faucet":      control(report.Command{Action: report.Faucet, Address: &owner, Coins: 3}),
	}
}

func TestAClientIsTheServiceThatItAsks(t *testing.T) {
	near, far := &fake{refusal: full[*chain.Refusal]()}, &fake{refusal: full[*chain.Refusal]()}
	remote := calls(t.Context(), connect(t, serve(t, far, Options{Token: "secret"}).URL(), "secret"))
	for name, call := range calls(t.Context(), near) {
		if got, err := remote[name](); err != nil || !reflect.DeepEqual(got, must(call())) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		} else if name != "hash" && !reflect.DeepEqual(far.lastCall(), near.lastCall()) {
			t.Errorf("%s: the service was asked %v, not %v", name, far.lastCall(), near.lastCall())
		}
	}
}

func TestRefusalsComeBackWithTheirCode(t *testing.T) {
	for code := range statusOf {
		client := connect(t, serve(t, &fake{err: chain.Refuse(code, "not \x1b[2Jnow")}, Options{}).URL(), "")
		for name, call := range calls(t.Context(), client) {
			if _, err := call(); !chain.Refused(err, code) || err.Error() != "not [2Jnow" {
				t.Errorf("%s, %s: got %q", name, code, err)
			}
		}
	}
}

func TestAWholeBatchFits(t *testing.T) {
	client, batch := connect(t, serve(t, &fake{bare: true}, Options{}).URL(), ""), slices.Repeat([]*chain.Transaction{payment}, report.MaxBatch)
	if _, err := client.Submit(t.Context(), batch); err != nil {
		t.Error(err)
	}
	if _, err := client.Settlements(t.Context(), make([]chain.Hash, report.MaxBatch)); err != nil {
		t.Error(err)
	}
	if _, err := client.Submit(t.Context(), append(batch, payment)); !chain.Refused(err, chain.BadRequest) {
		t.Errorf("one too many: %v", err)
	}
}

func TestEventsArriveInOrderUntilTheServiceEnds(t *testing.T) {
	f := &fake{events: make(chan report.Event)}
	stream := must(connect(t, serve(t, f, Options{}).URL(), "").Events(t.Context()))
	event := full[report.Event]()
	for event.Seq = range 3 {
		event.Reason = "two\n\ndata: lines"
		f.events <- event
		if got := <-stream; !reflect.DeepEqual(got, event) {
			t.Errorf("got %+v", got)
		}
	}
	close(f.events)
	if _, open := <-stream; open {
		t.Error("the stream outlived its source")
	}
}

// mock answers every request with the same body.
func mock(body io.Reader, status int) *Client {
	return &Client{base: "http://mock", http: &http.Client{Transport: transportFunc(func(*http.Request) *http.Response {
		return &http.Response{StatusCode: status, Body: io.NopCloser(body), ContentLength: -1}
	})}}
}

type transportFunc func(*http.Request) *http.Response

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r), nil }

func TestAwaitHeightPollsAgain(t *testing.T) {
	answers := []string{`{"height":1}`, `{"height":3,"reached":true}`}
	client := &Client{base: "http://mock", http: &http.Client{Transport: transportFunc(func(*http.Request) *http.Response {
		defer func() { answers = answers[1:] }()
		return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(strings.NewReader(answers[0]))}
	})}}
	if height, err := client.AwaitHeight(t.Context(), 2); height != 3 || err != nil {
		t.Errorf("got %d, %v", height, err)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestAnswersThatDoNotFitAreRefused(t *testing.T) {
	changed := func(value any, from, to string) io.Reader {
		return bytes.NewReader(bytes.Replace(must(json.Marshal(value)), []byte(from), []byte(to), 1))
	}
	for _, c := range []struct {
		call   string
		status int
		body   io.Reader
		want   string
	}{
		{"status", 200, endless{}, "over the limit of 64 MiB"},
		{"status", 502, endless{}, "status 502"},
		{"status", 200, strings.NewReader("<html>"), "invalid character"},
		{"status", 200, strings.NewReader("{}"), "no network has such a shape"},
		{"genesis", 200, strings.NewReader("null"), "no valid version"},
		{"proof", 200, strings.NewReader("{}"), "not a proof of that block"},
		{"submit", 200, changed(batchAnswer{[]chain.Admission{{ID: payment.ID()}, {}}}, "", ""), "not about the transactions"},
		{"settlements", 200, changed(full[settlementsAnswer](), `"07`, `"09`), "not asked about"},
		{"history", 200, strings.NewReader(`{"next":8}`), "never end"},
		{"block", 200, changed(full[report.Block](), `"layer":0`, `"layer":1`), "differ in size"},
		{"block", 200, changed(full[report.Block](), `"height":1`, `"height":2`), "another block"},
		{"snapshot", 200, changed(full[report.Snapshot](), `"voters":[0]`, `"voters":[1]`), "do not fit"},
	} {
		_, err := calls(t.Context(), mock(c.body, c.status))[c.call]()
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.As(err, new(*chain.Refusal)) {
			t.Errorf("%s: got %v, want %q", c.call, err, c.want)
		}
	}
}

func TestAClientFollowsNoRedirectAndKeepsItsTokenForControls(t *testing.T) {
	elsewhere := &fake{}
	target := serve(t, elsewhere, Options{}).URL()
	node := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "" {
			t.Error("the token came with a read")
		}
		http.Redirect(w, r, target+r.URL.Path, http.StatusTemporaryRedirect)
	}))
	defer node.Close()
	if _, err := connect(t, node.URL, "secret").Status(t.Context()); err == nil || elsewhere.lastCall() != nil {
		t.Errorf("got %v", err)
	}
}

func TestAddresses(t *testing.T) {
	for given, want := range map[string]string{
		"\t127.0.0.1:7545\n":            "http://127.0.0.1:7545",
		":7545":                         "http://127.0.0.1:7545",
		"0.0.0.0:7545":                  "http://127.0.0.1:7545",
		"[::1]:7545":                    "http://[::1]:7545",
		"HTTP://LocalHost:7545/v1/":     "http://localhost:7545",
		"https://node.example/weft/":    "https://node.example/weft",
		"":                              "it has no host",
		"localhost":                     "it has no port",
		"localhost:0":                   "the port must be",
		"localhost:http":                "invalid port",
		"ftp://node.example":            "the scheme must be",
		"http://me:secret@node.example": "it may have no user",
	} {
		if got, err := baseURL(given); got != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%q: got %q, %v", given, got, err)
		}
	}
}

func FuzzAnswer(f *testing.F) {
	for _, call := range calls(f.Context(), &fake{}) {
		f.Add(true, must(json.Marshal(must(call()))))
	}
	f.Add(false, []byte(`{"error":{"code":"not_found","message":"\u001b[2J"}}`))
	f.Add(true, []byte("data: {\"event\":\"block\"}\n\n"))
	f.Fuzz(func(t *testing.T, ok bool, data []byte) {
		body := bytes.NewReader(data)
		for name, call := range calls(t.Context(), mock(body, map[bool]int{true: 200, false: 400}[ok])) {
			body.Reset(data)
			if _, err := call(); err != nil && strings.ContainsAny(err.Error(), "\x1b\r\n") {
				t.Errorf("%s: %q would reach a terminal", name, err)
			}
		}
		events := make(chan report.Event, len(data))
		readEvents(t.Context(), bytes.NewReader(data), events, func() {})
		for close(events); len(events) > 0; {
			if e := <-events; e.Kind == report.BlockEvent && e.Outcome == nil {
				t.Error("a block event has no outcome")
			}
		}
	})
}
