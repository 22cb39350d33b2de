// Package report is what running nodes tell the outside world, as plain data,
// and the [Service] through which it is asked for. A lone node, a testnet and
// the HTTP client are each a Service. The JSON names are part of the API.
package report

import (
	"context"

	"weft/chain"
)

// Limits on what one call may ask for.
const (
	MaxBatch    = 256  // transactions in one Submit or Settlements
	MaxCoinPage = 1000 // coins in one page
	MaxPage     = 100  // blocks in one page of blocks or history; steps of a coin's past
)

// Service answers for a network. Its methods are safe for concurrent use. A
// request that is turned down gives a [*chain.Refusal].
type Service interface {
	Status(ctx context.Context) (Status, error)
	Genesis(ctx context.Context) (*chain.Genesis, error)
	// Accounts lists the dev accounts.
	Accounts(ctx context.Context) ([]Account, error)
	// Coins pages through an address's coins. after is "" or a page's Next; limit
	// is cut to MaxCoinPage, and 0 asks for the balance alone.
	Coins(ctx context.Context, owner chain.Address, after string, limit int) (chain.CoinPage, error)
	// History gives an address's movements in at most limit blocks below a
	// height. before is 0 for the latest.
	History(ctx context.Context, owner chain.Address, before uint64, limit int) (chain.HistoryPage, error)
	// Coin traces a coin back towards the genesis.
	Coin(ctx context.Context, coin chain.Coin) (CoinStory, error)

	// Submit hands transactions to an entry node, which has them on disk when it
	// returns. The same bytes may be submitted any number of times.
	Submit(ctx context.Context, txs []*chain.Transaction) ([]chain.Admission, error)
	// Settlements reports on transactions, and leaves out those that it does not know.
	Settlements(ctx context.Context, ids []chain.Hash) ([]chain.Settlement, error)
	// AwaitHeight returns once a height is decided and indexed, with the height reached.
	AwaitHeight(ctx context.Context, height uint64) (uint64, error)

	Block(ctx context.Context, height uint64) (Block, error)
	// Blocks lists at most limit blocks below a height, the latest first. before is 0 for the latest.
	Blocks(ctx context.Context, before uint64, limit int) ([]BlockSummary, error)
	// HeightOf finds a block by its hash.
	HeightOf(ctx context.Context, hash chain.Hash) (uint64, error)
	Place(ctx context.Context, height uint64, place chain.Place) (PlaceDetail, error)
	Proof(ctx context.Context, height uint64) (chain.Proof, error)
	// Strip returns the incoming strip that a node stores. A lone node has only its own.
	Strip(ctx context.Context, height uint64, node int) (chain.Strip, error)

	// Snapshot describes the network now. follow picks the node whose Coding it
	// holds: -1, or any node that cannot be asked, stands for the answering one.
	Snapshot(ctx context.Context, follow int) (Snapshot, error)
	// Events streams what happens from now on. The channel is closed when ctx
	// ends, the service stops, or the reader falls too far behind.
	Events(ctx context.Context) (<-chan Event, error)
	// Control carries out a testnet's command. A lone node refuses with [chain.Unsupported].
	Control(ctx context.Context, c Command) (Result, error)
}
