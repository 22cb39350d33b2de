package main

import (
	"bytes"
	"context"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"weft/node/report"
)

// gappyFeed is a chain whose event streams end early and leave blocks out.
type gappyFeed struct {
	report.Service
	streams [][]uint64
	height  uint64
}

func (g *gappyFeed) Events(context.Context) (<-chan report.Event, error) {
	events := make(chan report.Event, 2*len(g.streams[0]))
	for _, height := range g.streams[0] {
		events <- report.Event{Kind: report.VoteEvent, Height: height}
		events <- report.Event{Kind: report.BlockEvent, Height: height, Outcome: &report.Outcome{}}
	}
	close(events)
	g.streams, g.height = g.streams[1:], g.height*4
	return events, nil
}

func (g *gappyFeed) Status(context.Context) (report.Status, error) {
	return report.Status{Height: g.height}, nil
}

func (g *gappyFeed) Blocks(_ context.Context, before uint64, limit int) (blocks []report.BlockSummary, _ error) {
	for height := before - 1; height > 0 && len(blocks) < min(limit, report.MaxPage); height-- {
		blocks = append(blocks, report.BlockSummary{Height: height})
	}
	return blocks, nil
}

func TestHeadlessOutputHasEachHeightOnce(t *testing.T) {
	var text bytes.Buffer
	command := new(cobra.Command)
	command.SetOut(&text)
	feed := &gappyFeed{streams: [][]uint64{{3, 5, 9, 9, 7}, {16, 17, 250, 400}}, height: 1}
	j := journal{service: feed, out: &output{command, true}, printed: 2, last: 300}
	if err := j.run(t.Context(), readyLine{Event: "ready"}); err != nil {
		t.Fatal(err)
	}
	lines := slices.Collect(strings.Lines(text.String()))
	if len(lines) != 1+298 {
		t.Fatalf("got %d lines", len(lines))
	}
	for i, line := range lines[1:] {
		var e report.Event
		if err := json.Unmarshal([]byte(line), &e); err != nil || e.Kind != report.BlockEvent || e.Height != uint64(3+i) || e.Outcome == nil {
			t.Fatalf("line %d is %s", i+1, line)
		}
	}
}
