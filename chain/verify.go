package chain

import (
	"weft/chain/gf256"
	"weft/chain/mq"
)

// The lengths of the two parts of a [Residual].
const (
	CheckAddrSize = witnessSize + 2*AddressSize
	CheckSigSize  = mq.DigestSize
)

// residualBatch is the number of inputs that go through each constant table
// together. The three tables do not fit a core's cache at once.
const residualBatch = 36

// An Input is an argument of the verification polynomial: the values of one
// place in a block, or the same linear mix of each value over several places.
// The zero Input is an empty place, and verifies.
type Input struct {
	Body    *Body    // nil stands for all zeros
	One     byte     // 1 for a transaction, 0 for an empty place
	Context [16]byte // see [Envelope.Context]
	Fetched Address  // what the slot of the spent coin holds
}

// A Residual is a value of the verification polynomial. It is zero for a valid
// transaction.
type Residual struct {
	Addr [CheckAddrSize]byte // the key hashes to the owner, who holds the coin
	Sig  [CheckSigSize]byte  // the key signed this payment
}

// Checks tells which checks a transaction passed.
type Checks struct {
	Address   bool // its key belongs to the address that holds the coin
	Signature bool // its key signed it, for this coin and this chain
}

// Valid reports whether both checks passed.
func (c Checks) Valid() bool { return c.Address && c.Signature }

// Check verifies a plain transaction, given the address that holds its coin.
func (t *Transaction) Check(chainID Hash, fetched Address) Checks {
	var out [1]Residual
	Residuals([]Input{t.input(chainID, fetched)}, out[:])
	return Checks{
		Address:   out[0].Addr == [CheckAddrSize]byte{},
		Signature: out[0].Sig == [CheckSigSize]byte{},
	}
}

// Signed is the signature half of [Transaction.Check], at a quarter of the cost.
// It says nothing on whose key that is.
func (t *Transaction) Signed(chainID Hash) bool {
	var out [1]Residual
	checkSigs([]Input{t.input(chainID, Address{})}, out[:], []int{0})
	return out[0].Sig == [CheckSigSize]byte{}
}

func (t *Transaction) input(chainID Hash, fetched Address) Input {
	return Input{Body: &t.Body, One: 1, Context: t.Envelope.Context(chainID), Fetched: fetched}
}

// Residuals evaluates the verification polynomial, of degree 3, at each input,
// plain or coded. It overwrites out, which has one element for each input. It
// does not allocate, is safe for concurrent use, and spends next to nothing on
// an empty place.
func Residuals(inputs []Input, out []Residual) {
	if len(out) != len(inputs) {
		panic("chain: Residuals needs one output for each input")
	}
	var batch [residualBatch]int
	pending := batch[:0]
	for i := range inputs {
		if inputs[i].empty() {
			out[i] = Residual{}
			continue
		}
		if pending = append(pending, i); len(pending) == residualBatch {
			evaluate(inputs, out, pending)
			pending = pending[:0]
		}
	}
	evaluate(inputs, out, pending)
}

// evaluate computes the residuals at the given places, a table at a time.
func evaluate(inputs []Input, out []Residual, places []int) {
	for _, i := range places {
		inputs[i].checkAddr(&out[i].Addr)
	}
	checkSigs(inputs, out, places)
}

func checkSigs(inputs []Input, out []Residual, places []int) {
	var (
		messages [residualBatch * mq.HashInputSize]byte
		digests  [residualBatch * mq.DigestSize]byte
	)
	for n, i := range places {
		inputs[i].digestInput(messages[n*mq.HashInputSize:])
	}
	mq.AddHash2(digests[:len(places)*mq.DigestSize], messages[:len(places)*mq.HashInputSize])
	for n, i := range places {
		body := inputs[i].body()
		out[i].Sig = mq.Evaluate((*[mq.PublicKeySize]byte)(body.Key()), (*[mq.SignatureSize]byte)(body.Signature()))
		gf256.Add(out[i].Sig[:], digests[n*mq.DigestSize:][:mq.DigestSize])
	}
}

// emptyBody is never written.
var emptyBody Body

func (in *Input) body() *Body {
	if in.Body == nil {
		return &emptyBody
	}
	return in.Body
}

func (in *Input) empty() bool {
	return *in == Input{Body: in.Body} && *in.body() == emptyBody
}

// checkAddr compares each step of the key's hash with the value claimed for it.
// The witness makes the steps independent, so they go in one batch.
func (in *Input) checkAddr(out *[CheckAddrSize]byte) {
	body := in.body()
	var steps [hashSteps * mq.HashInputSize]byte
	for step := range hashSteps {
		stepInput(steps[step*mq.HashInputSize:], step, body.Key(), body.witness(), in.One)
	}
	owner := body.Owner()
	copy(out[:], body.witness())
	copy(out[witnessSize:], owner[:])
	mq.AddHash1(out[:hashSteps*mq.DigestSize], steps[:])

	// This overwrites the bytes of the last step that an address leaves out.
	holder := out[witnessSize+AddressSize:]
	copy(holder, owner[:])
	gf256.Add(holder, in.Fetched[:])
}

// stepInput writes the argument of H1 in a step of hashing a key: the value so
// far, the key's next block, and one.
func stepInput(dst []byte, step int, key, witness []byte, one byte) {
	previous := key
	if step > 0 {
		previous = witness[(step-1)*mq.DigestSize:]
	}
	copy(dst, previous[:mq.DigestSize])
	copy(dst[mq.DigestSize:], key[(step+1)*mq.DigestSize:][:mq.DigestSize])
	dst[mq.HashInputSize-1] = one
}

// digestInput writes the argument of H2, the message that is signed.
func (in *Input) digestInput(dst []byte) {
	body := in.body()
	dst = dst[copy(dst, in.Context[:]):]
	dst = dst[copy(dst, body[ownerOffset:saltOffset]):]
	dst = dst[copy(dst, body[:ownerOffset]):]
	dst = dst[copy(dst, body.Salt()):]
	dst[0] = in.One
}
