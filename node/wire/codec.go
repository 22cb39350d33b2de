// Package wire defines what nodes say to each other. A frame is a [Kind] byte
// and then CBOR. A [Prepare]'s outgoing strip, which is most of all traffic,
// follows that bare, so that neither end copies it. Nothing is hashed or signed
// in this encoding; package chain has the canonical ones.
package wire

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/fxamacker/cbor/v2"

	"weft/chain"
)

// Version is the protocol's version. Nodes connect only if theirs are equal.
const Version = 1

// maxElements bounds any list in a message. The longest has a share for each entry of an indicator.
const maxElements = 4096

// Message is one of this package's messages. Nobody changes one after it is sent.
type Message interface {
	Kind() Kind
}

// Addressed is a message with its receiver, who may be its sender.
type Addressed struct {
	To      int
	Message Message
}

var (
	encoder = must(cbor.EncOptions{}.UserBufferEncMode())
	decoder = must(cbor.DecOptions{
		MaxArrayElements: maxElements,
		MaxMapPairs:      16,
		MaxNestedLevels:  8,
		IndefLength:      cbor.IndefLengthForbidden,
		TagsMd:           cbor.TagsForbidden,
	}.DecMode())
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(fmt.Sprintf("wire: %v", err))
	}
	return value
}

// Encode returns a message's frame.
func Encode(m Message) []byte {
	head, tail := Split(m)
	return append(head, tail...)
}

// Split returns a message's frame in two parts. The second is the message's own memory.
func Split(m Message) (head, tail []byte) {
	frame := bytes.NewBuffer(append(make([]byte, 0, sizeHint(m)), byte(m.Kind())))
	if err := encoder.MarshalToBuffer(m, frame); err != nil {
		panic(fmt.Sprintf("wire: encoding a %s: %v", m.Kind(), err))
	}
	if prepare, ok := m.(*Prepare); ok {
		tail = prepare.Strips.Outgoing
	}
	return frame.Bytes(), tail
}

// sizeHint spares the large frames from being copied as they grow.
func sizeHint(m Message) int {
	const slack = 512
	switch m := m.(type) {
	case *Prepare:
		size := slack + len(m.Strips.Incoming)
		if h := m.Header; h != nil {
			size += chain.HeaderSize(len(h.Outgoing.Hashes), h.Shards(), h.Depth) + h.Groups()
		}
		return size
	case *Bodies:
		return slack + len(m.Transactions)*(chain.TransactionSize+3)
	}
	return slack
}

// Decode parses a frame, which nobody may change afterwards. The
// receiver must still check every length and pointer in the message.
func Decode(frame []byte) (Message, error) {
	if len(frame) == 0 {
		return nil, errors.New("the message is empty")
	}
	kind := Kind(frame[0])
	if kind >= Kinds {
		return nil, fmt.Errorf("the message is of unknown kind %d", frame[0])
	}
	m := kinds[kind].blank()
	tail, err := decoder.UnmarshalFirst(frame[1:], m)
	if err != nil {
		return nil, fmt.Errorf("the %s message is malformed: %w", kind, err)
	}
	if len(tail) > 0 {
		prepare, ok := m.(*Prepare)
		if !ok {
			return nil, fmt.Errorf("the %s message has %d extraneous bytes", kind, len(tail))
		}
		prepare.Strips.Outgoing = tail
	}
	return m, nil
}

// MaxFrame bounds any frame that a correct node sends on such a network.
func MaxFrame(p chain.Params) int {
	const perItem = 512 // framing, a certificate, or a signature with its Merkle path
	groups := p.Shards * p.MaxDepth
	header := chain.HeaderSize(p.Nodes, p.Shards, p.MaxDepth) + 4*(perItem+groups)
	strips := groups * (chain.BodySize + p.Width())
	column := p.Nodes * (chain.EntrySize(p.MaxDepth) + perItem)
	batch := MaxBatchBytes + MaxBatchBlocks*perItem
	return header + max(strips, column) + batch
}
