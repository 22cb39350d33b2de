package inspect

import (
	"context"
	"slices"
	"time"

	"weft/node/report"
)

// verdictPatience is how long verdicts are waited for. They can stay unknown for ever.
const verdictPatience = 5 * time.Second

// AwaitVerdicts returns a decided block once its culprits are known, or once they are overdue.
func AwaitVerdicts(ctx context.Context, service report.Service, height uint64) (*report.Block, error) {
	if _, err := service.AwaitHeight(ctx, height); err != nil {
		return nil, err
	}
	waiting, cancel := context.WithTimeout(ctx, verdictPatience)
	defer cancel()
	events, err := service.Events(waiting)
	if err != nil {
		return nil, err
	}
	for open := true; ; {
		block, err := service.Block(ctx, height)
		if err != nil {
			return nil, err
		}
		if !open || !slices.ContainsFunc(block.Verdicts, func(v report.Verdict) bool { return v.Finding == report.Unknown }) {
			return &block, nil
		}
		for open = false; !open; {
			event, ok := <-events
			if !ok {
				break
			}
			open = event.Kind == report.VerdictEvent
		}
	}
}

// AwaitNews returns once a block above a height is decided, or the culprits of
// any block become known: the two things that settle a transaction.
func AwaitNews(ctx context.Context, service report.Service, height uint64) error {
	listening, cancel := context.WithCancel(ctx)
	defer cancel()
	events, err := service.Events(listening)
	if err != nil {
		return err
	}
	if status, err := service.Status(ctx); err != nil || status.Height > height {
		return err
	}
	for event := range events {
		if event.Kind == report.BlockEvent || event.Kind == report.VerdictEvent {
			break
		}
	}
	return ctx.Err()
}
