package wallet

import (
	"errors"
	"fmt"

	"weft/chain"
)

// The errors that a caller may want to tell apart, with [errors.Is].
var (
	ErrWrongPassphrase = errors.New("wrong passphrase")
	ErrTooFewCoins     = errors.New("too few coins")
	ErrGenesisChanged  = errors.New("the genesis has changed")
	// ErrUnproved is something that a node said and could not back with a proof.
	ErrUnproved = errors.New("the node's word is not proved")
)

// advisedError is an error with advice for the user.
type advisedError struct {
	error
	hint string
}

func (e advisedError) Hint() string  { return e.hint }
func (e advisedError) Unwrap() error { return e.error }

func advise(err error, format string, args ...any) error {
	return advisedError{err, fmt.Sprintf(format, args...)}
}

// nodeError is a request that failed, as opposed to an answer that is false.
type nodeError struct{ error }

func (e nodeError) Unwrap() error { return e.error }

// mayPass reports a refusal that says nothing against the request.
func mayPass(err error) bool {
	return chain.Refused(err, chain.Unavailable) || chain.Refused(err, chain.MempoolFull)
}

// unreachable reports a request that got no answer at all.
func unreachable(err error) bool {
	_, failed := errors.AsType[nodeError](err)
	_, refused := errors.AsType[*chain.Refusal](err)
	return failed && !refused
}

// checkVersion refuses a stored format that this release cannot read.
func checkVersion(found, known int) error {
	switch {
	case found > known:
		return advise(fmt.Errorf("it has version %d, from a newer release; this one reads version %d", found, known), "upgrade weft")
	case found < 1:
		return fmt.Errorf("it has no valid version: found %d", found)
	}
	return nil
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
