package chain

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"

	"weft/chain/mq"
)

// The lengths of a transaction and its two parts, in bytes.
const (
	EnvelopeSize    = 6
	BodySize        = witnessOffset + witnessSize
	TransactionSize = EnvelopeSize + BodySize
)

// The layout of a body, which starts with the receiver's address.
const (
	ownerOffset     = AddressSize
	saltOffset      = ownerOffset + AddressSize
	signatureOffset = saltOffset + 16
	keyOffset       = signatureOffset + mq.SignatureSize
	witnessOffset   = keyOffset + mq.PublicKeySize

	// hashSteps is the number of applications of H1 that turn a key into an
	// address. The witness holds the result of each but the last.
	hashSteps   = mq.PublicKeySize/mq.DigestSize - 1
	witnessSize = (hashSteps - 1) * mq.DigestSize
)

// A Coin is a slot in the shard of a community.
type Coin struct {
	Community uint8  `json:"community"`
	Slot      uint32 `json:"slot"`
}

// String returns the community and the slot, as in "1:258".
func (c Coin) String() string { return fmt.Sprintf("%d:%d", c.Community, c.Slot) }

// ParseCoin reads what [Coin.String] writes, with any white space around it.
func ParseCoin(text string) (Coin, error) {
	left, right, found := strings.Cut(strings.TrimFunc(text, isBlank), ":")
	if !found {
		return Coin{}, fmt.Errorf("coin %.40q is not of the form community:slot, such as 1:258", text)
	}
	community, err := strconv.ParseUint(left, 10, 8)
	if err != nil {
		return Coin{}, fmt.Errorf("coin %.40q: the community must be a number from 0 to 255", text)
	}
	slot, err := strconv.ParseUint(right, 10, 32)
	if err != nil {
		return Coin{}, fmt.Errorf("coin %.40q: the slot must be a number from 0 to 4294967295", text)
	}
	return Coin{Community: uint8(community), Slot: uint32(slot)}, nil
}

// An Envelope is the part of a transaction that is never coded. It gives the
// transaction's row and column in a block.
type Envelope struct {
	Coin Coin  // the coin that is spent
	To   uint8 // the receiver's community
}

// EnvelopeFromBytes is the inverse of [Envelope.Bytes].
func EnvelopeFromBytes(b [EnvelopeSize]byte) Envelope {
	return Envelope{Coin: Coin{Community: b[0], Slot: binary.BigEndian.Uint32(b[1:])}, To: b[5]}
}

// Bytes returns the envelope as it starts a transaction.
func (e Envelope) Bytes() [EnvelopeSize]byte {
	b := [EnvelopeSize]byte{0: e.Coin.Community, 5: e.To}
	binary.BigEndian.PutUint32(b[1:], e.Coin.Slot)
	return b
}

// Context returns the value that ties a signature to this envelope on one chain.
func (e Envelope) Context(chainID Hash) (context [16]byte) {
	b := e.Bytes()
	mq.Shake(context[:], "spend", chainID[:], b[:])
	return context
}

// A Body is the part of a transaction that is coded, or a coded mix of such
// parts. The slices that its methods return are views of it.
type Body [BodySize]byte

// To returns the receiver's address.
func (b *Body) To() Address { return Address(b[:ownerOffset]) }

// Owner returns the address that the sender claims.
func (b *Body) Owner() Address { return Address(b[ownerOffset:saltOffset]) }

// Salt returns the bytes that the signer added to the digest.
func (b *Body) Salt() []byte { return b[saltOffset:signatureOffset:signatureOffset] }

// Signature returns the sender's signature.
func (b *Body) Signature() []byte { return b[signatureOffset:keyOffset:keyOffset] }

// Key returns the sender's public key.
func (b *Body) Key() []byte { return b[keyOffset:witnessOffset:witnessOffset] }

// Credential returns the key and its witness: all that the address check reads, beside the owner.
func (b *Body) Credential() []byte { return b[keyOffset:] }

// witness returns the values on the way from the key to its address.
func (b *Body) witness() []byte { return b[witnessOffset:] }

// A Transaction spends one coin and makes one.
type Transaction struct {
	Envelope Envelope
	Body     Body
}

// ParseTransaction copies a transaction out of its bytes. It checks only their
// length; [Transaction.Check] tells whether the transaction is valid.
func ParseTransaction(b []byte) (*Transaction, error) {
	if len(b) != TransactionSize {
		return nil, fmt.Errorf("transaction has %d bytes, not %d", len(b), TransactionSize)
	}
	return &Transaction{Envelope: EnvelopeFromBytes([EnvelopeSize]byte(b)), Body: Body(b[EnvelopeSize:])}, nil
}

// Bytes returns the envelope followed by the body, in a new slice.
func (t *Transaction) Bytes() []byte {
	envelope := t.Envelope.Bytes()
	return append(append(make([]byte, 0, TransactionSize), envelope[:]...), t.Body[:]...)
}

// ID returns the SHA-256 of the transaction's bytes.
func (t *Transaction) ID() (id Hash) {
	envelope := t.Envelope.Bytes()
	h := sha256.New()
	h.Write(envelope[:])
	h.Write(t.Body[:])
	h.Sum(id[:0])
	return id
}
