package p2p

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
)

// Each direction of a stream is a hello and then frames. Numbers are big-endian.
//
//	hello: "weft" | version, 4 bytes | chain id, 32 | incarnation, 8
//	frame: length, 4 bytes | that many bytes
//
// The hello is the same in every version, so that any two can name each other.
const (
	helloMagic = "weft"
	helloSize  = 48
	lengthSize = 4
)

type hello struct {
	version uint32
	chainID [32]byte
	// incarnation is drawn at each start. It tells a peer that has restarted
	// from one that has dialled twice.
	incarnation [8]byte
}

func (m hello) encode() []byte {
	return slices.Concat([]byte(helloMagic), binary.BigEndian.AppendUint32(nil, m.version), m.chainID[:], m.incarnation[:])
}

func readHello(r io.Reader) (hello, error) {
	var b [helloSize]byte
	if _, err := io.ReadFull(r, b[:]); err != nil {
		return hello{}, fmt.Errorf("%w: %w", errHungUp, err)
	}
	if string(b[:4]) != helloMagic {
		return hello{}, refusal("the peer does not speak the weft protocol")
	}
	return hello{binary.BigEndian.Uint32(b[4:]), [32]byte(b[8:]), [8]byte(b[40:])}, nil
}

// check returns why a host that says m cannot work with one that says theirs.
func (m hello) check(theirs hello) error {
	switch {
	case theirs.version != m.version:
		return refusal(fmt.Sprintf("the peer has another protocol version: %d, and this node has %d",
			theirs.version, m.version))
	case theirs.chainID != m.chainID:
		return refusal(fmt.Sprintf("the peer has another genesis: its chain id starts %x, and this node's %x",
			theirs.chainID[:8], m.chainID[:8]))
	}
	return nil
}

func length(parts [][]byte) (total int) {
	for _, part := range parts {
		total += len(part)
	}
	return total
}

func writeFrame(w io.Writer, parts ...[]byte) error {
	_, err := w.Write(binary.BigEndian.AppendUint32(nil, uint32(length(parts))))
	for _, part := range parts {
		if err == nil {
			_, err = w.Write(part)
		}
	}
	return err
}

// readFrame reads one frame from r, and gives it to use. It takes a buffer only
// once it has a length that is within the limit, so an idle link holds none.
func readFrame(r io.Reader, limit int, use func(frame []byte)) error {
	var prefix [lengthSize]byte
	if _, err := io.ReadFull(r, prefix[:]); err != nil {
		return err
	}
	length := binary.BigEndian.Uint32(prefix[:])
	if int64(length) > int64(limit) {
		return refusal(fmt.Sprintf("the peer sent an oversized frame: %d bytes, and the limit is %d", length, limit))
	}
	frame := make([]byte, length)
	if _, err := io.ReadFull(r, frame); err != nil {
		return err
	}
	use(frame)
	return nil
}
