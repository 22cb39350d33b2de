package tui

import (
	"context"
	"errors"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"weft/chain"
	"weft/node/report"
	"weft/tui/internal/inspect"
)

// paces are the steps of + and -, in milliseconds a phase, the fastest first.
var paces = []float64{0, 50, 100, 250, 500, 1000, 2000, 4000}

// canControl reports whether the controls are the user's just now, and tells why if not.
func (c *console) canControl() bool {
	switch {
	case !c.live.Status.Testnet:
		c.tell(warn.Text("Only a testnet has controls; this is one node. Press f to freeze the view."))
	case c.class != nil:
		c.tell(warn.Text("The lesson has the controls. Press esc to leave it."))
	default:
		return true
	}
	return false
}

// control carries out commands in order, and shows what the last one did.
func (c *console) control(commands ...report.Command) tea.Cmd {
	return c.controlThen(nil, commands...)
}

func (c *console) controlThen(then func(report.Result) tea.Cmd, commands ...report.Command) tea.Cmd {
	if !c.canControl() {
		return nil
	}
	return async(c, func(ctx context.Context) (result report.Result, err error) {
		for _, command := range commands {
			if result, err = c.service.Control(ctx, command); err != nil {
				break
			}
		}
		return result, err
	}, func(result report.Result, err error) tea.Cmd {
		c.feed.Poke()
		if err != nil {
			c.complain(err)
			return nil
		}
		if then != nil {
			return then(result)
		}
		if !routineStep(result.Message) {
			c.tell(plain.Text(sentence(result.Message)))
		}
		return nil
	})
}

func (c *console) togglePause() tea.Cmd {
	if c.live.Status.Paused {
		c.thaw()
		return c.control(report.Command{Action: report.Resume})
	}
	return c.control(report.Command{Action: report.Pause})
}

func (c *console) step() tea.Cmd {
	c.thaw()
	c.pin(nil)
	return c.control(report.Command{Action: report.Step})
}

// changeSpeed moves to the next faster pace, or for a negative step the next slower.
func (c *console) changeSpeed(by int) tea.Cmd {
	i, exact := slices.BinarySearch(paces, c.live.PaceMS)
	if exact || by > 0 {
		i -= by
	}
	return c.control(report.Command{Action: report.Pace, PaceMS: paces[clamp(i, 0, len(paces)-1)]})
}

func (c *console) tryTheft() tea.Cmd { return c.inject(report.Theft) }

func (c *console) openAttacks() {
	if !c.canControl() {
		return
	}
	about := map[report.Attack]string{
		report.Theft:      "spend someone else's coin, rightly signed with the wrong key",
		report.Forgery:    "spend a coin with a false signature",
		report.SpendTwice: "offer one coin to two receivers, through two nodes",
	}
	m := &menu{c: c, title: "Try an attack"}
	for _, attack := range report.Attacks() {
		m.items = append(m.items, menuItem{string(attack), about[attack], func() tea.Cmd { return c.inject(attack) }})
	}
	c.dialog = m
}

// inject submits an attack, and holds the block that judged it on the screen.
func (c *console) inject(attack report.Attack) tea.Cmd {
	return c.controlThen(func(result report.Result) tea.Cmd {
		c.thaw()
		c.tell(plain.Textf("A %s is on its way to the leader…", attack))
		if c.live.Status.Paused {
			c.tell(plain.Textf("A %s waits for the next block. Press . to step, or space to resume.", attack))
		}
		judge := func(ctx context.Context) (*report.Block, error) { return c.awaitJudgement(ctx, result.Transactions) }
		return async(c, judge, func(block *report.Block, err error) tea.Cmd {
			c.notice = span{}
			if err != nil {
				c.complain(err)
			} else if !c.frozen && c.class == nil {
				c.pin(block)
			}
			if err == nil && attack == report.SpendTwice {
				c.tell(good.Textf("Block %d spent the coin once. The other payment lost it.", block.Height))
			}
			return nil
		})
	}, report.Command{Action: report.Inject, Attack: attack})
}

// awaitJudgement returns the block that settles the first of some transactions. It runs in a command.
func (c *console) awaitJudgement(ctx context.Context, ids []chain.Hash) (*report.Block, error) {
	if len(ids) == 0 {
		return nil, errors.New("the network named no transaction for the attack")
	}
	for {
		status, err := c.service.Status(ctx)
		if err != nil {
			return nil, err
		}
		settlements, err := c.service.Settlements(ctx, ids[:1])
		if err != nil {
			return nil, err
		}
		if len(settlements) == 0 {
			return nil, errors.New("the node that held the attack is gone")
		}
		if s := settlements[0]; s.Status != chain.Pending {
			return inspect.AwaitVerdicts(ctx, c.service, s.Height)
		}
		if err := inspect.AwaitNews(ctx, c.service, status.Height); err != nil {
			return nil, err
		}
	}
}
