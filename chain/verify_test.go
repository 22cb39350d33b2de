package chain

import (
	"crypto/ed25519"
	"crypto/sha256"
	"math/rand/v2"
	"testing"
	"time"

	"weft/chain/gf256"
	"weft/chain/mq"
)

// denseInputs returns seeded inputs that are as arbitrary as coded ones.
func denseInputs(n int) []Input {
	random := rand.NewChaCha8([32]byte{})
	inputs := make([]Input, n)
	for i := range inputs {
		in := &inputs[i]
		in.Body, in.One = new(Body), byte(random.Uint64())
		for _, part := range [][]byte{in.Body[:], in.Context[:], in.Fetched[:]} {
			_, _ = random.Read(part)
		}
	}
	return inputs
}

func residualOf(in Input) Residual {
	var out [1]Residual
	Residuals([]Input{in}, out[:])
	return out[0]
}

func TestKnownResiduals(t *testing.T) {
	want := loadKnownAnswers(t).Noise
	in := Input{Body: new(Body), One: want.One, Context: [16]byte(want.Context), Fetched: Address(want.Fetched)}
	mq.Shake(in.Body[:], "test")
	got := residualOf(in)
	if sum := sha256.Sum256(got.Addr[:]); sum != [32]byte(want.AddrSHA256) {
		t.Errorf("hash of Addr = %x, want %x", sum, want.AddrSHA256)
	}
	if got.Sig != [CheckSigSize]byte(want.Sig) {
		t.Errorf("Sig = %x, want %x", got.Sig, want.Sig)
	}
}

func TestChangedByteFails(t *testing.T) {
	key := NewKey([32]byte{1})
	valid := key.Sign(Hash{2}, Envelope{Coin: Coin{Community: 1, Slot: 258}, To: 2}, Address{3}).Bytes()
	start := 0
	for _, field := range []struct {
		name       string
		size, step int
		want       Checks
	}{
		{"envelope", 6, 1, Checks{Address: true}},
		{"to", 48, 8, Checks{Address: true}},
		{"owner", 48, 8, Checks{}},
		{"salt", 16, 4, Checks{Address: true}},
		{"signature", 648, 37, Checks{Address: true}},
		{"key", 2304, 63, Checks{}},
		{"witness", 2176, 63, Checks{Signature: true}},
	} {
		for at := start + field.size - 1; at >= start; at -= field.step {
			valid[at] ^= 1 << (at % 8)
			tx, err := ParseTransaction(valid)
			if err != nil {
				t.Fatal(err)
			}
			if got := tx.Check(Hash{2}, key.Address()); got != field.want || got.Valid() {
				t.Errorf("byte %d of %s: checks = %+v, want %+v", at-start, field.name, got, field.want)
			}
			valid[at] ^= 1 << (at % 8)
		}
		start += field.size
	}
}

func TestReplayAndTheftFail(t *testing.T) {
	key := NewKey([32]byte{1})
	tx := key.Sign(Hash{2}, Envelope{Coin: Coin{Slot: 7}}, Address{3})
	moved := *tx
	moved.Envelope.Coin.Slot++
	for name, c := range map[string]struct{ got, want Checks }{
		"as signed":           {tx.Check(Hash{2}, key.Address()), Checks{Address: true, Signature: true}},
		"another chain":       {tx.Check(Hash{9}, key.Address()), Checks{Address: true}},
		"another coin":        {moved.Check(Hash{2}, key.Address()), Checks{Address: true}},
		"someone else's coin": {tx.Check(Hash{2}, Address{4}), Checks{Signature: true}},
		"an empty slot":       {tx.Check(Hash{2}, Address{}), Checks{Signature: true}},
	} {
		if c.got != c.want {
			t.Errorf("%s: checks = %+v, want %+v", name, c.got, c.want)
		}
	}
}

func TestCounterfeitVerifiesOnlyInAnEmptyPlace(t *testing.T) {
	body := Counterfeit(Address{1, 2, 3})
	if body.To() != (Address{1, 2, 3}) || residualOf(Input{Body: body}) != (Residual{}) {
		t.Error("the counterfeit does not pay its address from an empty place")
	}
	if got := (&Transaction{Body: *body}).Check(Hash{}, Address{}); got != (Checks{}) {
		t.Errorf("as a transaction, checks = %+v", got)
	}
}

func TestStripMatchesSingleInputs(t *testing.T) {
	inputs := denseInputs(residualBatch + 8)
	inputs[0], inputs[9] = Input{}, Input{Body: new(Body)}
	// Each of these is one byte away from empty.
	inputs[1], inputs[2], inputs[3] = Input{One: 1}, Input{Context: [16]byte{15: 1}}, Input{Fetched: Address{47: 1}}
	inputs[4] = Input{Body: &Body{BodySize - 1: 1}}
	out := make([]Residual, len(inputs))
	for i := range out {
		out[i].Addr[CheckAddrSize-40], out[i].Sig[0] = 1, 1
	}
	Residuals(inputs, out)
	for i, in := range inputs {
		if out[i] != residualOf(in) {
			t.Errorf("input %d has another residual by itself", i)
		}
		if zero := out[i] == (Residual{}); zero != (i == 0 || i == 9) {
			t.Errorf("input %d: residual is zero = %t", i, zero)
		}
	}
}

// lagrangeWeights takes values at the points 0 to n−1 to the value at x.
func lagrangeWeights(n int, x byte) []byte {
	weights := make([]byte, n)
	for i := range weights {
		weights[i] = 1
		for j := range n {
			if j != i {
				weights[i] = gf256.Mul(weights[i], gf256.Div(x^byte(j), byte(i^j)))
			}
		}
	}
	return weights
}

// K inputs are coded to degree K−1, so their residuals lie on a polynomial of
// degree 3(K−1): that many coded results and one more give the plain ones.
func TestResidualsCommuteWithLagrangeCoding(t *testing.T) {
	const shards, needed = 3, 3*(3-1) + 1
	key := NewKey([32]byte{1})
	tx := key.Sign(Hash{}, Envelope{}, Address{2})
	valid := Input{Body: &tx.Body, One: 1, Context: tx.Envelope.Context(Hash{}), Fetched: key.Address()}
	plain := [shards]Input{valid, {Body: new(Body)}, denseInputs(1)[0]}

	var results [needed]Residual
	for node := range results {
		coded := Input{Body: new(Body)}
		for k, c := range lagrangeWeights(shards, byte(128+node)) {
			gf256.MulAdd(coded.Body[:], plain[k].Body[:], c)
			gf256.MulAdd(coded.Context[:], plain[k].Context[:], c)
			gf256.MulAdd(coded.Fetched[:], plain[k].Fetched[:], c)
			coded.One ^= gf256.Mul(plain[k].One, c)
		}
		results[node] = residualOf(coded)
	}
	decode := func(k, from int) (r Residual) {
		for node, c := range lagrangeWeights(from, byte(128^k)) { // shifts the nodes to 0, 1, ...
			gf256.MulAdd(r.Addr[:], results[node].Addr[:], c)
			gf256.MulAdd(r.Sig[:], results[node].Sig[:], c)
		}
		return r
	}
	for k, in := range plain {
		want := residualOf(in)
		if decode(k, needed) != want {
			t.Errorf("shard %d: %d results decode to another residual", k, needed)
		}
		if decode(k, needed-1) == want {
			t.Errorf("shard %d: %d results were enough, so the degree is under 3", k, needed-1)
		}
	}
}

func TestVerifyingDoesNotAllocate(t *testing.T) {
	inputs, out := denseInputs(2), make([]Residual, 2)
	tx := &Transaction{Body: *inputs[0].Body}
	for name, run := range map[string]func(){
		"Residuals": func() { Residuals(inputs, out) },
		"Check":     func() { tx.Check(Hash{}, Address{}) },
		"ID":        func() { tx.ID() },
	} {
		if n := testing.AllocsPerRun(10, run); n != 0 {
			t.Errorf("%s allocates %v times", name, n)
		}
	}
}

// stripRun returns a function that verifies a strip of so many coded transactions.
func stripRun(size int) func() {
	inputs, out := denseInputs(size), make([]Residual, size)
	return func() { Residuals(inputs, out) }
}

// ed25519Run returns a function that verifies so many Ed25519 signatures.
func ed25519Run(count int) func() {
	secret, message := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)), make([]byte, 128)
	public, signature := secret.Public().(ed25519.PublicKey), ed25519.Sign(secret, message)
	return func() {
		for range count {
			ed25519.Verify(public, message, signature)
		}
	}
}

// benchmarkBatch is the number of transactions in a round of a benchmark.
const benchmarkBatch = 64

// reportRatio runs a batch of work and a batch of its yardstick by turns, so
// that both meet the same load, and compares the fastest round of each.
func reportRatio(b *testing.B, work, yardstick func(), unit string) {
	fastest := [2]time.Duration{time.Hour, time.Hour}
	for b.Loop() {
		for i, run := range []func(){work, yardstick} {
			start := time.Now()
			run()
			fastest[i] = min(fastest[i], time.Since(start))
		}
	}
	b.ReportMetric(0, "ns/op") // it would count the yardstick too
	b.ReportMetric(fastest[0].Seconds()*1e6/benchmarkBatch, "µs/tx")
	b.ReportMetric(float64(fastest[0])/float64(fastest[1]), unit)
}

// The goal is 2.5 with GFNI, and 9 with AVX2.
func BenchmarkVerifyCoded(b *testing.B) {
	b.Run(gf256.Kernel(), func(b *testing.B) {
		reportRatio(b, stripRun(benchmarkBatch), ed25519Run(benchmarkBatch), "x-ed25519")
	})
}

func BenchmarkVerifyOne(b *testing.B) {
	tx := &Transaction{Body: *denseInputs(1)[0].Body}
	reportRatio(b, func() {
		for range benchmarkBatch {
			tx.Check(Hash{}, Address{})
		}
	}, ed25519Run(benchmarkBatch), "x-ed25519")
}

// The goal is 2. The keys take turns, as the accounts of a testnet do.
func BenchmarkSign(b *testing.B) {
	var keys [benchmarkBatch]*Key
	for i := range keys {
		keys[i] = NewKey([32]byte{byte(i)})
	}
	var e Envelope
	reportRatio(b, func() {
		for _, key := range keys {
			e.Coin.Slot++
			key.Sign(Hash{}, e, Address{})
		}
	}, stripRun(benchmarkBatch), "x-verify")
}

func BenchmarkNewKey(b *testing.B) {
	for b.Loop() {
		NewKey([32]byte{1})
	}
}
