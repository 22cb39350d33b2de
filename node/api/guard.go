package api

import (
	"crypto/sha256"
	"crypto/subtle"
	"mime"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"weft/chain"
)

// guard keeps web pages and strangers from driving a node. A page can reach
// loopback in three ways, and each has its check: under its own name, rebound
// to this machine (Host); by a script (Origin); and by a form (content type).
type guard struct {
	exposed bool // the server listens off loopback
	token   string
	hosts   []string
}

func (g guard) checkSource(r *http.Request) error {
	if !g.knowsHost((&url.URL{Host: r.Host}).Hostname()) {
		return chain.Refuse(forbiddenHost, "this node does not answer to the host %.80q: ask it by its address, or start it with --api-host for that name", r.Host)
	}
	for _, origin := range r.Header.Values("Origin") {
		if !strings.EqualFold(origin, "http://"+r.Host) {
			return chain.Refuse(forbiddenOrigin, "a web page, here from the origin %.80q, may not use this API", origin)
		}
	}
	return nil
}

func (g guard) knowsHost(host string) bool {
	host = strings.TrimSuffix(host, ".")
	if ip, err := netip.ParseAddr(host); err == nil && (g.exposed || ip.IsLoopback()) {
		return true // only a name can be rebound
	}
	same := func(name string) bool { return strings.EqualFold(strings.TrimSuffix(name, "."), host) }
	return host != "" && (same("localhost") || slices.ContainsFunc(g.hosts, same))
}

func checkContentType(r *http.Request) error {
	header := r.Header.Get("Content-Type")
	if media, _, err := mime.ParseMediaType(header); err != nil || media != jsonType {
		return chain.Refuse(wrongMediaType, "a POST needs the header \"Content-Type: %s\", even with no body; this one has %.60q", jsonType, header)
	}
	return nil
}

func (g guard) checkToken(r *http.Request) error {
	if g.token == "" {
		if g.exposed {
			return chain.Refuse(unauthorized, "off loopback the controls and the faucet need a token, and this node was started without one")
		}
		return nil
	}
	scheme, given, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return chain.Refuse(unauthorized, `the controls and the faucet need this node's token, as "Authorization: Bearer TOKEN"`)
	}
	// Hashes have one length, so the comparison tells nothing of the token's.
	got, want := sha256.Sum256([]byte(strings.TrimSpace(given))), sha256.Sum256([]byte(g.token))
	if subtle.ConstantTimeCompare(got[:], want[:]) != 1 {
		return chain.Refuse(unauthorized, "the token is wrong")
	}
	return nil
}
