package tui

import (
	"slices"
	"strconv"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
)

// binding is a key with what it does. The footer and the help are made from these.
type binding struct {
	key.Binding
	run func(pressed string) tea.Cmd
	// more, unless empty, is what the help says in place of the footer's word or two.
	more string
	// quiet keeps it out of the footer.
	quiet bool
}

// bind makes a binding. label is how its keys are written for people.
func bind(label, help string, run func() tea.Cmd, keys ...string) binding {
	if keys == nil {
		keys = []string{label}
	}
	return binding{
		Binding: key.NewBinding(key.WithKeys(keys...), key.WithHelp(label, help)),
		run:     func(string) tea.Cmd { return run() },
	}
}

// bindSteps makes a binding whose keys each move by some amount.
func bindSteps(label, help string, steps map[string]int, move func(by int) tea.Cmd) binding {
	var keys []string
	for k := range steps {
		keys = append(keys, k)
	}
	// A click on the footer presses the first key: make that a small step forward.
	slices.SortFunc(keys, func(a, b string) int { return stride(steps[a]) - stride(steps[b]) })
	b := bind(label, help, nil, keys...)
	b.run = func(pressed string) tea.Cmd { return move(steps[pressed]) }
	return b
}

func stride(step int) int { return max(2*step, 1-2*step) }

func (b binding) means(more string) binding { b.more = more; return b }

func (b binding) quietly() binding { b.quiet = true; return b }

// do and doBy adapt a change that needs no command.
func do(change func()) func() tea.Cmd { return func() tea.Cmd { change(); return nil } }

func doBy(change func(int)) func(int) tea.Cmd {
	return func(by int) tea.Cmd { change(by); return nil }
}

// far is a step past the end of any list.
const far = 1 << 28

var (
	verticalSteps = map[string]int{
		"up": -1, "k": -1, "down": 1, "j": 1, "pgup": -10, "pgdown": 10, "home": -far, "g": -far, "end": far, "G": far,
	}
	horizontalSteps = map[string]int{"left": -1, "h": -1, "right": 1, "l": 1}
)

func (c *console) followNext(by int) { c.follow(c.followed + by) }

// followAcross gives the left and right keys to choosing the followed node.
func (c *console) followAcross(help string) binding {
	return bindSteps("←→", help, horizontalSteps, doBy(c.followNext)).means("follow another node")
}

// networkKeys work on every screen. The footer offers the controls only where they work.
func (c *console) networkKeys() []binding {
	pause, freeze := "pause", "freeze"
	if c.live.Status.Paused {
		pause = "resume"
	}
	if c.frozen {
		freeze = "go live"
	}
	controls := []binding{
		bind("space", pause, c.togglePause, " ").means("pause or resume the network, timers included"),
		bind(".", "step", c.step).means("run one phase"),
		bind("t", "try a theft", c.tryTheft).means("try a theft, and hold the block that catches it"),
		bindSteps("+/-", "speed", map[string]int{"+": 1, "=": 1, "-": -1, "_": -1}, c.changeSpeed).means("run faster or slower"),
		bind("a", "attack", do(c.openAttacks)).means("try a theft, a forgery or a double spend"),
	}
	for i := range controls {
		controls[i].quiet = !c.live.Status.Testnet
	}
	return slices.Insert(append(controls,
		bind("f", freeze, do(c.toggleFreeze)).means("freeze the view while the network goes on, or go live"),
		bind("/", "search", do(c.chain.openSearch)).means("search the chain"),
		bind("L", "log", do(c.openLogs)).means("read the nodes' log"),
	), 3, bind("s", "send", c.wallet.openSend).means("send coins"))
}

func (c *console) toggleFreeze() {
	if c.frozen {
		c.thaw()
	} else {
		c.freeze()
	}
}

// frameKeys move between the screens, and out.
func (c *console) frameKeys() []binding {
	tabs := map[string]int{}
	for i := range c.screens {
		tabs[strconv.Itoa(i+1)] = i
	}
	return []binding{
		bindSteps("1-8", "go to a screen", tabs, doBy(c.show)).quietly(),
		bindSteps("tab", "next screen; with shift, the one before", map[string]int{"tab": 1, "shift+tab": -1},
			doBy(func(by int) { c.show(c.tab + by) })).quietly(),
		bindSteps("</>", "follow another node", map[string]int{"<": -1, ">": 1}, doBy(c.followNext)).quietly(),
		bind("esc", "go back, or back to the live view", do(c.thaw)).quietly(),
	}
}

func (c *console) exitKeys() []binding {
	return []binding{bind("?", "help", do(c.openHelp)), bind("q", "quit", quit)}
}

func quit() tea.Cmd { return tea.Quit }

// activeKeys lists the bindings in force, less the exit keys. The first match wins.
func (c *console) activeKeys() []binding {
	if c.dialog != nil {
		return c.dialog.keys()
	}
	if c.class != nil {
		return slices.Concat(c.class.keys(), c.screens[c.tab].keys(), c.frameKeys())
	}
	return slices.Concat(c.screens[c.tab].keys(), c.networkKeys(), c.frameKeys())
}

// maxBurst is the most different keys that count as typing when they arrive at
// once. More is text from a terminal that does not mark its pastes.
const maxBurst = 3

func (c *console) press(k tea.KeyMsg) tea.Cmd {
	if k.Type == tea.KeyCtrlC {
		return tea.Quit
	}
	if !c.connected() || c.cramped() {
		if k.String() == "q" && c.dialog == nil {
			return tea.Quit
		}
		return nil
	}
	c.notice = span{}
	if f, ok := c.dialog.(*form); ok && f.take(k) {
		return nil
	}
	if k.Paste || len(slices.Compact(slices.Clone(k.Runes))) > maxBurst {
		c.tell(muted.Text("Nothing here takes text. Press / to search or s to send, and paste there."))
		return nil
	}
	if len(k.Runes) > 1 {
		var cmds []tea.Cmd
		for _, r := range k.Runes {
			cmds = append(cmds, c.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}}))
		}
		return tea.Batch(cmds...)
	}
	keys := c.activeKeys()
	if c.dialog == nil {
		keys = append(keys, c.exitKeys()...)
	}
	for _, b := range keys {
		if key.Matches(k, b.Binding) {
			return b.run(k.String())
		}
	}
	return nil
}
