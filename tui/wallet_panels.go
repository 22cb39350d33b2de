package tui

import (
	"fmt"
	"strings"

	"weft/chain"
	"weft/wallet"
)

func (s *walletScreen) lockText(a wallet.Account) span {
	switch {
	case a.Public:
		return muted.Text("public secret")
	case s.unlocked[a.Address] != nil:
		return good.Text("unlocked")
	}
	return plain.Text("locked")
}

func (s *walletScreen) drawAccounts(r region) {
	in, h := frame(r, "Accounts", ""), s.holdings.value
	if !s.holdings.ready() {
		placeholder(in, s.holdings.excuse())
		return
	}
	if h.trouble != nil {
		var note region
		in, note = in.SplitY(in.H - 4)
		note.Paragraph(0, bad.Text(sentence(h.trouble.Error())))
	}
	s.c.drawTable(in, table{
		columns: []column{{"name", 14, false}, {"coins", 7, true}, {"key", 13, false}},
		rows:    len(h.accounts), list: &s.list,
		cells: func(i int) []span {
			a, name := h.accounts[i], strong
			if a.Public {
				name = plain
			}
			return []span{name.Text(a.Name), plain.Text(grouped(h.balances[a.Address])), s.lockText(a)}
		},
	})
}

func (s *walletScreen) drawAccount(r region) {
	a, ok := s.selected()
	if !ok {
		placeholder(frame(r, "Account", ""), "Press n to make a key.")
		return
	}
	in := frame(r, a.Name, fmt.Sprintf("community %d · %s", a.Address.Community(s.c.rules.Shards), s.lockText(a).Text))
	gap := min(1, in.H/8)
	y := in.Paragraph(0, accent.Text(a.Address.String())) + gap
	balance := s.holdings.value.balances[a.Address]
	in.Print(0, y, strong.Text(count(balance, "coin")))
	y += 1 + gap
	if balance == 0 {
		in.Print(0, y, muted.Text("Press F for coins from the faucet."))
	}
	if !s.activity.ready() || s.activity.key.address != a.Address {
		return
	}
	in.Paragraph(y, coinRuns(s.activity.value.coins)...)
}

// coinRuns lists coins, with neighbouring slots as one range, and marks those that a payment has claimed.
func coinRuns(page chain.CoinPage) line {
	var runs line
	for coins := page.Coins; len(coins) > 0; {
		first, n := coins[0], 1
		for n < len(coins) && coins[n].Pending == first.Pending && coins[n].Coin == (chain.Coin{Community: first.Community, Slot: first.Slot + uint32(n)}) {
			n++
		}
		run := muted.Text(first.String())
		if n > 1 {
			run.Text += fmt.Sprintf("–%d", coins[n-1].Slot)
		}
		if first.Pending {
			run = accent.Text("□" + run.Text)
		}
		runs, coins = append(runs, run, plain.Text("  ")), coins[n:]
	}
	if page.Next != "" {
		runs = append(runs, muted.Text("…"))
	}
	return runs
}

func (s *walletScreen) drawHistory(r region) {
	in, activity := frame(r, "History", ""), s.activity.value
	switch a, _ := s.selected(); {
	case s.holdings.value.untrusted != nil:
		placeholder(in, sentence(s.holdings.value.untrusted.Error())+" Press T to trust it.")
		return
	case !s.activity.ready() || s.activity.key.address != a.Address:
		placeholder(in, s.activity.excuse())
		return
	case activity.trouble != nil:
		placeholder(in, sentence(activity.trouble.Error()))
		return
	case len(activity.history) == 0:
		placeholder(in, "No payments yet. Press s to send one.")
		return
	}
	s.c.drawTable(in, table{
		columns: []column{{"block", 5, true}, {"coins", 6, true}, {"", 18, false}, {"status", 11, false}, {"time", 8, false}},
		rows:    len(activity.history),
		cells: func(i int) []span {
			e := activity.history[i]
			coins, party := plain.Textf("−%d", e.Coins), plain.Text("→ "+s.c.names.name(e.To))
			if e.Direction == wallet.Received {
				coins, party = good.Textf("+%d", e.Coins), plain.Text("← "+s.c.names.name(e.From))
			}
			height := muted.Text("–")
			if e.Height > 0 {
				height = plain.Textf("%d", e.Height)
			}
			return []span{height, coins, party, outcomeText(e.Outcome), muted.Text(clockText(e.Time))}
		},
	})
}

func outcomeText(o wallet.Outcome) span {
	switch o {
	case wallet.Paid:
		return good.Text("✓ confirmed")
	case wallet.Reported:
		return muted.Text(string(o))
	case wallet.Underway:
		return accent.Text("□ pending")
	}
	return warn.Text(string(o))
}

func (s *walletScreen) drawTransfers(r region) {
	in := frame(r, "Payments", "from this console")
	if len(s.transfers) == 0 {
		placeholder(in, "What you send appears here, from pending to confirmed.")
	}
	for y, t := range s.transfers[:min(len(s.transfers), in.H)] {
		width := clamp(in.W/3, 20, 44)
		in.Sub(0, y, width, 1).Print(0, 0, plain.Text(t.name()))
		status := t.status()
		x := in.Print(width+1, y, bar(in.W/8, ratio(t.progress.Confirmed, t.coins), status.Style)...)
		in.Print(x+2, y, status)
	}
}

// phraseText lays a phrase out in numbered columns.
func phraseText(p wallet.Phrase) line {
	var text line
	for i, word := range p.Words() {
		if i%4 == 0 {
			text = append(text, plain.Text("\n"))
		}
		text = append(text, muted.Textf("%2d ", i+1), strong.Text(word+strings.Repeat(" ", max(1, 12-len(word)))))
	}
	return text
}
