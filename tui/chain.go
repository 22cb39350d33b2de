package tui

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"weft/node/report"
)

const (
	// maxTrail is how many pages back the Chain screen remembers.
	maxTrail = 50
	// maxListed is how far back the list of blocks scrolls. A search reaches the rest.
	maxListed = 10_000
)

type chainScreen struct {
	c *console
	// blocks is the list, the latest first. It grows past the snapshot's as the user scrolls.
	blocks []report.BlockSummary
	list   list
	older  loader[uint64, []report.BlockSummary]

	// trail holds the queries that were followed, and the last is on show. While
	// it is empty, the page is the list's block and the list has the keys.
	trail []visit
	page  loader[chainQuery, chainPage]
}

type visit struct {
	query string
	list  list
}

// chainQuery is a query with the height at which it was asked: an answer can change with each block.
type chainQuery struct {
	text   string
	height uint64
}

func (*chainScreen) title() string { return "Chain" }

func (*chainScreen) about() string {
	return `The decided blocks, the latest first. No node stores them in plain: the addresses here are decoded from K nodes' strips.

Open a block to list its payments, a payment to trace its coin back to the genesis, and a step of that to see who was paid.

Search for a height (212), a coin (1:258), a block's hash, a transaction's id, an address, or an account's name (dev0).`
}

func (s *chainScreen) keys() []binding {
	keys := []binding{
		bindSteps("↑↓", "move", verticalSteps, doBy(s.move)),
		bind("enter", "open", do(s.open), "enter", "right", "l"),
		bind("/", "search", do(s.openSearch)),
		bind("b", "as a matrix", s.openMatrix),
	}
	if len(s.trail) > 0 {
		keys = append(keys, bind("esc", "back", do(func() { s.trail = s.trail[:len(s.trail)-1] }), "esc", "left", "h", "backspace"))
	}
	return keys
}

func (s *chainScreen) move(by int) {
	if len(s.trail) > 0 {
		s.trail[len(s.trail)-1].list.move(by, len(s.page.value.rows))
		return
	}
	s.list.move(by, len(s.blocks))
	if s.list.at > 0 {
		s.c.freeze()
	} else if s.c.class == nil {
		s.c.thaw()
	}
}

func (s *chainScreen) query() string {
	switch {
	case len(s.trail) > 0:
		return s.trail[len(s.trail)-1].query
	case s.list.at < len(s.blocks):
		return strconv.FormatUint(s.blocks[s.list.at].Height, 10)
	}
	return "0"
}

func (s *chainScreen) visit(query string) {
	s.c.freeze()
	s.trail = append(s.trail[max(0, len(s.trail)+1-maxTrail):], visit{query: query})
}

func (s *chainScreen) open() {
	if len(s.trail) == 0 {
		s.visit(s.query())
		return
	}
	top := s.trail[len(s.trail)-1]
	if rows := s.page.value.rows; s.page.key.text == top.query && top.list.at < len(rows) && rows[top.list.at].link != "" {
		s.visit(rows[top.list.at].link)
	}
}

func (s *chainScreen) openMatrix() tea.Cmd {
	if height := s.page.value.height; height > 0 {
		return s.c.openBlock(height)
	}
	return nil
}

func (s *chainScreen) openSearch() {
	c := s.c
	text := newField("find", "A height (212), a coin (1:258), a block's hash, a transaction's id, an address, or a name (dev0).", "")
	text.rows, text.check = 2, required("type what to look for")
	f := &form{c: c, title: "Search the chain", fields: []*field{text}}
	f.submit = func() tea.Cmd {
		query := strings.TrimSpace(text.value())
		return await(f, "Looking…", s.reader().lookUp(query), func(chainPage) tea.Cmd {
			c.show(chainTab)
			s.rewind()
			s.visit(query)
			return nil
		})
	}
	c.dialog = f
}

// rewind goes back to the latest blocks.
func (s *chainScreen) rewind() {
	s.blocks, s.list, s.trail = slices.Clone(s.c.snap.Blocks), list{}, nil
	slices.Reverse(s.blocks)
}

func (s *chainScreen) sync() tea.Cmd {
	c := s.c
	if !c.frozen || len(s.blocks) == 0 && len(s.trail) == 0 {
		s.rewind()
	}
	page := s.page.need(c, chainQuery{s.query(), c.snap.Status.Height}, s.reader().lookUp(s.query()))
	oldest := c.snap.Status.Height + 1
	if len(s.blocks) > 0 {
		oldest = s.blocks[len(s.blocks)-1].Height
	}
	if oldest <= 1 || len(s.blocks) >= maxListed || len(s.blocks) > 0 && (!c.frozen || s.list.at+c.height < len(s.blocks)) {
		return page
	}
	if s.older.ready() && s.older.key == oldest {
		s.blocks = append(s.blocks, s.older.value...)
		return page
	}
	return tea.Batch(page, s.older.need(c, oldest, func(ctx context.Context) ([]report.BlockSummary, error) {
		return c.service.Blocks(ctx, oldest, report.MaxPage)
	}))
}

func (s *chainScreen) panels() map[string]func(region) {
	return map[string]func(region){"blocks": s.drawBlocks, "page": s.drawPage}
}

func (*chainScreen) layout(r region) map[string]region {
	at, width := map[string]region{}, 26
	if r.W >= 120 {
		width = 66
	}
	at["blocks"], at["page"] = r.SplitX(width)
	return at
}

func (s *chainScreen) drawBlocks(r region) {
	in := frame(r, "Blocks", count(s.c.snap.Status.Supply, "coin"))
	if len(s.blocks) == 0 {
		placeholder(in, "No block has been decided yet.")
		return
	}
	s.c.drawTable(in, table{
		columns: []column{
			{"height", 6, true}, {"paid", 4, true}, {"failed", 6, true}, {"Q", 3, true}, {"leader", 6, true}, {"time", 8, false}, {"hash", 12, false},
		},
		rows: len(s.blocks), list: &s.list, idle: len(s.trail) > 0,
		pick: do(func() { s.trail = nil; s.c.freeze() }),
		cells: func(i int) []span {
			b, failed := s.blocks[i], faint.Text("·")
			if b.Invalidated > 0 {
				failed = warn.Textf("%d", b.Invalidated)
			}
			return []span{
				strong.Textf("%d", b.Height), plain.Textf("%d", b.Confirmed), failed, muted.Textf("%d", b.Depth),
				muted.Textf("%d", b.Leader), muted.Text(clockText(time.UnixMilli(b.Time))), muted.Text(shortHex(b.Hash[:], 6)),
			}
		},
	})
}

func (s *chainScreen) drawPage(r region) {
	p := s.page.value
	if !s.page.ready() {
		placeholder(frame(r, "Chain", ""), s.page.excuse())
		return
	}
	facts := &sheet{region: frame(r, p.title, p.detail), indent: 9}
	for _, f := range p.facts {
		if f.brief && facts.Width(f.value) > facts.W-facts.indent {
			facts.Print(facts.indent, facts.y, f.value)
			f.value = span{}
		}
		facts.add(f.label, f.value)
	}
	rest := facts.From(0, facts.y+1)
	if len(p.rows) == 0 {
		placeholder(rest, p.none)
		return
	}
	t := table{columns: p.columns, rows: len(p.rows), list: &list{}, idle: true, cells: func(i int) []span { return p.rows[i].cells }}
	if len(s.trail) > 0 {
		t.list, t.idle = &s.trail[len(s.trail)-1].list, false
		footnote(r, line{muted.Textf("%d of %s", t.list.at+1, grouped(t.rows))})
	}
	t.pick = do(func() {
		if link := p.rows[t.list.at].link; link != "" {
			s.visit(link)
		}
	})
	s.c.drawTable(rest, t)
}
