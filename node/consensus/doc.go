// Package consensus is coded HotStuff as a state machine. Messages and ticks go
// into a [Replica], and [Effects] come out; it has no network, disk, clock or
// goroutine, so the same inputs always give the same effects.
//
// Every replica is a voter (voter.go). In the views that it leads it also
// gathers votes (leader.go), and sends to itself as to anyone else. pacemaker.go
// moves between views, and decide.go extends the chain, one height at a time.
// The rules that keep two blocks from being decided at one height are all in
// safety.go.
package consensus
