package sim

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"weft/chain"
)

// maxFailures is how many failed seeds end a sweep early.
const maxFailures = 20

// Summary is the outcome of many seeds.
type Summary struct {
	Seeds int `json:"seeds"`
	// BLS counts the seeds that ran on real threshold signatures.
	BLS int `json:"bls"`
	// Shapes counts the seeds of each shape, and Roles the faulty nodes in each role.
	Shapes map[string]int `json:"shapes"`
	Roles  map[string]int `json:"roles"`
	Tally  Tally          `json:"tally"`
	// Failures is in the order of the seeds.
	Failures []Result `json:"failures"`
}

// Sweep runs so many seeds from the first on, on all cores, with shapes as in [Options].
// It shows each result to progress, one at a time, and stops early after 20 failures.
// If the context ends, it returns what it has with the context's error.
func Sweep(ctx context.Context, first uint64, seeds int, shape *chain.Wish, progress func(Result)) (Summary, error) {
	sum := Summary{Shapes: map[string]int{}, Roles: map[string]int{}, Failures: []Result{}}
	running, stop := context.WithCancel(ctx)
	defer stop()
	var (
		next    atomic.Int64
		workers sync.WaitGroup
		mu      sync.Mutex
		refusal error
	)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(seeds) && running.Err() == nil; i = next.Add(1) - 1 {
				r, err := Run(ctx, first+uint64(i), Options{Shape: shape})
				mu.Lock()
				if refusal = cmp.Or(refusal, err); err == nil {
					sum.add(r)
					progress(r)
				}
				if refusal != nil || len(sum.Failures) >= maxFailures {
					stop()
				}
				mu.Unlock()
			}
		})
	}
	workers.Wait()
	slices.SortFunc(sum.Failures, func(a, b Result) int { return cmp.Compare(a.Seed, b.Seed) })
	return sum, cmp.Or(refusal, ctx.Err())
}

func (s *Summary) add(r Result) {
	s.Seeds++
	s.Shapes[r.Shape()]++
	if r.BLS {
		s.BLS++
	}
	for _, faulty := range r.Faulty {
		_, role, _ := strings.Cut(faulty, ":")
		s.Roles[role]++
	}
	if r.Violation != nil {
		s.Failures = append(s.Failures, r)
	}
	t, u := &s.Tally, r.Tally
	*t = Tally{
		t.Blocks + u.Blocks, t.Views + u.Views, t.Frames + u.Frames,
		t.Confirmed + u.Confirmed, t.Conflicts + u.Conflicts, t.Invalid + u.Invalid,
		t.Crashes + u.Crashes, t.Wipes + u.Wipes, t.Partitions + u.Partitions, t.Ambushes + u.Ambushes,
		t.Repairs + u.Repairs, t.Faults + u.Faults,
	}
}
