package tui

import (
	"context"
	"slices"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"weft/tui/internal/canvas"
	"weft/tui/internal/feed"
)

// console is the Bubble Tea model.
type console struct {
	state
	options Options
	service Service
	feed    *feed.Feed
	theme   *canvas.Theme
	// now and lessonBeat are the console's only dealings with time.
	now        func() time.Time
	lessonBeat time.Duration

	ctx    context.Context
	cancel context.CancelFunc
	// working is read-locked by each command that is running.
	working sync.RWMutex

	screens []screen
	tab     int
	chain   *chainScreen
	coding  *codingScreen
	wallet  *walletScreen
	lessons *lessonsScreen
	// dialog, unless nil, covers the screen and takes every key.
	dialog dialog
	// class is the lesson under way, if any.
	class *class

	width, height int
	// zones are what a click can hit in the last frame, the topmost last.
	zones []zone
}

type zone struct {
	area  region
	click func() tea.Cmd
}

func newConsole(ctx context.Context, o Options, theme *canvas.Theme) *console {
	theme.ASCII = o.ASCII
	c := &console{options: o, service: o.Service, feed: feed.New(o.Service), theme: theme, now: time.Now, lessonBeat: lessonBeat}
	c.ctx, c.cancel = context.WithCancel(ctx)
	return c
}

// reset starts afresh, on a chain that the console has not seen before.
func (c *console) reset() {
	c.state, c.dialog, c.class = state{updates: c.updates}, nil, nil
	c.chain, c.coding, c.wallet, c.lessons = &chainScreen{c: c}, &codingScreen{c: c}, newWalletScreen(c), newLessonsScreen(c)
	c.screens = []screen{
		&overviewScreen{c: c}, &consensusScreen{c: c}, &blockScreen{c: c}, c.coding,
		&networkScreen{c: c}, c.chain, c.wallet, c.lessons,
	}
}

// close ends the console's commands, and then any lesson.
func (c *console) close() error {
	c.cancel()
	c.working.Lock()
	defer c.working.Unlock()
	if c.class == nil {
		return nil
	}
	return c.class.abandon()
}

func (c *console) Init() tea.Cmd {
	listen := func() tea.Msg { c.feed.Listen(c.ctx); return nil }
	return tea.Batch(tea.SetWindowTitle("weft"), listen, c.awaitUpdate())
}

func (c *console) awaitUpdate() tea.Cmd {
	next := func(ctx context.Context) (feed.Update, error) { return c.feed.Next(ctx), nil }
	return async(c, next, func(u feed.Update, _ error) tea.Cmd { return tea.Batch(c.receive(u), c.awaitUpdate()) })
}

func (c *console) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		c.width, c.height = msg.Width, msg.Height
	case tea.KeyMsg:
		cmd = c.press(msg)
	case tea.MouseMsg:
		cmd = c.point(tea.MouseEvent(msg))
	case resultMsg:
		cmd = msg()
	}
	if c.connected() {
		cmd = tea.Batch(cmd, c.screens[c.tab].sync())
	}
	return c, cmd
}

func (c *console) point(m tea.MouseEvent) tea.Cmd {
	switch {
	case m.Action != tea.MouseActionPress:
	case m.Button == tea.MouseButtonWheelUp:
		return c.press(tea.KeyMsg{Type: tea.KeyUp})
	case m.Button == tea.MouseButtonWheelDown:
		return c.press(tea.KeyMsg{Type: tea.KeyDown})
	case m.Button == tea.MouseButtonLeft:
		for _, z := range slices.Backward(c.zones) {
			if z.area.Contains(m.X, m.Y) {
				return z.click()
			}
		}
	}
	return nil
}

// onClick makes a part of the frame that is being drawn clickable.
func (c *console) onClick(area region, click func() tea.Cmd) {
	c.zones = append(c.zones, zone{area, click})
}

// show switches to a screen, live.
func (c *console) show(tab int) {
	c.tab = (tab + len(c.screens)) % len(c.screens)
	if c.class == nil {
		c.thaw()
	}
}

func (c *console) cramped() bool { return c.width < minWidth || c.height < minHeight }

func (c *console) View() string {
	frame := canvas.New(c.width, c.height, c.theme)
	c.zones = nil
	switch r := frame.All(); {
	case c.cramped():
		c.drawCramped(r)
	case !c.connected():
		c.drawConnecting(r)
	default:
		c.draw(r)
	}
	return frame.String()
}

func (c *console) draw(r region) {
	c.drawTabs(r.Row(0))
	c.drawStatus(r.Row(1))
	body := r.Sub(0, 2, r.W, r.H-3)
	body = body.From(0, c.drawBanner(body))
	if c.class != nil {
		c.class.draw(body)
	} else {
		drawScreen(body.Sub(0, 0, body.W, body.H-1), c.screens[c.tab], nil)
		c.drawStory(body)
	}
	if c.dialog != nil {
		c.zones = nil
		body.Fade()
		c.dialog.draw(body)
	}
	c.drawFooter(r.Row(r.H - 1))
}
