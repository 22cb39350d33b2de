// Package api carries a [report.Service] over HTTP. [Listen] and [Server.Serve]
// put one on a port, and a [Client] is the same service seen from the other end.
//
// Neither side trusts the other. The server checks who asks (guard.go) and how
// much (limits.go) before it reads a request; the client bounds and checks what
// it is told (check.go). openapi.json describes the routes of routes.go, and a
// test holds the two together.
package api

import (
	"time"

	"weft/chain"
	"weft/node/report"
)

// DefaultAddress is where a node serves, and a client asks, unless told otherwise.
const DefaultAddress = "127.0.0.1:7545"

// The server's limits. docs/cli-and-api.md has a row for each.
const (
	maxHeaderBytes = 16 << 10
	// maxBodyBytes holds one transaction, or the ids of a whole batch, twice over.
	maxBodyBytes = 64 << 10
	// maxBatchBytes holds a whole batch in hexadecimal, with room for indentation.
	maxBatchBytes = report.MaxBatch*2*chain.TransactionSize + maxBodyBytes

	// maxConnections is the one limit past which a client waits: to be refused, it would have to be accepted.
	maxConnections = 2048
	// Each kind of request has its own allowance, so that slow ones cannot crowd out the rest.
	maxRequests = 512
	maxBatches  = 32
	maxWaiters  = 256
	// maxSubscribers is below a node's own limit, so that its dashboard always finds a place.
	maxSubscribers = 60

	headerTimeout = 10 * time.Second
	// transferTimeout bounds reading one body, and writing one answer or event.
	transferTimeout = 30 * time.Second
	// answerTimeout bounds the service's work on one request.
	answerTimeout = 30 * time.Second
	idleTimeout   = 2 * time.Minute
	// maxWait bounds a long poll, below the time at which proxies give up.
	maxWait = 25 * time.Second
	// heartbeat is how often a quiet event stream shows that it is alive.
	heartbeat = 5 * time.Second
	// closeTimeout is how long a closing server lets answers drain.
	closeTimeout = 500 * time.Millisecond
)

// The client's limits.
const (
	// maxAnswerBytes holds the proof of a full block in every shape that [chain.Fit] chooses.
	maxAnswerBytes = 64 << 20
	// maxLineBytes bounds an error's body, and one line of the event stream.
	maxLineBytes    = 64 << 10
	maxMessageRunes = 500
	dialTimeout     = 5 * time.Second
	// callTimeout outlasts answerTimeout, so that a slow node's own word arrives.
	callTimeout = answerTimeout + 15*time.Second
	// streamSilence is how long an event stream may go without a heartbeat.
	streamSilence = 4 * heartbeat
	// minPollInterval keeps a node that answers a long poll at once from making the client spin.
	minPollInterval = 100 * time.Millisecond
	eventBuffer     = 256
)
