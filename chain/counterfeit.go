package chain

import (
	"sync"

	"weft/chain/mq"
)

var zeroKey = sync.OnceValue(mq.ZeroKey)

// Counterfeit returns a body that pays an address and verifies in an empty
// place of a block, where One, Context and Fetched are zero. There the zero key
// hashes to the zero address, and anyone can sign for it. This is why a slot is
// live only if its place is in the spend list.
func Counterfeit(to Address) *Body {
	body := new(Body)
	copy(body[:], to[:])
	sign(zeroKey(), Input{Body: body})
	return body
}
