package threshold

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync"
	"testing"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"
)

var message = []byte("decide")

type committee struct {
	Scheme  // verifies only
	group   Group
	secrets []Secret
	members []Scheme
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func deal(tb testing.TB, seed byte, threshold, members int) committee {
	tb.Helper()
	group, secrets, err := Deal(rand.NewChaCha8([32]byte{seed}), threshold, members)
	if err != nil {
		tb.Fatal(err)
	}
	c := committee{Scheme: must(New(group, nil)), group: group, secrets: secrets}
	for i := range secrets {
		c.members = append(c.members, must(New(group, &secrets[i])))
	}
	return c
}

func (c committee) shares(message []byte) []Share {
	shares := make([]Share, len(c.members))
	for i, member := range c.members {
		shares[i] = Share{i, member.Sign(message)}
	}
	return shares
}

func (c committee) batch(size int) (messages [][]byte, signatures []Signature) {
	for i := range size {
		messages = append(messages, fmt.Append(nil, "segment ", i))
		signatures = append(signatures, must(c.Combine(c.shares(messages[i]))))
	}
	return messages, signatures
}

// naiveVerify is the textbook equation, with nothing precomputed.
func naiveVerify(key Public, message []byte, signature Signature) bool {
	_, _, _, generator := bls.Generators()
	k, _ := key.point()
	s, _ := signature.point()
	left := must(bls.Pair([]bls.G1Affine{hashToCurve(message)}, []bls.G2Affine{k}))
	right := must(bls.Pair([]bls.G1Affine{s}, []bls.G2Affine{generator}))
	return left.Equal(&right)
}

func wantError(t *testing.T, err error, cause string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("got error %v, want one that says %q", err, cause)
	}
}

func TestAnyThresholdOfSharesGivesTheOneSignature(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for seed, shape := range [][2]int{{1, 1}, {1, 4}, {2, 2}, {3, 7}, {14, 16}, {43, 64}} {
		c := deal(t, byte(seed), shape[0], shape[1])
		shares := c.shares(message)
		want := must(c.Combine(shares))
		if !naiveVerify(c.group.Key, message, want) || !c.Verify(message, want) || c.Verify(nil, want) {
			t.Fatalf("%v: the signature must verify for its message alone", shape)
		}
		for range 4 {
			random.Shuffle(len(shares), func(i, j int) { shares[i], shares[j] = shares[j], shares[i] })
			if must(c.Combine(shares)) != want {
				t.Fatalf("%v: another subset gave another signature", shape)
			}
		}
		if c.group.Threshold > 1 {
			c.group.Threshold--
			if c.Verify(message, must(must(New(c.group, nil)).Combine(shares))) {
				t.Fatalf("%v: one share too few made a signature", shape)
			}
		}
	}
}

func TestSharesVerifyConcurrentlyForTheirMemberAndMessageAlone(t *testing.T) {
	c := deal(t, 1, 3, 4)
	whole := must(c.Combine(c.shares(message)))
	var wg sync.WaitGroup
	for _, share := range c.shares(message) {
		wg.Go(func() {
			for member := -1; member <= 4; member++ {
				if got := c.VerifyShare(message, Share{member, share.Signature}); got != (member == share.Member) {
					t.Errorf("member %d's share as member %d's: %v", share.Member, member, got)
				}
			}
			if c.VerifyShare(nil, share) || c.Verify(message, share.Signature) || !c.Verify(message, whole) {
				t.Errorf("member %d's share passed for something else", share.Member)
			}
		})
	}
	wg.Wait()
	if deal(t, 2, 3, 4).Verify(message, whole) {
		t.Error("another group accepted the signature")
	}
}

func TestBadPointsAreRefused(t *testing.T) {
	c := deal(t, 1, 2, 3)
	shares := c.shares(message)
	good := must(c.Combine(shares))
	// A pairing is blind to a part of small order: only the subgroup check sees it.
	point, _ := good.point()
	torsion := bls.GeneratePointNotInG1(fp.NewElement(5))
	outside := point.FromJacobian(torsion.AddMixed(&point)).Bytes()

	for name, bad := range map[string]Signature{
		"zeros": {}, "identity": {0xc0}, "outside the subgroup": outside,
		"beyond the field": Signature(append([]byte{0x9f}, bytes.Repeat([]byte{0xff}, 47)...)),
	} {
		if c.Verify(message, bad) || c.VerifyShare(message, Share{0, bad}) ||
			c.VerifyAll([][]byte{message, message}, []Signature{good, bad}) {
			t.Errorf("%s verified", name)
		}
		_, err := c.Combine([]Share{shares[0], {1, bad}})
		wantError(t, err, "member 1 is not a valid point")
	}
}

func TestCombineNamesWhatIsWrong(t *testing.T) {
	c := deal(t, 1, 2, 3)
	s := c.shares(message)
	for cause, shares := range map[string][]Share{
		"too few":    s[:1],
		"two shares": {s[1], s[1], s[2]},
		"member 3":   {s[0], {3, s[1].Signature}},
		"member -1":  {s[0], {-1, s[1].Signature}},
	} {
		_, err := c.Combine(shares)
		wantError(t, err, cause)
	}
}

func TestVerifyAll(t *testing.T) {
	c := deal(t, 1, 2, 2)
	messages, signatures := c.batch(5)
	for n := range 6 {
		if !c.VerifyAll(messages[:n], signatures[:n]) {
			t.Fatalf("%d good signatures failed", n)
		}
		for i := range n {
			good := signatures[i]
			signatures[i] = signatures[(i+1)%5]
			if c.VerifyAll(messages[:n], signatures[:n]) {
				t.Fatalf("a wrong signature at %d of %d passed", i, n)
			}
			signatures[i] = good
		}
	}
	if c.VerifyAll(messages, signatures[:4]) {
		t.Error("a missing signature passed")
	}
	if c.VerifyAll(messages[:2], []Signature{signatures[1], signatures[0]}) {
		t.Error("errors that cancel in a plain sum passed")
	}
}

func TestBadDealsAndGroupsAreRefused(t *testing.T) {
	for _, threshold := range []int{0, 4} {
		_, _, err := Deal(nil, threshold, 3)
		wantError(t, err, "not between 1 and")
	}
	_, _, err := Deal(strings.NewReader("short"), 2, 3)
	wantError(t, err, "reading randomness")
	_, _, err = Deal(bytes.NewReader(make([]byte, 128)), 2, 3)
	wantError(t, err, "key of zero")

	group := deal(t, 1, 2, 3).group
	_, err = New(group, &Secret{1})
	wantError(t, err, "no member")
	group.Key = Public{0xc0}
	_, err = New(group, nil)
	wantError(t, err, "not a valid point")
	_, err = New(Group{}, nil)
	wantError(t, err, "threshold 0")
}

func TestTextRoundTrip(t *testing.T) {
	type file struct {
		Group     Group
		Secret    Secret
		Signature Signature
	}
	c := deal(t, 1, 2, 3)
	want := file{c.group, c.secrets[0], c.members[0].Sign(message)}
	var got file
	if err := json.Unmarshal(must(json.Marshal(want)), &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("got %v, %v", got, err)
	}
	wantError(t, got.Secret.UnmarshalText([]byte("abcd")), "64 hex digits, not 4")
	wantError(t, got.Secret.UnmarshalText([]byte(strings.Repeat("0", 63)+"g")), "not a hex digit")
	if got.Secret != want.Secret {
		t.Error("a refused text changed the value")
	}
}

func BenchmarkScheme(b *testing.B) {
	c := deal(b, 1, 14, 16)
	shares := c.shares(message)
	messages, signatures := c.batch(4)
	run := func(name string, op func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				op()
			}
		})
	}
	run("Sign", func() { c.members[0].Sign(message) })
	run("Verify", func() { c.Verify(messages[0], signatures[0]) })
	run("VerifyAll4", func() { c.VerifyAll(messages, signatures) })
	run("VerifyShare", func() { c.VerifyShare(message, shares[0]) })
	run("Combine14", func() { must(c.Combine(shares)) })
	run("Deal196", func() { _, _, _ = Deal(rand.NewChaCha8([32]byte{}), 179, 196) })
}
