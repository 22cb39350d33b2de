package tui

import (
	"context"
	"sync"

	tea "github.com/charmbracelet/bubbletea"

	"weft/chain"
	"weft/wallet"
)

// How much of an account the Wallet screen fetches.
const (
	shownCoins   = 1000
	shownHistory = 40
)

type walletScreen struct {
	c     *console
	purse *purse
	list  list
	// edition counts the changes to the keystore, and to its journals, that the console made.
	edition int

	holdings loader[walletMoment, holdings]
	activity loader[accountMoment, activity]
	// unlocked holds the keys that were given their passphrase, until the console ends.
	unlocked map[chain.Address]*chain.Key
	// transfers holds the console's own sends, the latest first.
	transfers []*transfer
	// wanted is an account to select once it is listed.
	wanted string
	copy   func(text string) (sure bool)
}

type walletMoment struct {
	height  uint64
	edition int
}

type accountMoment struct {
	walletMoment
	address chain.Address
}

// holdings is every account with its balance.
type holdings struct {
	accounts []wallet.Account
	balances map[chain.Address]int
	// trouble is a key file that cannot be read, and untrusted a genesis that is not the pinned one.
	trouble, untrusted error
}

// activity is one account's coins and history.
type activity struct {
	coins   chain.CoinPage
	history []wallet.Entry
	trouble error
}

// purse opens the keystore when it is first needed. It is used from commands.
type purse struct {
	options Options

	mu      sync.Mutex
	keys    *wallet.Keystore
	session *wallet.Session
}

func (p *purse) open(ctx context.Context) (*wallet.Keystore, *wallet.Session, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.session != nil {
		return p.keys, p.session, nil
	}
	status, err := p.options.Service.Status(ctx)
	if err != nil {
		return nil, nil, err
	}
	endpoint := wallet.Endpoint{Throwaway: status.Throwaway}
	if p.options.Remote {
		endpoint.API = p.options.Source
	}
	if p.keys, err = wallet.Open(p.options.Keystore); err != nil {
		return nil, nil, err
	}
	p.session, err = p.keys.Connect(ctx, p.options.Service, endpoint)
	return p.keys, p.session, err
}

func newWalletScreen(c *console) *walletScreen {
	return &walletScreen{c: c, purse: &purse{options: c.options}, unlocked: map[chain.Address]*chain.Key{}, copy: copyToClipboard}
}

func (*walletScreen) title() string { return "Wallet" }

func (*walletScreen) about() string {
	return `Your own keys come first, then the network's dev accounts, whose secrets are public: anyone can spend their coins, with no passphrase.

A transaction spends one coin, so sending three coins sends three. A payment counts as confirmed only once the wallet has checked its block's proof. One that shares a group with an invalid transaction is held back, and goes again by itself.

New keys are encrypted with a passphrase, in the same keystore that "weft wallet" uses. The 24 words restore a key anywhere, and are shown once.`
}

func (s *walletScreen) keys() []binding {
	keys := []binding{
		bindSteps("↑↓", "choose an account", verticalSteps, doBy(func(by int) { s.list.move(by, len(s.holdings.value.accounts)) })).quietly(),
		bind("s", "send", s.openSend, "s", "enter"),
		bind("n", "new", do(s.openCreate)),
		bind("r", "restore", do(s.openRestore)),
		bind("F", "faucet", do(s.openFaucet)),
		bind("c", "copy address", s.copyAddress),
		bind("u", "unlock or lock", do(s.toggleLock)),
	}
	if s.holdings.value.untrusted != nil {
		return append([]binding{bind("T", "trust this chain", do(s.askTrust))}, keys...)
	}
	return keys
}

func (s *walletScreen) selected() (wallet.Account, bool) {
	if accounts := s.holdings.value.accounts; s.list.at < len(accounts) {
		return accounts[s.list.at], true
	}
	return wallet.Account{}, false
}

func (s *walletScreen) sync() tea.Cmd {
	now := walletMoment{s.c.snap.Status.Height, s.edition}
	cmd := s.holdings.need(s.c, now, s.loadHoldings)
	for i, a := range s.holdings.value.accounts {
		if s.c.names[a.Address] = a.Name; a.Name == s.wanted {
			s.list.at, s.wanted = i, ""
		}
	}
	account, ok := s.selected()
	if !ok {
		return cmd
	}
	return tea.Batch(cmd, s.activity.need(s.c, accountMoment{now, account.Address}, func(ctx context.Context) (a activity, err error) {
		_, session, err := s.purse.open(ctx)
		if err != nil {
			return a, err
		}
		a.history, a.trouble = session.History(ctx, account.Address, shownHistory)
		a.coins, err = session.Coins(ctx, account.Address, shownCoins)
		return a, err
	}))
}

func (s *walletScreen) loadHoldings(ctx context.Context) (holdings, error) {
	keys, session, err := s.purse.open(ctx)
	if err != nil {
		return holdings{}, err
	}
	h := holdings{balances: map[chain.Address]int{}, untrusted: session.Untrusted()}
	h.accounts, h.trouble = keys.List()
	for _, a := range h.accounts {
		page, err := s.c.service.Coins(ctx, a.Address, "", 0)
		if err != nil {
			return holdings{}, err
		}
		h.balances[a.Address] = page.Balance
	}
	public, err := s.c.service.Accounts(ctx)
	for _, a := range public {
		h.accounts = append(h.accounts, wallet.Account{Name: a.Name, Address: a.Address, Public: true})
		h.balances[a.Address] = a.Balance
	}
	return h, err
}

func (s *walletScreen) panels() map[string]func(region) {
	return map[string]func(region){
		"accounts": s.drawAccounts, "account": s.drawAccount, "history": s.drawHistory, "payments": s.drawTransfers,
	}
}

func (*walletScreen) layout(r region) map[string]region {
	at := map[string]region{}
	left, payments, account := 30, 5, 6
	if roomy(r) {
		left, payments, account = 48, 10, 9
	}
	r, at["payments"] = r.SplitY(r.H - payments)
	at["accounts"], r = r.SplitX(left)
	at["account"], at["history"] = r.SplitY(account)
	return at
}
