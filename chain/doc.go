// Package chain defines what a block means, with no network, disk or clock.
//
// A [Genesis] fixes the [Params] and the keys, and [Rules] derives the rest
// from it. One block then passes through these steps:
//
//   - the leader lays transactions out in a [Block], and [Rules.Disperse] cuts
//     it into a [Header] and two coded [Strips] for each node;
//   - a node checks the header with [Ledger.Admit] and its strips with
//     [Checker.Agree], runs [Ledger.Verify] on coded data, and spreads the
//     results with [Checker.Row];
//   - [Checker.Judge] turns the rows of a quorum into an [Indicator];
//   - [Ledger.Append] applies a decided header, its indicator and the node's
//     incoming strip.
//
// A [Proof] shows a decided block's new coins to anyone with the genesis.
package chain
