package chain

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func TestFitChoosesWhatIsLeftOut(t *testing.T) {
	for wish, want := range map[Wish][3]int{
		{Unset, Unset, Unset, Fast()}:  {16, 4, 2},
		{Unset, Unset, Unset, Paper()}: {16, 2, 1},
		{1, Unset, Unset, Fast()}:      {1, 1, 0},
		{4, Unset, Unset, Fast()}:      {4, 1, 1},
		{7, Unset, Unset, Fast()}:      {7, 2, 1},
		{64, Unset, Unset, Fast()}:     {64, 16, 6},
		{196, Unset, Unset, Fast()}:    {196, 49, 17},
		{16, 1, Unset, Fast()}:         {16, 1, 5},
		{16, Unset, 0, Fast()}:         {16, 6, 0},
		{Unset, 2, 1, Fast()}:          {7, 2, 1},
		{Unset, 8, Unset, Fast()}:      {28, 8, 2},
		{11, 2, Unset, Paper()}:        {11, 2, 1},
	} {
		p, err := Fit(wish)
		if got := [3]int{p.Nodes, p.Shards, p.Faults}; err != nil || got != want || p.Preset != wish.Preset {
			t.Errorf("%v: N, K, f = %v (%v), want %v", wish, got, err, want)
		}
	}
}

func TestFitNamesTheCause(t *testing.T) {
	for wish, want := range map[Wish][2]string{
		{8, 4, 1, Fast()}: {
			"8 nodes cannot run 4 shards with 1 fault: that needs (4−1)·3 + 3·1 + 1 = 13",
			`try --nodes 13, or --shards 2; "weft plan --nodes 8" lists what fits`,
		},
		{10, 2, 1, Paper()}: {
			"10 nodes cannot run 2 shards with 1 fault: that needs (2−1)·7 + 3·1 + 1 = 11",
			`try --nodes 11, or --shards 1, or --faults 0; "weft plan --nodes 10 --protocol paper" lists what fits`,
		},
		{4, 100, 2, Fast()}:       {"that needs (100−1)·3 + 3·2 + 1 = 304", "try --shards 1 --faults 1;"},
		{0, Unset, Unset, Fast()}: {"a network cannot have 0 nodes", "--nodes 16"},
		{16, 0, Unset, Fast()}:    {"a network cannot have 0 shards", "--shards 1"},
		{16, 4, 300, Fast()}:      {"a network cannot tolerate 300 faults", "--faults 1"},
		{250, 7, 1, Fast()}:       {"250 nodes and 7 shards each need a point of the field, and it has only 256", "--nodes 196"},
	} {
		_, err := Fit(wish)
		refusal, ok := errors.AsType[*ShapeError](err)
		if !ok {
			t.Errorf("%v: got %v", wish, err)
		} else if !strings.Contains(refusal.Error(), want[0]) || !strings.Contains(refusal.Hint(), want[1]) {
			t.Errorf("%v: got %q with the hint %q, want %q", wish, refusal, refusal.Hint(), want)
		}
	}
}

func TestFitKeepsTheWishOrHintsAtShapesThatFit(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		for _, nodes := range []int{Unset, 1, 2, 4, 7, 8, 13, 16, 31, 64, 150} {
			for _, shards := range []int{Unset, 1, 2, 3, 4, 9, 16} {
				for _, faults := range []int{Unset, 0, 1, 2, 5} {
					checkFit(t, Wish{nodes, shards, faults, preset})
				}
			}
		}
	})
}

var hintedFlag = regexp.MustCompile(`--(\w+) (\d+)`)

func checkFit(t *testing.T, w Wish) {
	t.Helper()
	p, err := Fit(w)
	refusal, refused := errors.AsType[*ShapeError](err)
	if !refused {
		noError(t, err)
		kept := func(wished, got int) bool { return wished == Unset || wished == got }
		if !kept(w.Nodes, p.Nodes) || !kept(w.Shards, p.Shards) || !kept(w.Faults, p.Faults) ||
			p.Nodes < (p.Shards-1)*p.Degree(p.Capacity())+3*p.Faults+1 {
			t.Errorf("%v gave %+v", w, p)
		}
		return
	}
	tries, _, _ := strings.Cut(refusal.Hint(), ";")
	for try := range strings.SplitSeq(tries, ", or ") {
		next := w
		for _, flag := range hintedFlag.FindAllStringSubmatch(try, -1) {
			*map[string]*int{"nodes": &next.Nodes, "shards": &next.Shards, "faults": &next.Faults}[flag[1]], _ = strconv.Atoi(flag[2])
		}
		if _, err := Fit(next); err != nil {
			t.Errorf("%v: the hint %q leads to: %v", w, try, err)
		}
	}
}

func TestDegreeGrowsOnlyUnderABinaryLookup(t *testing.T) {
	fast, paper := shape(16, 4, 2, Fast()), shape(16, 2, 1, Paper())
	for slots, want := range map[uint32]int{0: 3, 1: 3, 4: 3, 5: 4, 8: 4, 9: 5, 1024: 11, 1025: 12, 2048: 12} {
		if paper.Degree(slots) != want || paper.Dimension(slots) != want+1 || fast.Degree(slots) != 3 || fast.Dimension(slots) != 10 {
			t.Errorf("%d slots: d = %d under paper, want %d; %d under fast", slots, paper.Degree(slots), want, fast.Degree(slots))
		}
	}
}

func TestDepthLimitStopsAtTheCapacity(t *testing.T) {
	fast, paper := shape(16, 4, 2, Fast()), shape(16, 2, 1, Paper())
	for _, c := range []struct {
		Params
		slots uint32
		want  int
	}{
		{paper, 0, 8}, {paper, 2040, 4}, {paper, 2047, 0}, {paper, 2048, 0},
		{shape(4, 1, 1, Paper()), 1<<20 - 3, 3},
		{fast, 1 << 31, 8}, {fast, math.MaxUint32 - 4, 1}, {fast, math.MaxUint32 - 3, 0},
	} {
		if got := c.DepthLimit(c.slots); got != c.want {
			t.Errorf("%s at %d slots: Q ≤ %d, want %d", c.Protocol(), c.slots, got, c.want)
		}
	}
}

func TestParamsNameWhatIsWrong(t *testing.T) {
	for cause, change := range map[string]func(*Params){
		`unknown lookup "tree"`:                         func(p *Params) { p.Lookup = "tree" },
		`unknown incoming width ""`:                     func(p *Params) { p.Incoming = "" },
		`unknown segment "all"`:                         func(p *Params) { p.Segment = "all" },
		"max_depth is 0":                                func(p *Params) { p.MaxDepth = 0 },
		"max_depth is 1025, and must be from 1 to 1024": func(p *Params) { p.MaxDepth = 1025 },
		"15 nodes cannot run 4 shards with 2 faults":    func(p *Params) { p.Nodes-- },
	} {
		p := shape(16, 4, 2, Fast())
		noError(t, p.Validate())
		change(&p)
		wantError(t, fmt.Sprint(p), p.Validate(), cause)
	}
}

func TestPresetNames(t *testing.T) {
	for name, want := range map[string]Preset{"fast": Fast(), "paper": Paper()} {
		if got, err := ParsePreset(name); err != nil || got != want || got.Protocol() != name {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
	_, err := ParsePreset("slow")
	wantError(t, "slow", err, `unknown protocol "slow": choose fast or paper`)
	if got := (Preset{LookupBinary, IncomingAddress, SegmentVector}).Protocol(); got != "custom" {
		t.Errorf("a mixture is called %q", got)
	}
}
