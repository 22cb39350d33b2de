package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"unicode"

	"weft/chain"
	"weft/node/report"
)

// Client is a node's API as a [report.Service]. What the node turns down is a
// [*chain.Refusal]; after any other error a request may or may not have arrived.
type Client struct {
	base, token string
	http        *http.Client
}

var _ report.Service = (*Client)(nil)

// NewClient takes host:port or a URL, and connects only when it is used. The
// token, which may be empty, is sent with controls alone.
func NewClient(address, token string) (*Client, error) {
	base, err := baseURL(address)
	if err != nil {
		return nil, &problem{fmt.Sprintf("%.80q is not the address of an API: %v", address, err), "give host:port or a URL, such as " + DefaultAddress, nil}
	}
	return &Client{base: base, token: token, http: &http.Client{
		// A node must not send its client, or the token, anywhere else.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			Proxy:                  http.ProxyFromEnvironment,
			DialContext:            (&net.Dialer{Timeout: dialTimeout}).DialContext,
			TLSHandshakeTimeout:    dialTimeout,
			MaxResponseHeaderBytes: maxHeaderBytes,
			MaxIdleConnsPerHost:    8,
			// Below the server's, so that a POST never meets a connection as it closes.
			IdleConnTimeout: idleTimeout / 2,
		},
	}}, nil
}

func baseURL(address string) (string, error) {
	address = strings.TrimSpace(address)
	bare := !strings.Contains(address, "://")
	if bare {
		address = "http://" + address
	}
	u, err := url.Parse(address)
	if err != nil {
		return "", errors.Unwrap(err)
	}
	port, err := strconv.ParseUint(u.Port(), 10, 16)
	switch {
	case u.Scheme != "http" && u.Scheme != "https":
		return "", errors.New("the scheme must be http or https")
	case u.Host == "":
		return "", errors.New("it has no host")
	case u.User != nil || u.RawQuery != "" || u.Fragment != "":
		return "", errors.New("it may have no user, query or fragment")
	case bare && u.Port() == "":
		return "", errors.New("it has no port")
	case u.Port() != "" && (err != nil || port == 0):
		return "", errors.New("the port must be from 1 to 65535")
	}
	// The address that a node was told to listen on will do for reaching it here.
	if ip, err := netip.ParseAddr(u.Hostname()); u.Port() != "" && (u.Hostname() == "" || err == nil && ip.IsUnspecified()) {
		u.Host = net.JoinHostPort("127.0.0.1", u.Port())
	}
	return u.Scheme + "://" + strings.ToLower(u.Host) + strings.TrimSuffix(strings.TrimRight(u.EscapedPath(), "/"), "/v1"), nil
}

// URL is the node's address, in one form however it was given.
func (c *Client) URL() string { return c.base }

// Close drops the connections that are kept for reuse.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// get asks for a path, and passes the answer through checks.
func get[T any](ctx context.Context, c *Client, path string, checks ...func(T) error) (T, error) {
	return call(ctx, c, http.MethodGet, path, nil, checks)
}

func post[T, B any](ctx context.Context, c *Client, path string, body B, checks ...func(T) error) (zero T, err error) {
	data, err := json.Marshal(body)
	if err != nil {
		return zero, err
	}
	return call(ctx, c, http.MethodPost, path, data, checks)
}

func call[T any](ctx context.Context, c *Client, method, path string, body []byte, checks []func(T) error) (T, error) {
	var value, zero T
	bounded, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	response, err := c.open(bounded, method, path, body)
	if err != nil {
		return zero, c.explain(ctx, err)
	}
	defer response.Body.Close()
	if response.ContentLength > maxAnswerBytes {
		return zero, c.oversized()
	}
	data, err := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes+1))
	if err != nil {
		return zero, c.explain(ctx, err)
	} else if len(data) > maxAnswerBytes {
		return zero, c.oversized()
	}
	if err := json.Unmarshal(data, &value); err != nil {
		return zero, c.malformed(err.Error())
	}
	for _, check := range checks {
		if err := check(value); err != nil {
			return zero, c.malformed(err.Error())
		}
	}
	return value, nil
}

// open returns a successful response, whose body the caller closes.
func (c *Client) open(ctx context.Context, method, path string, body []byte) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.base+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if method == http.MethodPost {
		request.Header.Set("Content-Type", jsonType)
	}
	if c.token != "" && strings.HasPrefix(path, "/v1/testnet/") {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(request)
	if err != nil || response.StatusCode/100 == 2 {
		return response, err
	}
	defer response.Body.Close()
	var answer errorBody
	if json.NewDecoder(io.LimitReader(response.Body, maxLineBytes)).Decode(&answer) != nil || answer.Error == nil || answer.Error.Message == "" {
		return nil, c.malformed(fmt.Sprintf("status %d, with no reason", response.StatusCode))
	}
	refusal := cleanRefusal(answer.Error)
	if refusal.Code == unauthorized {
		return nil, &problem{refusal.Message, "give the testnet and this command the same token, in WEFT_TOKEN or with --token-file", refusal}
	}
	return nil, refusal
}

// explain puts a failure to reach the node in a user's words.
func (c *Client) explain(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if errors.As(err, new(*chain.Refusal)) || errors.As(err, new(*problem)) {
		return err
	}
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
		return &problem{
			fmt.Sprintf("no node is running at %s (%v)", c.base, op.Err),
			`start one with "weft testnet" in another terminal, or point --api or WEFT_API at one`,
			err,
		}
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("the node at %s did not answer in time", c.base)
	}
	return &problem{fmt.Sprintf("lost the connection to %s: %s", c.base, clean(err.Error())), "check that the node is still running, and that this is its API's port", err}
}

func (c *Client) oversized() error {
	return c.malformed(fmt.Sprintf("it is over the limit of %d MiB", maxAnswerBytes>>20))
}

func (c *Client) malformed(why string) error {
	return &problem{fmt.Sprintf("the answer from %s makes no sense: %s", c.base, clean(why)), "check that this is the API of a weft node", nil}
}

func cleanRefusal(r *chain.Refusal) *chain.Refusal {
	return &chain.Refusal{Code: chain.RefusalCode(clean(string(r.Code))), Message: clean(r.Message)}
}

// clean makes a node's words fit to go in an error, and so to a terminal.
func clean(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return -1
	}, fmt.Sprintf("%.*s", maxMessageRunes, text))
}
