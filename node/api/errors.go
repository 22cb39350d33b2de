package api

import (
	"context"
	"errors"
	"net/http"

	"weft/chain"
)

// The refusals that only HTTP can give.
const (
	forbiddenHost    chain.RefusalCode = "forbidden_host"
	forbiddenOrigin  chain.RefusalCode = "forbidden_origin"
	unauthorized     chain.RefusalCode = "unauthorized"
	methodNotAllowed chain.RefusalCode = "method_not_allowed"
	wrongMediaType   chain.RefusalCode = "unsupported_media_type"
	tooLarge         chain.RefusalCode = "too_large"
	internal         chain.RefusalCode = "internal"
)

var statusOf = map[chain.RefusalCode]int{
	chain.BadRequest:         http.StatusBadRequest,
	chain.NotFound:           http.StatusNotFound,
	chain.InvalidTransaction: http.StatusUnprocessableEntity,
	chain.CoinNotLive:        http.StatusConflict,
	chain.ShardsFull:         http.StatusConflict,
	chain.MempoolFull:        http.StatusTooManyRequests,
	chain.Unavailable:        http.StatusServiceUnavailable,
	chain.Unsupported:        http.StatusNotFound,
	forbiddenHost:            http.StatusForbidden,
	forbiddenOrigin:          http.StatusForbidden,
	unauthorized:             http.StatusUnauthorized,
	methodNotAllowed:         http.StatusMethodNotAllowed,
	wrongMediaType:           http.StatusUnsupportedMediaType,
	tooLarge:                 http.StatusRequestEntityTooLarge,
	internal:                 http.StatusInternalServerError,
}

type errorBody struct {
	Error *chain.Refusal `json:"error"`
}

// refusalFor gives every error a code.
func refusalFor(err error) *chain.Refusal {
	if refusal, ok := errors.AsType[*chain.Refusal](err); ok {
		return chain.Refuse(refusal.Code, "%v", err)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return chain.Refuse(chain.Unavailable, "the node found no answer within %s", answerTimeout)
	case errors.Is(err, context.Canceled):
		return chain.Refuse(chain.Unavailable, "the node is stopping")
	}
	return chain.Refuse(internal, "%v", err)
}

// problem is an error with advice for the user.
type problem struct {
	message, hint string
	cause         error
}

func (p *problem) Error() string { return p.message }
func (p *problem) Hint() string  { return p.hint }
func (p *problem) Unwrap() error { return p.cause }
