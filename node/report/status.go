package report

import "weft/chain"

// Status is a network in brief, as one node sees it.
type Status struct {
	ChainID  chain.Hash  `json:"chain_id"`
	Protocol string      `json:"protocol"`
	Nodes    int         `json:"nodes"`
	Shards   int         `json:"shards"`
	Faults   int         `json:"faults"`
	Degree   int         `json:"degree"`
	Height   uint64      `json:"height"`
	View     uint64      `json:"view"`
	Phase    chain.Phase `json:"phase"`
	Leader   int         `json:"leader"`
	Supply   int         `json:"supply"`

	// Node is the one that answers.
	Node int `json:"node"`
	// Slots is the length of each shard, and Capacity the most that it may reach.
	Slots    uint32 `json:"slots"`
	Capacity uint32 `json:"capacity"`
	// Pending counts the transactions that wait at this entry.
	Pending int `json:"pending"`
	// Testnet is set where the controls are on offer, and Throwaway if the chain ends with the process.
	Testnet   bool `json:"testnet"`
	Throwaway bool `json:"throwaway"`
	Paused    bool `json:"paused"`
	// Stall says in plain words why no block or payment can go through, if that is so.
	Stall string `json:"stall,omitempty"`
}

// Account is a funded account whose secret is public.
type Account struct {
	Name      string        `json:"name"`
	Address   chain.Address `json:"address"`
	Community int           `json:"community"`
	Balance   int           `json:"balance"`
	// PublicSecret is always true: anyone can spend these coins.
	PublicSecret bool `json:"public_secret"`
}

// CoinStory is a coin and where it came from.
type CoinStory struct {
	Coin  chain.Coin    `json:"coin"`
	Owner chain.Address `json:"owner"` // the last one, if it is spent
	Live  bool          `json:"live"`
	// Past holds the payment that made the coin, then the one before, and so on,
	// for at most MaxPage steps. It is empty for a coin of the genesis.
	Past []chain.Movement `json:"past"`
}
