package engine

import (
	"weft/chain"
	"weft/node/wire"
)

// Conduct stands between a node's state machines and the world, its own
// messages to itself included. A faulty behaviour is a Conduct, so the code
// within never asks whether it is honest.
type Conduct interface {
	// Disperse encodes the block that the node is about to propose.
	Disperse(draft chain.Header, b *chain.Block) chain.Dispersal
	// Send returns what goes out in place of a message, which it must not change.
	Send(to int, m wire.Message) []wire.Message
	// Receive returns what comes in, in place of a message, or nil.
	Receive(from int, m wire.Message) wire.Message
}

// Honest is the conduct that changes nothing.
type Honest struct{ *chain.Rules }

// Send implements [Conduct].
func (Honest) Send(_ int, m wire.Message) []wire.Message { return []wire.Message{m} }

// Receive implements [Conduct].
func (Honest) Receive(_ int, m wire.Message) wire.Message { return m }

// SetConduct changes the node's conduct. nil is [Honest].
func (e *Engine) SetConduct(c Conduct) {
	if e.conduct = c; c == nil {
		e.conduct = Honest{e.rules}
	}
}
