package lesson

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"weft/chain"
	"weft/node/report"
	"weft/node/testnet"
)

var small = chain.Wish{Nodes: 7, Shards: 2, Faults: 1}

func start(t *testing.T, config testnet.Config) *testnet.Network {
	network := must(testnet.Start(t.Context(), config))
	t.Cleanup(func() {
		if err := network.Close(); err != nil {
			t.Error(err)
		}
	})
	return network
}

// play takes a lesson as far as it goes, and returns its texts.
func play(t *testing.T, l *Lesson, service report.Service) (texts []string, err error) {
	run := NewRun(l, service, 0)
	for !run.Done() && err == nil {
		var scene Scene
		scene, err = run.Next(t.Context())
		texts = append(texts, scene.Text)
	}
	return texts, errors.Join(err, run.Close(t.Context()))
}

// settings is all that a lesson must leave as it found it.
func settings(t *testing.T, service report.Service) string {
	s := must(service.Snapshot(t.Context(), -1))
	text := fmt.Sprintln("paused", s.Status.Paused, "pace", s.PaceMS, "traffic", s.TrafficTPS, "supply", s.Status.Supply)
	for _, n := range s.Nodes {
		text += fmt.Sprintln(n.State.Up(), n.Behaviour, n.Isolated)
	}
	return text + fmt.Sprintln(must(service.Accounts(t.Context())))
}

// takeAll plays the built-in lessons one after another on a network with traffic, as a class would.
func takeAll(t *testing.T, wish chain.Wish) {
	network := start(t, testnet.Config{Wish: wish, Pace: testnet.DefaultPace, Traffic: 2})
	params := must(network.Genesis(t.Context())).Params
	for _, l := range Builtin() {
		before := settings(t, network)
		texts, err := play(t, l, network)
		if unfit := l.Fits(params); unfit != nil && err != nil && err.Error() == unfit.Error() {
			continue
		}
		if err != nil {
			t.Fatalf("%s: %v", l.Name, err)
		}
		for i, text := range texts {
			for _, g := range l.steps[i].text.gaps {
				if strings.Contains(text, "{") || g.name != "" && strings.Count(text, none.text) > strings.Count(l.steps[i].text.text, none.text) {
					t.Errorf("%s, step %d, has a gap: %s", l.Name, i+1, text)
				}
			}
		}
		if after := settings(t, network); after != before {
			t.Errorf("%s found\n%sand left\n%s", l.Name, before, after)
		}
	}
}

func TestBuiltinLessonsHappenAsTheySay(t *testing.T) {
	if n := len(Builtin()); n != 8 {
		t.Fatalf("there are %d lessons", n)
	}
	t.Parallel()
	takeAll(t, chain.Wish{Nodes: 16, Shards: 4, Faults: 2})
}

func TestEducatorsLesson(t *testing.T) {
	t.Parallel()
	network := start(t, testnet.Config{Wish: small, Paused: true})
	texts := must(play(t, must(Find("testdata/v1.toml")), network))
	if want := "It failed the signature check in block 1, and took 1 valid payment with it."; texts[1] != want {
		t.Errorf("the text is %q", texts[1])
	}

	wrong := must(Parse([]byte(strings.Replace(sample, "'signature'", "'address'", 1))))
	_, err := play(t, wrong, network)
	if want := "step 2: the lesson expects failed_check == 'address'; failed_check is signature"; err == nil || err.Error() != want {
		t.Errorf("a false claim gave %v", err)
	}
	_, err = play(t, must(Parse([]byte(strings.Replace(sample, "inject forgery", "stop N", 1)))), network)
	if want := "N must be a whole number from 0 to 6 here, and is 7"; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("a node out of range gave %v", err)
	}
}

func TestFaultsAreMendedAndPutBack(t *testing.T) {
	t.Parallel()
	network := start(t, testnet.Config{Wish: small, Paused: true, Traffic: 3})
	for _, command := range []report.Command{
		{Action: report.Stop, Nodes: []int{5}}, {Action: report.Isolate, Nodes: []int{4}},
		{Action: report.Byzantine, Nodes: []int{3}, Behaviour: report.Silent},
	} {
		must(network.Control(t.Context(), command))
	}
	before := settings(t, network)
	must(play(t, must(Find("phases")), network))
	if after := settings(t, network); after != before {
		t.Errorf("it found\n%sand left\n%s", before, after)
	}
}

// lone is a testnet that passes for a single node.
type lone struct{ report.Service }

func (l lone) Snapshot(ctx context.Context, follow int) (report.Snapshot, error) {
	s, err := l.Service.Snapshot(ctx, follow)
	s.Status.Testnet = false
	return s, err
}

func TestNetworkThatCannotShowALessonSaysSo(t *testing.T) {
	t.Parallel()
	network := start(t, testnet.Config{Wish: chain.Wish{Nodes: 2, Shards: 1, Faults: 0}, Paused: true})
	for name, want := range map[string]string{"coding": "K=1", "liars": "f=0"} {
		if _, err := play(t, must(Find(name)), network); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", name, err)
		}
	}
	if _, err := play(t, must(Find("phases")), lone{network}); !errors.Is(err, ErrNoControls) {
		t.Errorf("a lone node gave %v", err)
	}
}
