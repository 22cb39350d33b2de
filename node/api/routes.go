package api

import (
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"log/slog"
	"net/http"
	"path"
	"strings"
	"time"

	"weft/chain"
	"weft/node/report"
)

const jsonType = "application/json"

//go:embed openapi.json
var openAPI json.RawMessage

// endpoint answers one route. If it returns an error, it has written nothing.
type endpoint func(w http.ResponseWriter, r *http.Request) error

type route struct {
	method, path string
	allowance    *allowance
	serve        endpoint
}

type handler struct {
	service report.Service
	guard   guard
	log     *slog.Logger
	routes  []route
	mux     *http.ServeMux
}

func newHandler(service report.Service, g guard, log *slog.Logger) *handler {
	h := &handler{service: service, guard: g, log: log, mux: http.NewServeMux()}
	requests := newAllowance(maxRequests, "requests under way")
	const get, post = http.MethodGet, http.MethodPost
	h.routes = []route{
		{get, "/v1/status", requests, answer(h.status)},
		{get, "/v1/genesis", requests, answer(h.genesis)},
		{get, "/v1/accounts", requests, answer(h.accounts)},
		{get, "/v1/coins", requests, answer(h.coins)},
		{get, "/v1/coins/{coin}", requests, answer(h.coin)},
		{get, "/v1/history", requests, answer(h.history)},
		{post, "/v1/transactions", requests, withBody(maxBodyBytes, answerWith(http.StatusAccepted, h.submit))},
		{get, "/v1/transactions/{id}", requests, answer(h.settlement)},
		{post, "/v1/batches", newAllowance(maxBatches, "batches under way"), withBody(maxBatchBytes, answer(h.submitBatch))},
		{post, "/v1/settlements", requests, withBody(maxBodyBytes, answer(h.settlements))},
		{get, "/v1/height", newAllowance(maxWaiters, "clients waiting for a height"), answer(h.awaitHeight)},
		{get, "/v1/blocks", requests, answer(h.blocks)},
		{get, "/v1/blocks/{height}", requests, answer(h.block)},
		{get, "/v1/blocks/{height}/places/{from}/{to}/{layer}", requests, answer(h.place)},
		{get, "/v1/blocks/{height}/proof", requests, answer(h.proof)},
		{get, "/v1/blocks/{height}/strips/{node}", requests, answer(h.strip)},
		{get, "/v1/snapshot", requests, answer(h.snapshot)},
		{get, "/v1/events", newAllowance(maxSubscribers, "event subscribers"), h.events},
		{post, "/v1/testnet/{action}", requests, h.withToken(withBody(maxBodyBytes, answer(h.control)))},
		{get, "/v1/openapi.json", requests, answer(func(*http.Request) (json.RawMessage, error) { return openAPI, nil })},
		{get, "/metrics", requests, h.metrics},
	}
	// Methods are left out of the patterns, or the mux would refuse a wrong one in plain text.
	for _, route := range h.routes {
		h.mux.HandleFunc(route.path, func(w http.ResponseWriter, r *http.Request) { h.finish(w, r, route.admit(w, r)) })
	}
	h.mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) { h.finish(w, r, noRoute(r)) })
	return h
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	if r.ContentLength != 0 {
		// This also bounds how long a refused request can take to deliver its unread body.
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(transferTimeout))
	}
	err := h.guard.checkSource(r)
	if p := r.URL.EscapedPath(); err == nil && (p != path.Clean(p) || !strings.HasPrefix(p, "/")) {
		err = noRoute(r) // the mux would answer with a redirect
	}
	if err != nil {
		h.finish(w, r, err)
		return
	}
	h.mux.ServeHTTP(w, r)
}

func noRoute(r *http.Request) error {
	return chain.Refuse(chain.NotFound, "there is no route %.80q: /v1/openapi.json lists them", r.URL.Path)
}

func (route route) admit(w http.ResponseWriter, r *http.Request) error {
	if r.Method != route.method && (r.Method != http.MethodHead || route.method != http.MethodGet) {
		w.Header().Set("Allow", route.method)
		return chain.Refuse(methodNotAllowed, "%s takes %s, not %.20s", route.path, route.method, r.Method)
	}
	select {
	case route.allowance.taken <- struct{}{}:
		defer func() { <-route.allowance.taken }()
		return route.serve(w, r)
	default:
		return chain.Refuse(chain.Unavailable, "this node is at its limit of %d %s", cap(route.allowance.taken), route.allowance.what)
	}
}

// allowance bounds how many requests of one kind run at once.
type allowance struct {
	taken chan struct{}
	what  string
}

func newAllowance(limit int, what string) *allowance {
	return &allowance{make(chan struct{}, limit), what}
}

// finish reports an endpoint's error, if it had one.
func (h *handler) finish(w http.ResponseWriter, r *http.Request, err error) {
	if err == nil {
		return
	}
	refusal, level := refusalFor(err), slog.LevelDebug
	switch refusal.Code {
	case internal:
		level = slog.LevelError
	case unauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	case chain.Unavailable, chain.MempoolFull:
		w.Header().Set("Retry-After", "1")
	}
	h.log.Log(r.Context(), level, "refused a request", "method", r.Method, "path", r.URL.Path, "from", r.RemoteAddr, "error", err)
	_ = writeJSON(w, cmp.Or(statusOf[refusal.Code], http.StatusBadRequest), errorBody{refusal}) // two strings always encode
}

func answer[T any](ask func(*http.Request) (T, error)) endpoint {
	return answerWith(http.StatusOK, ask)
}

func answerWith[T any](status int, ask func(*http.Request) (T, error)) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		ctx, cancel := context.WithTimeout(r.Context(), answerTimeout)
		defer cancel()
		value, err := ask(r.WithContext(ctx))
		if err != nil {
			return err
		}
		return writeJSON(w, status, value)
	}
}

// writeJSON fails only if value has no encoding. A client that has left is not an error.
func writeJSON[T any](w http.ResponseWriter, status int, value T) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	allowWrite(w)
	w.Header().Set("Content-Type", jsonType)
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n'))
	return nil
}

// allowWrite gives the next write its deadline. Only a writer with no connection refuses one.
func allowWrite(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(transferTimeout))
}

func (h *handler) withToken(next endpoint) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		if err := h.guard.checkToken(r); err != nil {
			return err
		}
		return next(w, r)
	}
}
