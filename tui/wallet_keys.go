package tui

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/atotto/clipboard"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"weft/chain"
	"weft/wallet"
)

// This file has the dialogs that make, restore and unlock keys.

// inForm is [await] for work on the open wallet.
func inForm[T any](s *walletScreen, f *form, busy string, work func(context.Context, *wallet.Keystore, *wallet.Session) (T, error), done func(T) tea.Cmd) tea.Cmd {
	return await(f, busy, func(ctx context.Context) (value T, err error) {
		keys, session, err := s.purse.open(ctx)
		if err != nil {
			return value, err
		}
		return work(ctx, keys, session)
	}, done)
}

func secretField(label, hint string) *field {
	f := newField(label, hint, "")
	f.secret = true
	return f
}

// newKeyFields asks for a name and, twice, a passphrase.
func newKeyFields() (name, passphrase, again *field) {
	name = newField("name", "What to call the key on this computer.", "")
	passphrase = secretField("passphrase", "It encrypts the key on disk.")
	again = secretField("again", "The same passphrase once more.")
	name.check = required("the key needs a name")
	passphrase.check = required("the key needs a passphrase")
	again.check = func(value string) error {
		if value != passphrase.value() {
			return errors.New("the two passphrases differ")
		}
		return nil
	}
	return name, passphrase, again
}

func required(complaint string) func(string) error {
	return func(value string) error {
		if value == "" {
			return errors.New(complaint)
		}
		return nil
	}
}

func (s *walletScreen) openCreate() {
	name, passphrase, again := newKeyFields()
	f := &form{c: s.c, title: "New key", fields: []*field{name, passphrase, again}}
	f.submit = func() tea.Cmd {
		chosen := strings.TrimSpace(name.value())
		check := func(_ context.Context, keys *wallet.Keystore, _ *wallet.Session) (wallet.Phrase, error) {
			return wallet.NewPhrase(), keys.CheckNewName(chosen)
		}
		return inForm(s, f, "Drawing a phrase…", check, func(phrase wallet.Phrase) tea.Cmd {
			warning := plain.Text("Write these words down. They restore the key, whoever has them can spend its coins, and they are not shown again.\n")
			s.c.dialog = &question{
				c: s.c, title: "The phrase of " + chosen, verb: "save the key", text: append(line{warning}, phraseText(phrase)...),
				yes: func() tea.Cmd { s.c.dialog = f; return s.store(f, chosen, phrase, passphrase.value()) },
			}
			return nil
		})
	}
	s.c.dialog = f
}

func (s *walletScreen) openRestore() {
	words := newField("phrase", "Type or paste the words, in any layout.", "")
	words.rows = 4
	var phrase wallet.Phrase
	words.check = func(value string) (err error) {
		if phrase, err = wallet.ParsePhrase([]byte(value)); err != nil && !strings.HasSuffix(value, " ") {
			words.input.SetValue(value + " ") // the key may have been a line break in an unmarked paste
			words.input.CursorEnd()
		}
		return err
	}
	name, passphrase, again := newKeyFields()
	f := &form{c: s.c, title: "Restore a key", fields: []*field{words, name, passphrase, again}}
	f.submit = func() tea.Cmd { return s.store(f, strings.TrimSpace(name.value()), phrase, passphrase.value()) }
	s.c.dialog = f
}

func (s *walletScreen) store(f *form, name string, phrase wallet.Phrase, passphrase string) tea.Cmd {
	var key *chain.Key
	create := func(_ context.Context, keys *wallet.Keystore, _ *wallet.Session) (wallet.Account, error) {
		key = phrase.Key()
		return keys.Create(name, phrase, passphrase)
	}
	return inForm(s, f, "Encrypting the key…", create, func(a wallet.Account) tea.Cmd {
		s.unlocked[a.Address], s.wanted = key, a.Name
		s.edition++
		s.c.tell(good.Textf("✓ Saved the key %s. Press F for coins from the faucet.", a.Name))
		return nil
	})
}

func (s *walletScreen) toggleLock() {
	switch a, ok := s.selected(); {
	case !ok:
	case a.Public:
		s.c.tell(muted.Textf("The secret of %s is public, so it has no lock.", a.Name))
	case s.unlocked[a.Address] != nil:
		delete(s.unlocked, a.Address)
		s.c.tell(plain.Textf("Locked %s.", a.Name))
	default:
		s.openUnlock(a, func() tea.Cmd {
			s.c.tell(good.Textf("✓ %s is unlocked until you quit, or press u again.", a.Name))
			return nil
		})
	}
}

func (s *walletScreen) openUnlock(a wallet.Account, then func() tea.Cmd) {
	passphrase := secretField("passphrase", "The one that the key was saved with.")
	f := &form{c: s.c, title: "Unlock " + a.Name, fields: []*field{passphrase}}
	f.submit = func() tea.Cmd {
		secret := passphrase.value()
		passphrase.input.Reset()
		unlock := func(_ context.Context, keys *wallet.Keystore, _ *wallet.Session) (*chain.Key, error) {
			return keys.Unlock(a.Name, secret)
		}
		return inForm(s, f, "Decrypting the key…", unlock, func(key *chain.Key) tea.Cmd {
			s.unlocked[a.Address] = key
			return then()
		})
	}
	s.c.dialog = f
}

func (s *walletScreen) askTrust() {
	trust := func(ctx context.Context) error {
		_, session, err := s.purse.open(ctx)
		if err != nil {
			return err
		}
		return session.Trust()
	}
	s.c.dialog = &question{
		c: s.c, title: "Trust this chain?", verb: "trust it",
		text: line{plain.Textf("%s Whoever chooses the genesis can prove any payment, so go on only if you expected chain %s here.",
			sentence(s.holdings.value.untrusted.Error()), shortHex(s.c.rules.ChainID[:], 8))},
		yes: func() tea.Cmd {
			return attempt(s.c, trust, func(err error) {
				if s.edition++; err != nil {
					s.c.complain(err)
				}
			})
		},
	}
}

func (s *walletScreen) copyAddress() tea.Cmd {
	a, ok := s.selected()
	if !ok {
		return nil
	}
	return async(s.c, func(context.Context) (bool, error) { return s.copy(a.Address.String()), nil }, func(sure bool, _ error) tea.Cmd {
		if s.c.tell(good.Textf("✓ Copied the address of %s.", a.Name)); !sure {
			s.c.tell(plain.Text("Asked the terminal to copy it. If it cannot, select it with shift held down."))
		}
		return nil
	})
}

// copyToClipboard uses the system's clipboard. Over SSH, or with none, it asks
// the terminal, which gives no answer.
func copyToClipboard(text string) (sure bool) {
	if os.Getenv("SSH_CONNECTION") == "" && clipboard.WriteAll(text) == nil {
		return true
	}
	_, _ = os.Stdout.WriteString(ansi.SetSystemClipboard(text))
	return false
}
