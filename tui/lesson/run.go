package lesson

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/feed"
	"weft/tui/internal/inspect"
)

// maxPhases is how far "until" moves the network before it gives up.
const maxPhases = 200

// Scene is a step that has been played: what to say, and what to show beside it.
type Scene struct {
	// Text has its numbers filled in. It is the author's, so clean it for a terminal.
	Text   string
	Screen string
	Light  []string

	Snapshot report.Snapshot
	// Block, unless nil, is the decided block to show in place of the snapshot's.
	Block    *report.Block
	Cursor   chain.Place
	Followed int
	// Picked lists the nodes to decode from, or is nil.
	Picked []int
}

// Run is a lesson being played. Its methods must be called one at a time.
type Run struct {
	lesson  *Lesson
	service report.Service
	// beat is the wait after each phase, so that people can follow.
	beat  time.Duration
	rules *chain.Rules
	// found is the network as it was before the lesson, once that has changed anything.
	found *report.Snapshot
	next  int

	// The rest is what facts are read from.
	snap        report.Snapshot
	names       map[string]value
	accounts    map[int]*chain.Key
	sent        []chain.Hash
	settlements []chain.Settlement
	// moved is set once the network has moved since a transaction was last sent.
	moved    bool
	block    *report.Block
	cursor   chain.Place
	followed int
	decoding inspect.Decoding
	strip    value
	// began is the network when the step began.
	began report.Snapshot
}

// NewRun prepares a lesson, and does nothing to the network yet. The run waits
// for beat after each phase. Whatever becomes of it, call [Run.Close].
func NewRun(l *Lesson, service report.Service, beat time.Duration) *Run {
	return &Run{lesson: l, service: service, beat: beat, names: map[string]value{}, accounts: map[int]*chain.Key{}, strip: none}
}

// Done reports whether every step has been played.
func (r *Run) Done() bool { return r.next == len(r.lesson.steps) }

// Next plays the next step. It fails if what the step expects did not happen.
func (r *Run) Next(ctx context.Context) (Scene, error) {
	if r.Done() {
		return Scene{}, errors.New("the lesson is over")
	}
	if r.found == nil {
		if err := r.takeOver(ctx); err != nil {
			return Scene{}, err
		}
	}
	s := r.lesson.steps[r.next]
	r.next++
	if err := r.play(ctx, s); err != nil {
		return Scene{}, fmt.Errorf("step %d: %w", r.next, err)
	}
	return Scene{
		Text: s.text.fill(r), Screen: s.screen, Light: s.light,
		Snapshot: r.snap, Block: r.block, Cursor: r.cursor, Followed: r.followed, Picked: r.decoding.Nodes,
	}, nil
}

func (r *Run) play(ctx context.Context, s step) error {
	if err := r.look(ctx); err != nil {
		return err
	}
	r.began = r.snap
	for _, a := range s.actions {
		if err := a.run(ctx, r); err != nil {
			return fmt.Errorf("%s: %w", a.source, err)
		}
		if err := r.look(ctx); err != nil {
			return err
		}
	}
	for _, c := range s.expect {
		if !c.holds(r) {
			return fmt.Errorf("the lesson expects %s", c.explain(r))
		}
	}
	return nil
}

// look brings the facts up to date.
func (r *Run) look(ctx context.Context) error {
	snap, err := r.service.Snapshot(ctx, r.followed)
	if err != nil {
		return err
	}
	if err := feed.Check(r.rules, &snap); err != nil {
		return err
	}
	r.snap, r.settlements = snap, nil
	for ids := range slices.Chunk(r.sent, report.MaxBatch) {
		found, err := r.service.Settlements(ctx, ids)
		if err != nil {
			return err
		}
		r.settlements = append(r.settlements, found...)
	}
	return nil
}

// track adds to the transactions that the "sent" facts count, or starts them afresh.
func (r *Run) track(ids []chain.Hash) {
	if r.moved {
		r.sent, r.moved = nil, false
	}
	r.sent = append(r.sent, ids...)
}

// advance runs one phase. A block with payments that it decides goes on show.
func (r *Run) advance(ctx context.Context) error {
	before := r.snap.Status.Height
	if _, err := r.service.Control(ctx, report.Command{Action: report.Step}); err != nil {
		return err
	}
	r.moved = true
	if err := r.look(ctx); err != nil {
		return err
	}
	if round := r.snap.Round; r.snap.Status.Height > before {
		if err := r.showIfPaid(ctx, r.snap.Status.Height); err != nil {
			return err
		}
	} else if round.Header != nil && round.Header.Depth > 0 && round.Height > before {
		r.block = nil
	}
	select {
	case <-time.After(r.beat):
	case <-ctx.Done():
	}
	return r.look(ctx)
}

func (r *Run) showIfPaid(ctx context.Context, height uint64) error {
	if i := slices.IndexFunc(r.snap.Blocks, func(b report.BlockSummary) bool { return b.Height == height }); i >= 0 && r.snap.Blocks[i].Depth == 0 {
		return nil
	}
	return r.show(ctx, height)
}

func (r *Run) show(ctx context.Context, height uint64) error {
	block, err := inspect.AwaitVerdicts(ctx, r.service, height)
	if err != nil {
		return err
	}
	r.block = block
	if culprits := inspect.Decided(r.rules.Params, block).Culprits(); len(culprits) > 0 {
		r.cursor = culprits[0].Place
	}
	return nil
}

func (r *Run) until(ctx context.Context, c condition) error {
	return r.advanceUntil(ctx, func() bool { return c.holds(r) }, func() string { return c.explain(r) })
}

func (r *Run) advanceUntil(ctx context.Context, done func() bool, awaited func() string) error {
	for phases := 0; !done(); phases++ {
		if phases == maxPhases {
			return fmt.Errorf("%d phases went by, and not yet %s", maxPhases, awaited())
		}
		if err := r.advance(ctx); err != nil {
			return err
		}
	}
	return nil
}
