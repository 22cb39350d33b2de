package sim

import (
	"fmt"
	"testing"

	"weft/chain/threshold"
)

func TestTheStandInRefusesWhatBLSRefuses(t *testing.T) {
	w, err := sharedWorld(fast(7, 2, 1))
	if err != nil {
		t.Fatal(err)
	}
	message, other := []byte("message"), []byte("other")
	for _, bls := range []bool{false, true} {
		t.Run(fmt.Sprint("bls=", bls), func(t *testing.T) {
			keys, err := w.keys(bls)
			if err != nil {
				t.Fatal(err)
			}
			lambda := keys[0].Lambda // 3 of 7
			share := func(member, signer int, message []byte) threshold.Share {
				return threshold.Share{Member: member, Signature: keys[signer].Lambda.Sign(message)}
			}
			a, b, c := share(1, 1, message), share(4, 4, message), share(6, 6, message)
			signature, err := lambda.Combine([]threshold.Share{a, b, c})
			if err != nil || !lambda.Verify(message, signature) || !lambda.VerifyShare(message, c) || !lambda.VerifyAll(nil, nil) {
				t.Fatalf("true shares were refused: %v", err)
			}
			if lambda.Verify(other, signature) || keys[0].Tau.Verify(message, signature) || lambda.Verify(message, a.Signature) ||
				lambda.VerifyAll([][]byte{message, other}, []threshold.Signature{signature, signature}) ||
				lambda.VerifyAll([][]byte{message}, nil) {
				t.Error("a false signature verifies")
			}
			for name, shares := range map[string][]threshold.Share{"too few": {a, b}, "repeated": {a, b, a}, "unknown": {a, b, share(7, 6, message)}} {
				if _, err := lambda.Combine(shares); err == nil {
					t.Errorf("%s: the shares combine", name)
				}
			}
			for name, lie := range map[string]threshold.Share{
				"another message": share(6, 6, other),
				"another member":  share(6, 5, message),
				"another key":     {Member: 6, Signature: keys[6].Tau.Sign(message)},
			} {
				if signature, _ := lambda.Combine([]threshold.Share{a, b, lie}); lambda.Verify(message, signature) || lambda.VerifyShare(message, lie) {
					t.Errorf("a share for %s counts", name)
				}
			}
		})
	}
}
