package chain

import (
	"slices"
	"testing"
)

func TestBitsHaveOneEncoding(t *testing.T) {
	b := NewBits(10)
	for _, i := range []int{0, 3, 7, 9} {
		b.Set(i)
	}
	b.Clear(3)
	if text, _ := b.MarshalText(); string(text) != "8102" || b.Count() != 3 || !slices.Equal(b.Members(), []int{0, 7, 9}) {
		t.Errorf("bits = %s", text)
	}
	for entries, fits := range map[int]bool{0: false, 8: false, 9: false, 10: true, 16: true, 17: false} {
		if err := b.Check(entries); (err == nil) != fits {
			t.Errorf("as %d entries: %v", entries, err)
		}
	}
	noError(t, NewBits(0).Check(0))
}

func TestOnlyASegmentOfOnesGoesUnderTau(t *testing.T) {
	type segment struct {
		first, length int
		tau           bool
	}
	for name, c := range map[string]struct {
		preset  Preset
		g       Indicator
		entries int
		want    []segment
	}{
		"zeros":    {Fast(), Indicator{0, 0}, 9, []segment{{0, 9, false}}},
		"one zero": {Fast(), Indicator{0xff, 0}, 9, []segment{{0, 9, false}}},
		"ones":     {Fast(), Indicator{0xff, 1}, 9, []segment{{0, 9, true}}},
		"by entry": {Paper(), Indicator{0b101}, 3, []segment{{0, 1, true}, {1, 1, false}, {2, 1, true}}},
		"Q = 0":    {Fast(), Indicator{}, 0, nil},
	} {
		var got []segment
		for _, claim := range (&Rules{Params: Params{Preset: c.preset}}).Claims(Hash{}, c.g, c.entries) {
			got = append(got, segment{claim.First, claim.Length, claim.AllOnes})
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: segments = %v, want %v", name, got, c.want)
		}
	}
}

// A signature on one claim or vote must be no use for any other.
func TestSignedMessagesAreAllDistinct(t *testing.T) {
	var messages []string
	for _, chainID := range []Hash{{1}, {2}} {
		r := &Rules{Params: Params{Preset: Paper()}, ChainID: chainID}
		for _, header := range []Hash{{1}, {2}} {
			for _, g := range []Indicator{{0b000}, {0b111}} {
				for _, claim := range r.Claims(header, g, 3) {
					messages = append(messages, string(claim.Message))
				}
				for _, b := range []Ballot{{Phase: Commit}, {Phase: PreCommit}, {Phase: Commit, View: 1}, {Phase: Commit, Height: 1}} {
					b.Header, b.Detail = header, g
					messages = append(messages, string(r.VoteMessage(b)))
				}
			}
		}
	}
	slices.Sort(messages)
	if distinct := len(slices.Compact(messages)); distinct != 8*(3+4) {
		t.Errorf("%d of %d messages are distinct", distinct, len(messages))
	}
}
