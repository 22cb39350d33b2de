package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"weft/chain"
	"weft/node/report"
)

func TestBadRequestsGetTheirCause(t *testing.T) {
	h, address := handlerFor(&fake{bare: true}, guard{}), "?address="+owner.String()
	for _, c := range []struct {
		line, body string
		status     int
		words      string
	}{
		{"GET /", "", 404, `no route "/"`},
		{"GET /v1//status", "", 404, "no route"},
		{"GET /v1/status/", "", 404, "no route"},
		{"DELETE /v1/status", "", 405, "takes GET, not DELETE"},
		{"GET /v1/testnet/pause", "", 405, "takes POST"},
		{"GET /v1/coins", "", 400, "address is missing"},
		{"GET /v1/coins" + address + "q", "", 400, "too long"},
		{"GET /v1/coins" + address + "&limit=-1", "", 400, "limit must be a whole number from 0"},
		{"GET /v1/coins" + address + "&limt=1", "", 400, `unknown parameter "limt"`},
		{"GET /v1/coins?%zz", "", 400, "query is malformed"},
		{"GET /v1/coins/9", "", 400, "community:slot"},
		{"GET /v1/history" + address + "&before=x", "", 400, "before must be"},
		{"GET /v1/blocks/-1", "", 400, "names no block"},
		{"GET /v1/blocks/latest", "", 404, "no block has been decided"},
		{"GET /v1/blocks/1/places/0/x/0", "", 400, "to must be"},
		{"GET /v1/transactions/abc", "", 400, "64 hexadecimal digits"},
		{"GET /v1/transactions/" + payment.ID().String(), "", 404, "knows no transaction"},
		{"POST /v1/transactions", "", 400, "has no transaction"},
		{"POST /v1/transactions", `{"transaction":`, 400, "not valid JSON"},
		{"POST /v1/transactions", `{"transaction":"00"} {}`, 400, "not valid JSON"},
		{"POST /v1/transactions", `{"tx":"00"}`, 400, `unknown key "tx"`},
		{"POST /v1/transactions", `{"transaction":7}`, 400, `"transaction" must be text`},
		{"POST /v1/transactions", `{"transaction":"zz"}`, 400, "not hexadecimal"},
		{"POST /v1/transactions", `{"transaction":"00"}`, 400, "has 1 bytes, not 5246"},
		{"POST /v1/batches", `{"transactions":["00"]}`, 400, "entry 0 of the batch"},
		{"POST /v1/batches", `{"transactions":[` + strings.Repeat(`"",`, report.MaxBatch) + `""]}`, 400, "over the limit of 256"},
		{"POST /v1/settlements", `{}`, 400, `no list "ids"`},
		{"POST /v1/testnet/explode", "", 404, "the controls are [pause"},
		{"POST /v1/testnet/pace", "", 400, `pace needs a body such as {"pace_ms":250}`},
		{"POST /v1/testnet/traffic", `{"pace_ms":1}`, 400, `"tps"`},
		{"POST /v1/testnet/stop", `{}`, 400, `"nodes"`},
		{"POST /v1/testnet/faucet", `{"coins":1}`, 400, `"address"`},
	} {
		t.Run(c.words, func(t *testing.T) { expectRefusal(t, ask(h, c.line, strings.NewReader(c.body)), c.status, c.words) })
	}
	expectRefusal(t, ask(handlerFor(&fake{err: errors.New("disk on fire")}, guard{}), "GET /metrics", nil), 500, "disk on fire")
}

func TestOneTransactionIsAcceptedOrRefusedByItsCode(t *testing.T) {
	body := fmt.Sprintf("\uFEFF{\"transaction\":\"%X\"}\r\n", payment.Bytes())
	w := ask(handlerFor(&fake{}, guard{}), "POST /v1/transactions", strings.NewReader(body))
	if want := fmt.Sprintf("{\"id\":%q}\n", payment.ID()); w.Code != http.StatusAccepted || w.Body.String() != want {
		t.Errorf("got %d %s", w.Code, w.Body)
	}
	spent := &fake{refusal: chain.Refuse(chain.CoinNotLive, "coin 0:9 is spent")}
	expectRefusal(t, ask(handlerFor(spent, guard{}), "POST /v1/transactions", strings.NewReader(body)), http.StatusConflict, "is spent")
}

func TestPagesAreCutToTheirLimit(t *testing.T) {
	f := &fake{}
	for _, query := range []string{"", "&limit=99999"} {
		ask(handlerFor(f, guard{}), "GET /v1/coins?address="+owner.String()+query, nil)
		if got := f.lastCall(); !reflect.DeepEqual(got, []any{"Coins", owner, "", report.MaxCoinPage}) {
			t.Errorf("%q asked for %v", query, got)
		}
	}
}

func TestAnOversizedBodyIsRefusedUnread(t *testing.T) {
	h := handlerFor(&fake{}, guard{})
	declared := strings.NewReader(strings.Repeat(" ", maxBodyBytes+1))
	expectRefusal(t, ask(h, "POST /v1/transactions", declared), http.StatusRequestEntityTooLarge, "65536 bytes")
	if declared.Len() <= maxBodyBytes {
		t.Error("a body that was declared too large was read")
	}
	chunked := io.MultiReader(declared, iotest.ErrReader(errors.New("read past the limit")))
	expectRefusal(t, ask(h, "POST /v1/transactions", chunked), http.StatusRequestEntityTooLarge, "65536 bytes")
}

func TestGuard(t *testing.T) {
	local, exposed := guard{hosts: []string{"", "Node.example"}}, guard{exposed: true}
	locked := guard{exposed: true, token: "secret"}
	const read, control = "GET /v1/status", "POST /v1/testnet/pause"
	for _, c := range []struct {
		guard               guard
		line, header, value string
		status              int
	}{
		{local, control, "Host", "localhost:7545", 200},
		{local, read, "Host", "[::1]:7545", 200},
		{local, read, "Host", "node.example.:7545", 200},
		{local, read, "Host", "page.example:7545", 403},
		{local, read, "Host", "localhost.page.example", 403},
		{local, read, "Host", "192.0.2.1", 403},
		{local, read, "Host", "", 403},
		{local, "GET /metrics", "Host", "page.example", 403},
		{local, read, "Origin", "http://" + DefaultAddress, 200},
		{local, read, "Origin", "http://127.0.0.1:3000", 403},
		{local, control, "Origin", "https://page.example", 403},
		{local, control, "Origin", "null", 403},
		{local, "OPTIONS /v1/testnet/pause", "Origin", "https://page.example", 403},
		{local, control, "Content-Type", "Application/JSON; charset=utf-8", 200},
		{local, control, "Content-Type", "text/plain; application/json", 415},
		{local, control, "Content-Type", "", 415},
		{exposed, read, "Host", "192.0.2.1:7545", 200},
		{exposed, read, "Host", "page.example", 403},
		{exposed, control, "Authorization", "Bearer ", 401},
		{locked, read, "Authorization", "", 200},
		{locked, control, "Authorization", "", 401},
		{locked, "POST /v1/testnet/faucet", "Authorization", "Bearer secre", 401},
		{locked, control, "Authorization", "bearer secret", 200},
		{guard{token: "secret"}, control, "Authorization", "", 401},
	} {
		f := &fake{}
		w := ask(handlerFor(f, c.guard), c.line, nil, c.header, c.value)
		if reached := f.lastCall() != nil; w.Code != c.status || reached != (c.status == 200) {
			t.Errorf("%+v: got %d, service reached: %t", c, w.Code, reached)
		}
	}
}

func TestOnlyALoopbackListenerIsTrusted(t *testing.T) {
	for address, exposed := range map[string]bool{"127.0.0.1:0": false, "localhost:0": false, "0.0.0.0:0": true, ":0": true} {
		server := must(Listen(address, Options{}))
		if server.Exposed() != exposed || !strings.HasPrefix(server.URL(), "http://127.0.0.1:") && address != "localhost:0" {
			t.Errorf("%s: exposed %t at %s", address, server.Exposed(), server.URL())
		}
		if err := server.Close(); err != nil {
			t.Error(err)
		}
	}
}

func TestAPortInUseIsNamed(t *testing.T) {
	address := strings.TrimPrefix(serve(t, &fake{}, Options{}).URL(), "http://")
	if _, err := Listen(address, Options{}); err == nil || !strings.Contains(err.Error(), address) {
		t.Errorf("got %v", err)
	}
}

func TestSubscribersAreLimitedAndEndWithTheServer(t *testing.T) {
	server := must(Listen("127.0.0.1:0", Options{}))
	server.Serve(&fake{})
	client := connect(t, server.URL(), "")
	var streams []<-chan report.Event
	for range maxSubscribers {
		streams = append(streams, must(client.Events(t.Context())))
	}
	if _, err := client.Events(t.Context()); !chain.Refused(err, chain.Unavailable) || !strings.Contains(err.Error(), "60 event subscribers") {
		t.Errorf("one too many: %v", err)
	}
	if _, err := client.Status(t.Context()); err != nil {
		t.Errorf("subscribers crowded out a request: %v", err)
	}
	if err := server.Close(); err != nil {
		t.Error(err)
	}
	for _, stream := range streams {
		if event, open := <-stream; open {
			t.Errorf("got %v", event)
		}
	}
}

func TestALongPollThatRunsOutTellsTheHeight(t *testing.T) {
	if w := ask(handlerFor(&fake{}, guard{}), "GET /v1/height?min=2&wait_ms=1", nil); w.Body.String() != `{"height":1,"reached":false}`+"\n" {
		t.Errorf("got %d %s", w.Code, w.Body)
	}
}

func TestMetricsAreLabelledByNode(t *testing.T) {
	text := ask(handlerFor(&fake{}, guard{}), "GET /metrics", nil).Body.String()
	for _, line := range []string{
		`weft_phase{node="0",phase="prepare"} 1`,
		`weft_phase{node="0",phase="commit"} 0`,
		`weft_phase_duration_seconds_sum{node="0",phase="prepare"} 1`,
		`weft_view{node="0"} 1`,
		`weft_view_changes_total{node="0"} 1`,
		`weft_message_bytes_total{direction="sent",kind="prepare",node="0"} 1`,
		`weft_block_fill_ratio{node="0"} 1`,
		`weft_invalidated_transactions_total{node="0"} 1`,
		`weft_storage_bytes{node="0"} 1`,
	} {
		if !strings.Contains(text, "\n"+line+"\n") {
			t.Errorf("missing %s", line)
		}
	}
}

func FuzzRequest(f *testing.F) {
	f.Add(true, "/v1/transactions", fmt.Sprintf(`{"transaction":"%x"}`, payment.Bytes()))
	f.Add(true, "/v1/batches", `{"transactions":[null]}`)
	f.Add(true, "/v1/settlements", `{"ids":[]}`)
	f.Add(true, "/v1/testnet/byzantine", `{"nodes":[1],"behaviour":"mint"}`)
	f.Add(false, "/v1/coins?limit=1&address="+owner.String(), "")
	f.Add(false, "/v1/blocks/latest/places/0/1/2", "")
	f.Add(false, "/v1/../%2e/height?min=1", "")
	grown := make(chan struct{})
	close(grown)
	h := handlerFor(&fake{events: ended(), grown: grown}, guard{})
	f.Fuzz(func(t *testing.T, post bool, target, body string) {
		if _, err := url.ParseRequestURI(target); err != nil || strings.Contains(target, " ") {
			return
		}
		w := ask(h, map[bool]string{false: "GET ", true: "POST "}[post]+target, strings.NewReader(body))
		var answer errorBody
		if w.Code/100 != 2 && (w.Code/100 != 4 || json.Unmarshal(w.Body.Bytes(), &answer) != nil || answer.Error == nil) {
			t.Errorf("got %d %s", w.Code, w.Body)
		}
	})
}
