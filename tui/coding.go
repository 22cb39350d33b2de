package tui

import (
	"context"
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"weft/chain"
	"weft/tui/internal/inspect"
)

type codingScreen struct {
	c *console
	// verifying shows the second half of the screen, where the whole does not fit.
	verifying bool
	// picked lists the nodes to decode from. It is nil until the user picks.
	picked []int
	strips loader[stripsKey, strips]
}

type stripsKey struct {
	height   uint64
	followed int
	picked   string
}

// strips is a decided block as the followed node stores it, and as the picked nodes give it back.
type strips struct {
	block *inspect.Opened
	own   chain.Strip
	// ownErr says why the followed node gave no strip.
	ownErr   error
	picked   []int
	decoding inspect.Decoding
}

func (*codingScreen) title() string { return "Coding" }

func (*codingScreen) about() string {
	return `A node does not store the plain addresses. It stores their sum, each multiplied by a weight of its own. Any K such sums can be solved for the K plain ones. Pick nodes and see it done on their real strips; with one too few, noise comes out.

Checksums in the header let a node check its mix without the block: the fingerprint of a mix is the same mix of the fingerprints.

Each node runs verification on its mix, and sends the others a result. The results lie on one polynomial, so a wrong one stands out, and is corrected. Fingerprints that come with them show that the block verified is the block stored: homology.

From the decoded results each node reads which groups failed. The leader merges these partial indicators into g.`
}

func (s *codingScreen) keys() []binding {
	c := s.c
	half := "verifying"
	if s.verifying {
		half = "storing"
	}
	turn := bind("v", half, do(func() { s.verifying = !s.verifying }), "v", "up", "down", "k", "j")
	turn.more = "in a small terminal, turn between how a node stores and how it verifies"
	turn.quiet = roomy(region{W: c.width, H: c.height - 4})
	return []binding{
		c.followAcross("node"),
		bind("x", "pick it", do(func() { s.toggle(c.followed) }), "x", "enter").means("pick the node to decode from, or drop it"),
		bind("r", "other K nodes", do(s.rotate)).means("decode from the next K nodes"),
		turn,
	}
}

func (s *codingScreen) toggle(node int) {
	if s.picked == nil {
		s.picked = append([]int{}, s.strips.value.picked...)
	}
	if i := slices.Index(s.picked, node); i >= 0 {
		s.picked = slices.Delete(s.picked, i, i+1)
	} else {
		s.picked = append(s.picked, node)
	}
	s.verifying = false
}

// rotate picks the K running nodes after the last one picked.
func (s *codingScreen) rotate() {
	c, last := s.c, -1
	if picked := s.strips.value.picked; len(picked) > 0 {
		last = picked[len(picked)-1]
	}
	if s.picked, s.verifying = []int{}, false; !c.snap.Status.Testnet {
		s.picked = nil
		c.tell(muted.Text("A lone node has its own strip, and the K in its proof. These are those K."))
		return
	}
	for i := 1; i <= c.rules.Nodes && len(s.picked) < c.rules.Shards; i++ {
		if node := (last + i) % c.rules.Nodes; c.snap.Nodes[node].State.Up() {
			s.picked = append(s.picked, node)
		}
	}
}

func (s *codingScreen) sync() tea.Cmd {
	c, height := s.c, s.c.decidedHeight()
	if height == 0 {
		return nil
	}
	key, rules := stripsKey{height, c.followed, fmt.Sprintf("%#v", s.picked)}, c.rules
	loaded := strips{block: s.strips.value.block, picked: slices.Clone(s.picked)}
	return s.strips.need(c, key, func(ctx context.Context) (_ strips, err error) {
		if loaded.block == nil || loaded.block.Header.Height != height {
			if loaded.block, err = inspect.Open(ctx, c.service, rules, height); err != nil {
				return strips{}, err
			}
		}
		if loaded.picked == nil {
			for _, strip := range loaded.block.Strips {
				loaded.picked = append(loaded.picked, strip.Node)
			}
		}
		loaded.own, loaded.ownErr = loaded.block.Stored(ctx, key.followed)
		loaded.decoding = loaded.block.Decode(ctx, loaded.picked)
		return loaded, nil
	})
}

func (s *codingScreen) panels() map[string]func(region) {
	return map[string]func(region){
		"mix": s.drawMix, "decode": s.drawDecode,
		"checksums": s.drawChecksums, "results": s.drawResults, "indicator": s.drawPartials,
	}
}

func (s *codingScreen) layout(r region) map[string]region {
	at := map[string]region{}
	switch {
	case roomy(r):
		var top region
		top, r = r.SplitY(clamp(r.H-29, 11, 24))
		at["mix"], at["decode"] = top.SplitX(r.W / 2)
		if s.c.rules.Nodes > 32 {
			at["mix"], at["decode"] = top.SplitX(r.W * 2 / 5)
		}
		at["checksums"], r = r.SplitY(r.H * 3 / 10)
		at["results"], at["indicator"] = r.SplitY(r.H / 2)
	case s.verifying:
		at["checksums"], r = r.SplitY(r.H * 3 / 10)
		at["results"], at["indicator"] = r.SplitY(r.H / 2)
	default:
		at["mix"], at["decode"] = r.SplitY(r.H / 2)
	}
	return at
}

// opened returns the block to show, or says in the region why there is none.
func (s *codingScreen) opened(in region) *inspect.Opened {
	switch block := s.strips.value.block; {
	case s.c.decidedHeight() > 0 && !s.strips.ready():
		placeholder(in, s.strips.excuse())
	case block == nil || block.Header.Depth == 0:
		placeholder(in, "Waiting for a block with payments in it. Press s to send one.")
	default:
		return block
	}
	return nil
}

func sampleDetail(b *inspect.Opened) string {
	if b == nil {
		return ""
	}
	return fmt.Sprintf("block %d · row %d · layer %d", b.Header.Height, b.Sample.From, b.Sample.Layer)
}

// drawAddresses draws a row for each column's address, or for as many as fit. It returns the rows used.
func (s *codingScreen) drawAddresses(r region, row func(line region, to int)) int {
	shards := s.c.rules.Shards
	for to := range min(shards, r.H) {
		if to == r.H-1 && shards > r.H {
			r.Print(0, to, muted.Textf("… and %d more", shards-to))
			break
		}
		row(r.Row(to), to)
	}
	return min(shards, r.H)
}

// The columns of a row with an address in it.
const (
	addressLabel = 10
	addressName  = 17
)

func addressBytes(r region, a chain.Address) string {
	return hexBytes(a[:], r.W-addressLabel-addressName)
}

func (s *codingScreen) receiverName(a chain.Address) span {
	if a == (chain.Address{}) {
		return muted.Text("empty")
	}
	return plain.Text(s.c.names.name(a))
}

// drawMix sets the plain addresses of one group above the mix of them that a node stores.
func (s *codingScreen) drawMix(r region) {
	c, loaded, node := s.c, s.strips.value, s.c.followed
	if s.strips.ready() {
		node = s.strips.key.followed
	}
	in := frame(r, fmt.Sprintf("What node %d stores", node), sampleDetail(loaded.block))
	block := s.opened(in)
	if block == nil {
		return
	}
	weights := c.rules.Code.Row(node)
	in.Print(0, 0, muted.Text("weight    plain address"))
	in.Print(in.W-addressName+2, 0, muted.Text("pays"))
	y := 1 + s.drawAddresses(in.Sub(0, 1, in.W, in.H-3), func(row region, to int) {
		place := block.Sample
		place.To = to
		address, sign := block.Receiver(place), "+ "
		if to == 0 {
			sign = "  "
		}
		row.Print(0, 0, muted.Text(sign), accent.Textf("%02x", weights[to]), muted.Text("·"), incoming.Text(subscript("v", to)))
		row.Print(addressLabel, 0, plain.Text(addressBytes(row, address)))
		row.Print(row.W-addressName+2, 0, s.receiverName(address))
	})
	in.Sub(0, y, in.W-addressName, 1).Repeat(faint.Text("─"))
	in.Print(0, y+1, muted.Text("= "), strong.Text("stored"))
	if loaded.ownErr != nil {
		in.Print(addressLabel, y+1, warn.Text(sentence(loaded.ownErr.Error())))
		return
	}
	in.Print(addressLabel, y+1, accent.Strong().Text(addressBytes(in, block.Mixed(loaded.own.Data, block.Sample))))
	in.Print(in.W-addressName+2, y+1, accent.Text("coded"))
	if c.rules.Shards == 1 {
		aside(in, y+3, "With K=1 there is nothing to mix: every node stores the plain strip.")
		return
	}
	aside(in, y+3, fmt.Sprintf("Its strip takes %s, where the %d plain ones take %s. Bytes multiply in GF(256), and add by XOR.",
		bytesText(len(loaded.own.Data)), c.rules.Shards, bytesText(c.rules.Shards*len(loaded.own.Data))))
}

// drawDecode shows what the picked nodes' strips interpolate to.
func (s *codingScreen) drawDecode(r region) {
	c, loaded := s.c, s.strips.value
	in := frame(r, fmt.Sprintf("Decode from any %s", count(c.rules.Shards, "node")), sampleDetail(loaded.block))
	block := s.opened(in)
	if block == nil {
		return
	}
	d, gap := loaded.decoding, min(1, in.H/(c.rules.Shards+6))
	t := newRoster(in, c.rules.Nodes, addressLabel, 0)
	t.numbers("node", c.followed)
	c.onNodeClick(t, s.toggle)
	t.add(muted.Text("picked"), func(node int) span {
		glyph := muted.Text("○")
		if slices.Contains(d.Nodes, node) {
			glyph = accent.Text("●")
		} else if slices.Contains(loaded.picked, node) {
			glyph = downGlyph
		}
		if node == c.followed && t.pitch >= 3 {
			glyph.Text = "▸" + glyph.Text
		}
		glyph.Style.Reverse = node == c.followed && t.pitch < 3
		return glyph
	})
	y := t.y + gap
	if len(d.Sample) > 0 {
		y += gap + s.drawAddresses(in.Sub(0, y, in.W, in.H-y-1), func(row region, to int) {
			place := block.Sample
			place.To = to
			right := d.Sample[to] == block.Receiver(place)
			style, name := plain, s.receiverName(d.Sample[to])
			if !right {
				style, name = bad, bad.Text("noise")
			}
			row.Print(2, 0, incoming.Text(subscript("v", to)))
			row.Print(addressLabel-2, 0, checkGlyph(right), style.Text(" "+addressBytes(row, d.Sample[to])))
			row.Print(row.W-addressName+2, 0, name)
		})
	}
	verdict := good.Textf("%s: all %s addresses of the block decode.", count(len(d.Nodes), "strip"), grouped(d.Listed))
	switch {
	case d.Missing != nil && len(d.Nodes) < c.rules.Shards:
		verdict = bad.Text(sentence(d.Missing.Error()))
	case len(d.Nodes) == 0:
		verdict = muted.Text("Pick nodes with x, or click them.")
	case d.Right < d.Listed:
		verdict = bad.Textf("%s: %d of %s addresses decode. It takes %d.", count(len(d.Nodes), "strip"), d.Right, grouped(d.Listed), c.rules.Shards)
	}
	aside(in, in.Paragraph(y, verdict)+1, "Press x to pick or drop a node, and r for another set.")
}
