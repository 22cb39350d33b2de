package node

import (
	"errors"
	"fmt"

	"weft/chain"
	"weft/node/store"
)

// PanicError is a broken invariant in a node. It is an error so that whoever
// runs the node can restore the terminal before exiting.
type PanicError struct {
	Problem string
	Stack   []byte
}

func (e *PanicError) Error() string { return fmt.Sprintf("panic: %s\n\n%s", e.Problem, e.Stack) }

type advisedError struct {
	error
	hint string
}

func (e advisedError) Hint() string  { return e.hint }
func (e advisedError) Unwrap() error { return e.error }

// advise adds what an operator can do about a store's error.
func advise(err error) error {
	switch {
	case errors.Is(err, store.ErrInUse):
		return advisedError{err, "stop the other weft that runs from this home, or give this one its own"}
	case errors.Is(err, store.ErrDamaged):
		return advisedError{err, "nothing was deleted; move the file away, and the node repairs its blocks from its peers. Without safety.db it stops voting, and without payments.db it forgets the payments that it accepted"}
	}
	return err
}

func (n *Node) stopped() error { return chain.Refuse(chain.Unavailable, "node %d has stopped", n.self) }
