package plan

import (
	"math"
	"slices"
	"strings"
	"testing"

	"weft/chain"
)

func wish(nodes, shards, faults int, preset chain.Preset) chain.Wish {
	return chain.Wish{Nodes: nodes, Shards: shards, Faults: faults, Preset: preset}
}

// outline is N, K, f and d.
func outline(shapes ...Shape) (all [][4]int) {
	for _, s := range shapes {
		all = append(all, [4]int{s.Nodes, s.Shards, s.Faults, s.Degree})
	}
	return all
}

func TestAWishIsListedAmongTheShapesThatNothingBeats(t *testing.T) {
	for _, c := range []struct {
		wish   chain.Wish
		chosen int
		want   [][4]int
	}{
		{wish(12, chain.Unset, chain.Unset, chain.Fast()), 2, [][4]int{{12, 1, 3, 3}, {12, 2, 2, 3}, {12, 3, 1, 3}, {12, 4, 0, 3}}},
		{wish(7, 1, 1, chain.Fast()), 1, [][4]int{{7, 1, 2, 3}, {7, 1, 1, 3}, {7, 2, 1, 3}, {7, 3, 0, 3}}},
		{wish(16, chain.Unset, chain.Unset, chain.Paper()), 2, [][4]int{{16, 1, 5, 21}, {16, 2, 2, 9}, {16, 2, 1, 12}, {16, 2, 0, 15}, {16, 3, 0, 7}}},
	} {
		p, err := ForWish(c.wish)
		if got := outline(p.Shapes...); err != nil || !slices.Equal(got, c.want) || outline(p.Chosen)[0] != c.want[c.chosen] {
			t.Errorf("%v: %v among %v (%v)", c.wish, outline(p.Chosen), got, err)
		}
	}
}

func TestAShareGetsTheSmallestNetworkForEachK(t *testing.T) {
	for _, preset := range []chain.Preset{chain.Fast(), chain.Paper()} {
		for _, percent := range []int{20, 33} {
			p, err := ForShare(wish(chain.Unset, chain.Unset, chain.Unset, preset), float64(percent)/100)
			if err != nil || !slices.Contains(outline(p.Shapes...), outline(p.Chosen)[0]) {
				t.Fatalf("%d%%: %v is not listed (%v)", percent, outline(p.Chosen), err)
			}
			for i, s := range p.Shapes {
				tight := s.Nodes == (s.Shards-1)*s.Degree+3*s.Faults+1
				if s.Shards != i+1 || !tight || 100*s.Faults < percent*s.Nodes || 100*(s.Faults-1) >= percent*(s.Nodes-3) {
					t.Errorf("%d%%: shape %d is %v", percent, i, outline(s))
				}
			}
		}
	}
	if p, err := ForShare(wish(100, chain.Unset, chain.Unset, chain.Fast()), 0.07); err != nil || p.Chosen.Faults != 7 {
		t.Errorf("7%% of 100 nodes is %d (%v)", p.Chosen.Faults, err)
	}
}

func TestAShareThatCannotBeMetIsRefused(t *testing.T) {
	for _, c := range []struct {
		shards int
		share  float64
		cause  string
	}{
		{chain.Unset, -0.1, "from 0 to under a third"},
		{chain.Unset, math.NaN(), "from 0 to under a third"},
		{chain.Unset, 0.3333, "with K=1 takes more nodes"},
		{20, 0.3, "with K=20 takes more nodes"},
		{0, 0.1, "cannot have 0 shards"},
	} {
		_, err := ForShare(wish(chain.Unset, c.shards, chain.Unset, chain.Fast()), c.share)
		if err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestMoreSecurityCostsMoreBytes(t *testing.T) {
	p, err := ForWish(wish(64, chain.Unset, chain.Unset, chain.Fast()))
	if err != nil {
		t.Fatal(err)
	}
	curve := p.TradeOff()
	if len(curve) != 22 {
		t.Fatalf("the curve has %d levels, and f can be from 0 to 21", len(curve))
	}
	for i, s := range curve[1:] {
		if s.Faults != curve[i].Faults-1 || s.BytesPerTx >= curve[i].BytesPerTx {
			t.Errorf("f=%d costs %.0f, and f=%d costs %.0f", curve[i].Faults, curve[i].BytesPerTx, s.Faults, s.BytesPerTx)
		}
	}
}

// Corollary 1: at a fixed share of faults, the bytes for a transaction hardly grow with N.
func TestBytesStayLevelWhileTheFloorGrows(t *testing.T) {
	p, err := ForShare(wish(chain.Unset, chain.Unset, chain.Unset, chain.Fast()), 0.125)
	if err != nil {
		t.Fatal(err)
	}
	small, large := p.Chosen, p.Shapes[len(p.Shapes)-1]
	if large.FloorBytesPerTx < 12*small.FloorBytesPerTx || large.BytesPerTx > 1.5*small.BytesPerTx {
		t.Errorf("%v costs %.0f, and %v costs %.0f", outline(small), small.BytesPerTx, outline(large), large.BytesPerTx)
	}
}
