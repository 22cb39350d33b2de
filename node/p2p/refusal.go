package p2p

import (
	"errors"
	"time"
)

const (
	// stranger is the number of anyone who is not known to be a validator.
	stranger = -1
	// refusalInterval is the least time between two reports about one peer.
	refusalInterval = 10 * time.Second
)

// refusal is an error that the operator should hear of, unlike a broken link.
type refusal string

func (r refusal) Error() string { return string(r) }

// refusals holds the time of the last report about each peer.
type refusals map[int]time.Time

func (r refusals) allow(peer int, now time.Time) bool {
	if last, ok := r[peer]; ok && now.Sub(last) < refusalInterval {
		return false
	}
	r[peer] = now
	return true
}

// report passes err on if it is a refusal. The caller does not hold h.mu.
func (h *Host) report(peer int, err error) {
	reason, ok := errors.AsType[refusal](err)
	if !ok {
		return
	}
	h.mu.Lock()
	allowed := h.refusals.allow(peer, time.Now())
	h.mu.Unlock()
	if !allowed {
		return
	}
	h.log.Warn("peer refused", "peer", peer, "reason", string(reason))
	if h.config.Refused != nil {
		h.config.Refused(peer, string(reason))
	}
}
