package wallet

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"weft/chain"
)

// The most that a node takes or gives in one call.
const (
	batchSize       = 256
	coinPageSize    = 1000
	historyPageSize = 100
)

// Node is what a wallet asks of a node. A lone node, a testnet and the API's
// client each provide it.
type Node interface {
	Genesis(ctx context.Context) (*chain.Genesis, error)
	Coins(ctx context.Context, owner chain.Address, after string, limit int) (chain.CoinPage, error)
	History(ctx context.Context, owner chain.Address, before uint64, limit int) (chain.HistoryPage, error)
	Submit(ctx context.Context, txs []*chain.Transaction) ([]chain.Admission, error)
	Settlements(ctx context.Context, ids []chain.Hash) ([]chain.Settlement, error)
	AwaitHeight(ctx context.Context, height uint64) (uint64, error)
	Proof(ctx context.Context, height uint64) (chain.Proof, error)
}

// Endpoint says where a node was found.
type Endpoint struct {
	// API is the URL at which the genesis is pinned: "" for a node in this process.
	API string
	// Throwaway is the node's word that its chain ends with its process.
	Throwaway bool
	// ChainID, unless zero, is the only chain that Connect accepts.
	ChainID chain.Hash
}

// A Session is a keystore connected to a node. It is safe for concurrent use.
type Session struct {
	*Network
	node     Node
	endpoint Endpoint
	blocks   provedBlocks

	mu        sync.Mutex
	replaced  chain.Hash
	untrusted error
}

// Connect fetches a node's genesis, and pins it if its API is new or last had a
// throwaway network. Otherwise see [Session.Untrusted].
func (k *Keystore) Connect(ctx context.Context, node Node, e Endpoint) (*Session, error) {
	genesis, err := node.Genesis(ctx)
	if err != nil {
		return nil, err
	}
	if genesis == nil {
		return nil, errors.New("the node sent no genesis")
	}
	rules, err := chain.NewRules(genesis)
	if err != nil {
		return nil, fmt.Errorf("the node's genesis is not valid: %w", err)
	}
	if e.ChainID != (chain.Hash{}) && e.ChainID != rules.ChainID {
		return nil, fmt.Errorf("the node has chain %s, not %s", rules.ChainID, e.ChainID)
	}
	s := &Session{Network: &Network{keys: k, rules: rules}, node: node, endpoint: e}
	s.replaced, s.untrusted = k.pin(e, rules, false)
	return s, nil
}

// Untrusted says why the node's genesis is not pinned, usually [ErrGenesisChanged].
// Whoever chooses the genesis can prove anything, so until [Session.Trust] the
// session gives balances and coins, and refuses all that rests on a proof.
func (s *Session) Untrusted() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.untrusted
}

// Trust pins the node's genesis in place of any other at its API.
func (s *Session) Trust() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	replaced, err := s.keys.pin(s.endpoint, s.rules, true)
	if s.untrusted = err; replaced != (chain.Hash{}) {
		s.replaced = replaced
	}
	return err
}

// Replaced returns the chain whose pin this session took over, if there was one.
func (s *Session) Replaced() (chain.Hash, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.replaced, s.replaced != chain.Hash{}
}

// Afford returns [ErrTooFewCoins] if an address holds fewer coins than that. Send
// checks for itself; this saves asking for a passphrase or a confirmation in vain.
func (s *Session) Afford(ctx context.Context, owner chain.Address, coins int) error {
	page, err := s.node.Coins(ctx, owner, "", 0)
	if err != nil || page.Balance >= coins {
		return err
	}
	err = tooFewCoins(coins, page.Balance, page.Balance)
	if unfinished, _ := s.journal(owner).load(noneFinished); len(unfinished.sends) > 0 {
		return advise(err, `send %d was not seen to finish, and may have gone through: see "weft wallet history"`, unfinished.sends[0].Number)
	}
	return err
}

func tooFewCoins(asked, balance, free int) error {
	if free < balance && asked <= balance {
		return advise(fmt.Errorf("%w: %d asked for, and %d of the account's %d are in other payments", ErrTooFewCoins, asked, balance-free, balance),
			`"weft wallet history" shows the payments that are on their way`)
	}
	return advise(fmt.Errorf("%w: %d asked for, and the account has %d", ErrTooFewCoins, asked, balance),
		`nothing was sent; "weft faucet" gives out coins`)
}

// Coins lists up to limit of an address's coins, on the node's word. The page
// has the height of the first part fetched, and Next set if there are more.
func (s *Session) Coins(ctx context.Context, owner chain.Address, limit int) (chain.CoinPage, error) {
	all, err := s.node.Coins(ctx, owner, "", min(limit, coinPageSize))
	for err == nil && all.Next != "" && len(all.Coins) < limit {
		var page chain.CoinPage
		if page, err = s.node.Coins(ctx, owner, all.Next, min(limit-len(all.Coins), coinPageSize)); len(page.Coins) == 0 {
			page.Next = ""
		}
		all.Coins, all.Next = append(all.Coins, page.Coins...), page.Next
	}
	if err != nil {
		return chain.CoinPage{}, nodeError{err}
	}
	return all, nil
}

// movements yields the node's word on an address's past below a height (0 for
// the latest), newest first, in pages of whole blocks.
func (s *Session) movements(ctx context.Context, owner chain.Address, before uint64, blocks int) iter.Seq2[[]chain.Movement, error] {
	return func(yield func([]chain.Movement, error) bool) {
		for {
			page, err := s.node.History(ctx, owner, before, blocks)
			if err != nil {
				yield(nil, nodeError{err})
				return
			}
			if len(page.Movements) == 0 || !yield(page.Movements, nil) || page.Next == 0 || before != 0 && page.Next >= before {
				return
			}
			before = page.Next
		}
	}
}
