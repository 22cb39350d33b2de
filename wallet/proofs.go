package wallet

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"weft/chain"
)

const (
	// maxProvedBlocks bounds the checked blocks that a session remembers.
	maxProvedBlocks = 32
	// proofFetchers is how many proofs are fetched at once.
	proofFetchers = 4
)

// provedBlock is a block whose proof was checked.
type provedBlock struct {
	proof  chain.Proof
	spends map[chain.Coin]chain.Transfer
	owners map[chain.Coin]chain.Address // of the coins that it made
}

func (b *provedBlock) time() time.Time { return time.UnixMilli(b.proof.Header.Time).UTC() }

func proveBlock(rules *chain.Rules, proof chain.Proof) (*provedBlock, error) {
	transfers, err := rules.CheckProof(proof)
	if err != nil {
		return nil, err
	}
	b := &provedBlock{proof, make(map[chain.Coin]chain.Transfer, len(transfers)), make(map[chain.Coin]chain.Address, len(transfers))}
	for _, t := range transfers {
		b.spends[t.Spent], b.owners[t.Made] = t, t.To
	}
	return b, nil
}

type provedBlocks struct {
	mu       sync.Mutex
	byHeight map[uint64]*provedBlock
}

func (c *provedBlocks) get(height uint64) *provedBlock {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.byHeight[height]
}

func (c *provedBlocks) put(height uint64, b *provedBlock) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byHeight == nil {
		c.byHeight = map[uint64]*provedBlock{}
	}
	if len(c.byHeight) >= maxProvedBlocks {
		delete(c.byHeight, slices.Min(slices.Collect(maps.Keys(c.byHeight))))
	}
	c.byHeight[height] = b
}

// unprovedError is an [ErrUnproved] with its cause.
type unprovedError struct{ cause string }

func unproved(format string, args ...any) error { return unprovedError{fmt.Sprintf(format, args...)} }

func (e unprovedError) Error() string { return ErrUnproved.Error() + ": " + e.cause }
func (e unprovedError) Unwrap() error { return ErrUnproved }
func (e unprovedError) Hint() string  { return "ask another node of this network, with --api" }

// block fetches and checks a block that the node has spoken of.
func (s *Session) block(ctx context.Context, height uint64) (*provedBlock, error) {
	if b := s.blocks.get(height); b != nil {
		return b, nil
	}
	proof, err := s.node.Proof(ctx, height)
	if chain.Refused(err, chain.NotFound) || chain.Refused(err, chain.BadRequest) {
		return nil, unproved("it has no proof of block %d", height)
	} else if err != nil {
		return nil, nodeError{err}
	}
	b, err := proveBlock(s.rules, proof)
	if err != nil {
		return nil, unproved("its proof of block %d is false: %v", height, err)
	}
	if proof.Header.Height != height {
		return nil, unproved("it gave the proof of block %d for block %d", proof.Header.Height, height)
	}
	s.blocks.put(height, b)
	return b, nil
}

// proveOwnership checks that each payment's coin was made for the owner. A block
// shows where a coin went and not who paid it, so without this a node could list
// a stranger's coin, and pass off the stranger's payment as the owner's.
func (s *Session) proveOwnership(ctx context.Context, owner chain.Address, payments []*Payment) error {
	byOrigin := map[uint64][]chain.Coin{}
	for _, p := range payments {
		byOrigin[p.Origin] = append(byOrigin[p.Origin], p.Coin)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(proofFetchers)
	for origin, coins := range byOrigin {
		group.Go(func() error {
			ownerOf := s.Genesis().Owner
			if origin > 0 {
				b, err := s.block(ctx, origin)
				if err != nil {
					return err
				}
				ownerOf = func(c chain.Coin) (chain.Address, bool) { a, ok := b.owners[c]; return a, ok }
			}
			for _, coin := range coins {
				if address, ok := ownerOf(coin); !ok || address != owner {
					return unproved("it lists coin %s, which block %d did not give to this account", coin, origin)
				}
			}
			return nil
		})
	}
	return group.Wait()
}
