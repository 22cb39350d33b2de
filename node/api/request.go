package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"weft/chain"
	"weft/chain/usertext"
)

// withBody checks a body's type and declared size before any of it is read.
func withBody(limit int64, next endpoint) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		if err := checkContentType(r); err != nil {
			return err
		}
		if r.ContentLength > limit {
			return overLimit(limit)
		}
		r.Body = http.MaxBytesReader(w, r.Body, limit)
		return next(w, r)
	}
}

func overLimit(limit int64) error {
	return chain.Refuse(tooLarge, "the request is too large: this route's limit is %d bytes", limit)
}

// readBody parses a request's JSON. An empty body is an empty object.
func readBody[T any](r *http.Request) (T, error) {
	var value T
	data, err := io.ReadAll(r.Body)
	if over, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return value, overLimit(over.Limit)
	} else if err != nil {
		return value, chain.Refuse(chain.BadRequest, "the body did not arrive whole: %v", err)
	}
	end := len(bytes.TrimRight(data, " \t\r\n"))
	if end == 0 {
		return value, nil
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if decoder.Decode(&value) == nil && decoder.InputOffset() == int64(end) {
		return value, nil
	}
	// The slower reader knows other encodings, and says what is wrong.
	if value, err = usertext.DecodeJSON[T](data); err != nil {
		return value, chain.Refuse(chain.BadRequest, "the body, %v", err)
	}
	return value, nil
}

// params reads a request's path and query, and keeps the first mistake.
type params struct {
	request *http.Request
	query   url.Values
	err     error
}

// readParams refuses a query key that is not known, as it is likely a misspelling.
func readParams(r *http.Request, known ...string) *params {
	query, err := url.ParseQuery(r.URL.RawQuery)
	p := &params{request: r, query: query}
	if err != nil {
		p.fail("the query is malformed: %v", err)
	}
	for key := range query {
		if len(known) > 0 && !slices.Contains(known, key) {
			p.fail("unknown parameter %.40q: this route takes %s", key, strings.Join(known, ", "))
		}
	}
	return p
}

func (p *params) fail(format string, args ...any) {
	if p.err == nil {
		p.err = chain.Refuse(chain.BadRequest, format, args...)
	}
}

func (p *params) text(name string) string {
	if value := p.request.PathValue(name); value != "" {
		return value
	}
	return p.query.Get(name)
}

// height is 0 if it is not given.
func (p *params) height(name string) uint64 {
	text := p.text(name)
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil && text != "" {
		p.fail("%s must be a whole number from 0 up, not %.40q", name, text)
	}
	return n
}

func (p *params) number(name string, least, fallback int) int {
	text := p.text(name)
	if text == "" {
		return fallback
	}
	n, err := strconv.ParseInt(text, 10, 32)
	if err != nil || n < int64(least) {
		p.fail("%s must be a whole number from %d to %d, not %.40q", name, least, math.MaxInt32, text)
	}
	return int(n)
}

func (p *params) address() chain.Address {
	if !p.query.Has("address") {
		p.fail("the parameter address is missing")
	}
	address, err := chain.ParseAddress(p.query.Get("address"))
	if err != nil {
		p.fail("%v", err)
	}
	return address
}
