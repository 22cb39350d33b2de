package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"weft/wallet"
)

const (
	defaultPatience = 5 * time.Minute
	// stallInterval is how long nothing moves before the node is asked why.
	stallInterval = 2 * time.Second
	// progressInterval spaces the lines of progress that go to a file or a pipe.
	progressInterval = time.Second
	progressBarWidth = 20
)

// paymentMeter shows payments on their way, on standard error: as one line that is
// redrawn on a terminal, and as a line now and then elsewhere.
type paymentMeter struct {
	command  *cobra.Command
	patience time.Duration
	session  *walletSession
	quiet    bool // print only notices and reasons for waiting, unless on a terminal

	tally       wallet.Tally
	stall       string
	moved       time.Time // when the tally changed, or the node was last asked why not
	line        string
	shown       time.Time
	drawnLength int
}

func addMeterFlags(command *cobra.Command) *paymentMeter {
	m := &paymentMeter{command: command}
	command.Flags().DurationVar(&m.patience, "timeout", defaultPatience, "give up after this long with no coin confirmed; 0 waits for ever")
	return m
}

func (m *paymentMeter) watch(session *walletSession, out *output) wallet.Watch {
	m.session, m.quiet, m.moved = session, out.json, time.Now()
	return wallet.Watch{Progress: m.show, Patience: m.patience}
}

func (m *paymentMeter) show(p wallet.Progress) {
	if p.Notice != "" {
		m.clear()
		walletNote(m.command, "%s", p.Notice)
		return
	}
	if p.Tally != m.tally {
		m.tally, m.stall, m.moved = p.Tally, "", time.Now()
	} else if time.Since(m.moved) > stallInterval {
		m.stall, m.moved = m.askStall(), time.Now()
	}
	line := fmt.Sprintf("%d of %d confirmed, %d pending", p.Confirmed, p.Coins, p.Pending)
	if p.Retried > 0 {
		line += fmt.Sprintf(", %d retried", p.Retried)
	}
	waiting := printable(cmp.Or(p.Waiting, m.stall))
	if waiting != "" {
		line += "; waiting: " + waiting
	}
	w := m.command.ErrOrStderr()
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		filled := progressBarWidth * p.Confirmed / p.Coins
		line = fmt.Sprintf("[%s%s] %s", strings.Repeat("#", filled), strings.Repeat(".", progressBarWidth-filled), line)
		if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 1 {
			line = fmt.Sprintf("%.*s", width-1, line) // a line that wraps cannot be redrawn
		}
		fmt.Fprintf(w, "\r%-*s", m.drawnLength, line)
		m.drawnLength = len([]rune(line))
		return
	}
	wanted := waiting != "" || !m.quiet && p.Coins > 1 && p.Confirmed < p.Coins
	if wanted && line != m.line && time.Since(m.shown) >= progressInterval {
		fmt.Fprintln(w, line)
		m.line, m.shown = line, time.Now()
	}
}

func (m *paymentMeter) askStall() string {
	ctx, cancel := context.WithTimeout(m.command.Context(), stallInterval)
	defer cancel()
	status, err := m.session.client.Status(ctx)
	if err == nil && status.Paused {
		return `the network is paused; "weft ctl resume" goes on`
	}
	return status.Stall
}

// clear takes the redrawn line away, so that other output starts on a clean one.
func (m *paymentMeter) clear() {
	if m.drawnLength > 0 {
		fmt.Fprintf(m.command.ErrOrStderr(), "\r%*s\r", m.drawnLength, "")
		m.drawnLength = 0
	}
}
