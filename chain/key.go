package chain

import "weft/chain/mq"

// A Key signs for the coins of one address. It is safe for concurrent use. It
// takes 5 KB, and 34 KB more once it has signed.
type Key struct {
	seed    [32]byte
	secret  *mq.SecretKey
	witness [witnessSize]byte
	address Address
}

// NewKey derives a key from a secret seed.
func NewKey(seed [32]byte) *Key {
	k := &Key{seed: seed, secret: mq.NewSecretKey(seed)}
	public := k.secret.Public()[:]
	var value [mq.DigestSize]byte
	for step := range hashSteps {
		var input [mq.HashInputSize]byte
		stepInput(input[:], step, public, k.witness[:], 1)
		clear(value[:])
		mq.AddHash1(value[:], input[:])
		copy(k.witness[step*mq.DigestSize:], value[:]) // the last value finds no room
	}
	k.address = Address(value[:])
	return k
}

// Address returns the address whose coins the key spends.
func (k *Key) Address() Address { return k.address }

// Sign returns a transaction that pays the coin of the envelope to an address.
// The same arguments give the same transaction.
func (k *Key) Sign(chainID Hash, e Envelope, to Address) *Transaction {
	t := &Transaction{Envelope: e}
	body, envelope := &t.Body, e.Bytes()
	copy(body[:], to[:])
	copy(body[ownerOffset:], k.address[:])
	mq.Shake(body.Salt(), "salt", k.seed[:], chainID[:], envelope[:], to[:])
	copy(body.Key(), k.secret.Public()[:])
	copy(body.witness(), k.witness[:])
	sign(k.secret, Input{Body: body, One: 1, Context: e.Context(chainID)})
	return t
}

// sign fills in the signature of an input's body.
func sign(secret *mq.SecretKey, in Input) {
	var message [mq.HashInputSize]byte
	in.digestInput(message[:])
	var digest [mq.DigestSize]byte
	mq.AddHash2(digest[:], message[:])
	signature := secret.Sign(&digest)
	copy(in.Body.Signature(), signature[:])
}
