package testnet

import (
	"slices"
	"strings"
	"testing"

	"weft/chain"
	"weft/node/report"
)

func TestEachBehaviourHasItsOutcome(t *testing.T) {
	const villain = 2
	fault := func(f report.Fault) func(report.Event) bool {
		return func(e report.Event) bool { return e.Kind == report.FaultEvent && e.Fault == f && *e.Peer == villain }
	}
	failedView := func(e report.Event) bool { return e.Kind == report.ViewChangeEvent && *e.Peer == villain }
	repaired := func(e report.Event) bool { return e.Kind == report.RepairEvent && e.Node == villain+1 }
	ownBlock := func(e report.Event) bool { return e.Kind == report.BlockEvent && e.View%7 == villain && e.Depth > 0 }

	for behaviour, outcome := range map[report.Behaviour][]func(report.Event) bool{
		report.Silent:             {failedView},
		report.Equivocate:         {fault(report.Equivocation), failedView},
		report.SendWrongResults:   {fault(report.WrongResults)},
		report.SendWrongIndicator: {fault(report.WrongIndicator)},
		report.InconsistentStrips: {fault(report.BadStrip), failedView},
		report.CutNonHomologous:   {fault(report.NonHomologous), ownBlock},
		report.WithholdStrips:     {repaired},
		report.FalseHashes:        {fault(report.BadStrip), repaired},
		report.DoubleSpend:        {fault(report.BadHeader), failedView},
		report.Mint:               {ownBlock},
	} {
		t.Run(string(behaviour), func(t *testing.T) {
			t.Parallel()
			h := start(t, Config{Wish: seven, Paused: true, Traffic: 40, Pace: 15e6})
			supply := h.status().Supply
			h.behave(villain, behaviour)
			next := h.expect()
			h.do(report.Resume)
			var last report.Event
			for _, match := range outcome {
				last = next(func(e report.Event) bool {
					if e.Kind == report.FaultEvent && *e.Peer != villain {
						t.Errorf("a correct node was blamed: %s", e.Reason)
					}
					// After a view that failed by chance, the villain may lead with an honest header.
					return match(e) && (e.Kind != report.BlockEvent || must(h.Block(h.ctx, e.Height))(t).Proposer == villain)
				})
			}

			switch behaviour {
			case report.CutNonHomologous:
				if b := must(h.Block(h.ctx, last.Height))(t); slices.Contains(slices.Concat(b.Indicator...), 0) || b.Confirmed != 0 {
					t.Errorf("the block was decided with %v", b.Indicator)
				}
			case report.Mint:
				checkNothingMinted(h, last.Height)
			}
			h.behave(villain, report.Honest)
			h.checkShard(villain+1, h.pay().Height)
			if got := h.status().Supply; got != supply {
				t.Errorf("the supply went from %d to %d", supply, got)
			}
		})
	}
}

func checkNothingMinted(h harness, height uint64) {
	proof := must(h.Proof(h.ctx, height))(h.t)
	for i, receiver := range h.rules.Receivers(proof) {
		if proof.Header.Spends[i] == chain.Empty && receiver != (chain.Address{}) {
			if page := must(h.Coins(h.ctx, receiver, "", 0))(h.t); page.Balance != 0 {
				h.t.Errorf("the hidden bytes made %d coins", page.Balance)
			}
			return
		}
	}
	h.t.Error("no address is hidden in the padding")
}

func TestStallsPastFAndResumesByItself(t *testing.T) {
	t.Parallel()
	h := start(t, Config{Wish: chain.Wish{Nodes: 10, Shards: 2, Faults: 2}, Paused: true})
	next := h.expect()
	h.do(report.Stop, 0, 1) // the gateway, and the first leader
	h.do(report.Resume)
	h.pay()
	h.do(report.Start, 0)
	h.do(report.Stop, 2) // successive leaders
	for _, leader := range []int{1, 2} {
		next(func(e report.Event) bool { return e.Kind == report.ViewChangeEvent && *e.Peer == leader && e.View > 2 })
	}
	h.pay()

	h.do(report.Pause)
	h.do(report.Stop, 5)
	ids := h.submit(h, h.payment(h.key("dev0"), h.key("dev1")))
	stalled := h.status()
	if want := "3 nodes are down, and a quorum needs 8 of 10"; stalled.Stall != want {
		t.Errorf("the stall is explained as %q", stalled.Stall)
	}
	if s := must(h.Settlements(h.ctx, ids))(t)[0]; s.Status != chain.Pending {
		t.Errorf("with no quorum a payment became %s", s.Status)
	}
	h.do(report.Resume)
	h.do(report.Start, 2)
	if s := h.settle(ids...)[0]; s.Status != chain.Confirmed || h.status().Stall != "" {
		t.Errorf("after the stall the payment is %+v", s)
	}
}

func TestLeaderDiesAfterEachPhase(t *testing.T) {
	t.Parallel()
	h := start(t, Config{Wish: chain.Wish{Nodes: 7, Shards: 2, Faults: 1}, Paused: true})
	for phase := chain.Prepare; phase <= chain.Decide; phase++ {
		h.do(report.Pause)
		for s := h.status(); s.Phase != chain.NewView || s.Leader == s.Node; s = h.status() {
			h.do(report.Step)
		}
		before := h.status()
		ids := h.submit(h, h.payment(h.key("dev0"), h.key("dev1")))
		for range phase {
			h.do(report.Step)
		}
		h.do(report.Stop, before.Leader)
		h.do(report.Resume)

		s := h.settle(ids...)[0]
		if s.Status != chain.Confirmed {
			t.Fatalf("after %s the payment is %+v", phase, s)
		}
		// Once a quorum has the prepare QC, the next leader must propose the same header.
		if b := must(h.Block(h.ctx, before.Height+1))(t); phase >= chain.PreCommit && b.Proposer != before.Leader {
			t.Errorf("node %d died after %s, and its block gave way to one from node %d", before.Leader, phase, b.Proposer)
		}
		h.do(report.Start, before.Leader)
		h.checkShard(before.Leader, s.Height)
	}
}

func TestWipedNodeRebuildsPastGarbageAndVotes(t *testing.T) {
	for name, c := range map[string]Config{"fast": {Wish: seven, Traffic: 200}, "paper": {Wish: presets[1].Wish}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			h := start(t, c)
			h.pay()
			h.blocks(5)
			height := h.pay().Height
			must(h.Node(3).AwaitHeight(h.ctx, height))(t)
			var before [][]byte
			for i := range height {
				before = append(before, must(h.Strip(h.ctx, i+1, 3))(t).Data)
			}

			h.behave(4, report.GarbleRepair) // the first that node 3 asks
			next := h.expect()
			h.do(report.Wipe, 3)
			next(func(e report.Event) bool { return e.Kind == report.RepairEvent && e.Node == 3 && e.Height >= height })
			for i, want := range before {
				if got := must(h.Strip(h.ctx, uint64(i+1), 3))(t).Data; string(got) != string(want) {
					t.Fatalf("the strip at height %d differs after repair", i+1)
				}
			}
			h.do(report.Stop, 4)
			h.pay() // every remaining node is needed
		})
	}
}

func TestPartitionHeals(t *testing.T) {
	t.Parallel()
	h := start(t, Config{Wish: seven})
	h.do(report.Isolate, 0)
	h.pay()
	h.do(report.Isolate, 1)
	if stall := h.status().Stall; !strings.HasPrefix(stall, "2 nodes are cut off") {
		t.Errorf("the stall is explained as %q", stall)
	}
	ids := h.submit(h, h.payment(h.key("dev0"), h.key("dev1")))
	h.do(report.Heal)
	h.checkShard(0, h.settle(ids...)[0].Height)
}

func TestStepRunsOnePhaseAndPauseStopsTheTimers(t *testing.T) {
	h := start(t, Config{Wish: seven, Paused: true})
	for _, want := range []chain.Phase{chain.Prepare, chain.PreCommit, chain.Commit, chain.NewView, chain.Prepare} {
		message := h.do(report.Step).Message
		if s := h.status(); s.Phase != want || !s.Paused {
			t.Fatalf("%q left the network in %s, not %s", message, s.Phase, want)
		}
	}
	if s := h.status(); s.Height != 1 || s.View != 2 {
		t.Errorf("five steps reached height %d in view %d", s.Height, s.View)
	}
	timers := func() (left []float64) {
		for i := range h.rules.Nodes {
			h.Node(i).SetPace(0) // any input has the node read its clock
			left = append(left, h.Node(i).Report().Now.Seconds())
		}
		return left
	}
	if first, second := timers(), timers(); !slices.Equal(first, second) {
		t.Errorf("paused clocks went from %v to %v", first, second)
	}
}

func TestHomeResumes(t *testing.T) {
	t.Parallel()
	c := Config{Wish: seven, Home: t.TempDir()}
	h := start(t, c)
	confirmed := h.pay()
	block := must(h.Block(h.ctx, confirmed.Height))(t)
	h.do(report.Pause)
	h.do(report.Step)
	pending := h.submit(h, h.payment(h.key("dev0"), h.key("dev1")))
	if _, err := Start(h.ctx, c); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("a second network on the home got %v", err)
	}
	if err := h.Close(); err != nil {
		t.Fatal(err)
	}

	other := c
	other.Wish.Shards = 1
	if _, err := Start(h.ctx, other); err == nil || !strings.Contains(err.Error(), "--shards 2, not 1") {
		t.Errorf("another shape got %v", err)
	}
	c.Wish = presets[0].Wish
	h = start(t, c)
	settled := h.settle(confirmed.ID, pending[0])
	if settled[0] != confirmed || settled[1].Status != chain.Confirmed || must(h.Block(h.ctx, confirmed.Height))(t).Hash != block.Hash {
		t.Errorf("after the restart: %+v", settled)
	}
}

func TestWipeRefusesToLoseTheChain(t *testing.T) {
	t.Parallel()
	h := start(t, Config{Wish: chain.Wish{Nodes: 4, Shards: 2, Faults: 0}})
	h.pay()
	_, err := h.Control(h.ctx, report.Command{Action: report.Wipe, Nodes: []int{0, 1, 2}})
	if !chain.Refused(err, chain.BadRequest) || !strings.Contains(err.Error(), "lose the chain") {
		t.Errorf("got %v", err)
	}
}
