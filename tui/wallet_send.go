package tui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"weft/chain"
	"weft/node/report"
	"weft/wallet"
)

// maxTransfers is how many finished sends the console lists.
const maxTransfers = 20

// transfer is a send, or a call on the faucet, and how far it has come.
type transfer struct {
	from, to string
	coins    int
	progress wallet.Progress
	done     bool
	err      error
}

func (t *transfer) name() string {
	return fmt.Sprintf("%s  %s → %s", count(t.coins, "coin"), t.from, t.to)
}

func (t *transfer) status() span {
	p, retried := t.progress, ""
	if p.Retried > 0 {
		retried = fmt.Sprintf(", %d retried", p.Retried)
	}
	switch {
	case t.err != nil:
		return bad.Textf("✗ %d of %d: %s", p.Confirmed, t.coins, t.err)
	case t.done && p.Height == 0:
		return good.Text("✓ confirmed" + retried)
	case t.done:
		return good.Textf("✓ confirmed in block %d%s", p.Height, retried)
	case p.Waiting != "":
		return warn.Textf("□ %d of %d: %s", p.Confirmed, t.coins, p.Waiting)
	}
	return accent.Textf("□ pending, %d of %d confirmed%s", p.Confirmed, t.coins, retried)
}

func coinsField(value string) (*field, *int) {
	f, coins := newField("coins", "How many. Each goes in a transaction of its own.", value), new(int)
	f.check = func(value string) (err error) {
		if *coins, err = strconv.Atoi(strings.TrimSpace(value)); err != nil || *coins < 1 || *coins > wallet.MaxCoins {
			return fmt.Errorf("coins must be a whole number from 1 to %d, not %.20q", wallet.MaxCoins, value)
		}
		return nil
	}
	return f, coins
}

func (s *walletScreen) openSend() tea.Cmd {
	payer, payee := chain.DevPrefix+"0", chain.DevPrefix+"1"
	if a, ok := s.selected(); ok && s.c.tab == walletTab {
		if payer = a.Name; payer == payee {
			payee = chain.DevPrefix + "0"
		}
	}
	from := newField("from", "One of your keys, or a dev account.", payer)
	to := newField("to", "A name, or paste an address.", payee)
	to.rows = 2
	amount, coins := coinsField("1")
	f := &form{c: s.c, title: "Send coins", fields: []*field{from, to, amount}, at: 1}
	f.submit = func() tea.Cmd {
		names, coins := [2]string{from.value(), to.value()}, *coins
		resolve := func(ctx context.Context, _ *wallet.Keystore, session *wallet.Session) (ends [2]wallet.Account, err error) {
			for i, name := range names {
				if address, err := chain.ParseAddress(name); err == nil {
					name = cmp.Or(session.Names()[address], name)
				}
				if ends[i], err = session.Resolve(strings.TrimSpace(name)); err != nil {
					return ends, err
				}
			}
			if ends[0].Name == "" {
				return ends, errors.New("there is no key here for the address to pay from")
			}
			if err := session.Untrusted(); err != nil {
				return ends, fmt.Errorf("%w; the Wallet screen can trust it", err)
			}
			return ends, session.Afford(ctx, ends[0].Address, coins)
		}
		return inForm(s, f, "Checking…", resolve, func(ends [2]wallet.Account) tea.Cmd {
			s.confirm(ends[0], ends[1], coins)
			return nil
		})
	}
	s.c.dialog = f
	return nil
}

func (s *walletScreen) confirm(from, to wallet.Account, coins int) {
	shards, send := s.c.rules.Shards, func() tea.Cmd { return s.send(from, to, coins) }
	if to.Name == "" {
		to.Name = shortAddress(to.Address)
	}
	s.c.dialog = &question{
		c: s.c, title: "Send " + count(coins, "coin") + "?", verb: "send",
		text: line{
			muted.Text("from  "), strong.Text(from.Name), muted.Textf(" in community %d\n", from.Address.Community(shards)),
			muted.Text("to    "), strong.Text(to.Name), muted.Textf(" in community %d\n\n", to.Address.Community(shards)),
			accent.Text(to.Address.String()),
		},
		yes: func() tea.Cmd {
			if !from.Public && s.unlocked[from.Address] == nil {
				s.openUnlock(from, send)
				return nil
			}
			return send()
		},
	}
}

func (s *walletScreen) send(from, to wallet.Account, coins int) tea.Cmd {
	key, shards := s.unlocked[from.Address], s.c.rules.Shards
	return s.track(&transfer{from: from.Name, to: to.Name, coins: coins}, func(ctx context.Context, session *wallet.Session, watch wallet.Watch) (int, uint64, error) {
		if from.Public {
			key, _ = chain.PublicAccount(from.Name, shards)
		}
		if key == nil {
			return 0, 0, fmt.Errorf("there is no key for %s", from.Name)
		}
		send, err := session.Send(ctx, wallet.Order{Key: key, To: to.Address, Coins: coins, Watch: watch})
		if send == nil {
			return 0, 0, err
		}
		return send.Tally().Confirmed, send.Height(), err
	})
}

func (s *walletScreen) openFaucet() {
	to, ok := s.selected()
	if !ok {
		return
	}
	amount, coins := coinsField("10")
	s.c.dialog = &form{c: s.c, title: "Coins from the faucet for " + to.Name, fields: []*field{amount}, submit: func() tea.Cmd {
		s.c.closeDialog()
		ask := func(ctx context.Context) ([]chain.Hash, error) {
			result, err := s.c.service.Control(ctx, report.Command{Action: report.Faucet, Address: &to.Address, Coins: *coins})
			return result.Transactions, err
		}
		return s.track(&transfer{from: "faucet", to: to.Name, coins: *coins}, func(ctx context.Context, session *wallet.Session, watch wallet.Watch) (int, uint64, error) {
			arrived, err := session.Faucet(ctx, wallet.Request{To: to.Address, Coins: *coins, Ask: ask, Watch: watch})
			return arrived, 0, err
		})
	}}
}

// payer moves coins, and returns how many arrived and the last block that moved one, if it knows.
type payer func(context.Context, *wallet.Session, wallet.Watch) (confirmed int, height uint64, err error)

// track lists a transfer, runs it, and tells of its progress.
func (s *walletScreen) track(t *transfer, pay payer) tea.Cmd {
	if len(s.transfers) >= maxTransfers {
		s.transfers = slices.DeleteFunc(s.transfers, func(old *transfer) bool { return old.done })
	}
	s.transfers = slices.Insert(s.transfers, 0, t)
	s.announce(t)
	changes := make(chan wallet.Progress, 1)
	run := func(ctx context.Context) (last wallet.Progress, err error) {
		defer close(changes)
		_, session, err := s.purse.open(ctx)
		if err != nil {
			return last, err
		}
		confirmed, height, err := pay(ctx, session, wallet.Watch{Progress: func(p wallet.Progress) {
			if p == last {
				return // nothing to draw
			}
			last = p
			select {
			case <-changes: // the console has not kept up, and needs only the latest
			default:
			}
			changes <- p
		}})
		last.Confirmed, last.Height = confirmed, height
		return last, err
	}
	return tea.Batch(s.awaitProgress(t, changes), async(s.c, run, func(p wallet.Progress, err error) tea.Cmd {
		t.progress, t.done, t.err = p, true, err
		s.edition++
		s.announce(t)
		return nil
	}))
}

func (s *walletScreen) awaitProgress(t *transfer, changes <-chan wallet.Progress) tea.Cmd {
	next := func(ctx context.Context) (*wallet.Progress, error) {
		select {
		case p, open := <-changes:
			if open {
				return &p, nil
			}
		case <-ctx.Done():
		}
		return nil, nil
	}
	return async(s.c, next, func(p *wallet.Progress, _ error) tea.Cmd {
		if p == nil || t.done {
			return nil
		}
		t.progress = *p
		if s.announce(t); p.Notice != "" {
			s.c.tell(warn.Text(sentence(p.Notice)))
		}
		return s.awaitProgress(t, changes)
	})
}

func (s *walletScreen) announce(t *transfer) {
	status := t.status()
	if !t.done && s.c.live.Status.Paused {
		status.Text = "□ pending until the network resumes"
	}
	s.c.tell(status.Style.Textf("%s  %s", t.name(), status.Text))
}
