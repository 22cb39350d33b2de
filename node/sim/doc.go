// Package sim runs real engines on a virtual network, clock and disk.
//
// [Run] draws a scenario from a seed: a shape, faulty nodes, weather, crashes and
// payments. It lets that storm rage, heals the network, and waits for every
// payment to settle, while an auditor holds each correct node to a plain ledger.
// A run is a pure function of its seed. [Sweep] runs many, and [Measure] counts
// the traffic of a network with no faults.
//
// network.go, host.go and disk.go are the machine; scenario.go, weather.go,
// ambush.go and the conducts are the adversary; oracle.go, audit.go and
// payments.go judge.
package sim
