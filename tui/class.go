package tui

import (
	"context"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"weft/tui/lesson"
)

const (
	// lessonBeat is the wait after each phase that a lesson runs.
	lessonBeat = 250 * time.Millisecond
	// tidyTimeout bounds putting the network back after a lesson.
	tidyTimeout = 10 * time.Second
	// A lesson's text goes beside the screen in a terminal of sideBySide columns, and else below it.
	sideBySide = 156
	cardWidth  = 44
)

// class is a lesson under way, with the scenes played so far.
type class struct {
	c      *console
	lesson *lesson.Lesson
	run    *lesson.Run
	scenes []lesson.Scene
	at     int
	// interrupt is set while a step is being played, and stops it.
	interrupt context.CancelFunc
	leaving   bool
	// failure is why the lesson cannot go on.
	failure error
}

func (c *console) startLesson(l *lesson.Lesson) tea.Cmd {
	if err := c.unfit(l); err != nil {
		c.tab = lessonsTab
		c.tell(warn.Text(sentence(err.Error())))
		return nil
	}
	if c.class != nil {
		return nil
	}
	c.show(overviewTab)
	c.class = &class{c: c, lesson: l, run: lesson.NewRun(l, c.service, c.lessonBeat), at: -1}
	return c.class.next()
}

// holdsView reports whether the screens draw a scene's snapshot, and not the live one.
func (k *class) holdsView() bool { return k.interrupt == nil && k.at >= 0 && k.at < len(k.scenes)-1 }

func (k *class) last() bool { return k.at == k.lesson.Steps()-1 }

func (k *class) keys() []binding {
	next := "next"
	if k.last() {
		next = "finish"
	}
	return []binding{
		bind("space", next, k.next, " ", "n", "enter"),
		bind("p", "back", do(func() { k.turn(k.at - 1) }), "p", "backspace"),
		bind("esc", "leave the lesson", k.leave),
	}
}

func (k *class) next() tea.Cmd {
	switch {
	case k.interrupt != nil || k.leaving:
		return nil
	case k.at+1 < len(k.scenes):
		k.turn(k.at + 1)
		return nil
	case k.last() && k.failure == nil:
		k.c.lessons.finish(k.lesson)
		return k.leave()
	case k.failure != nil:
		return k.leave()
	}
	ctx, cancel := context.WithCancel(k.c.ctx)
	k.interrupt, k.c.frozen, k.c.pinned = cancel, false, nil
	play := func(context.Context) (lesson.Scene, error) { return k.run.Next(ctx) }
	return async(k.c, play, func(scene lesson.Scene, err error) tea.Cmd {
		cancel()
		k.interrupt = nil
		if k.leaving {
			return k.leave()
		}
		if k.failure = err; err == nil && k.c.class == k {
			k.scenes = append(k.scenes, scene)
			k.turn(len(k.scenes) - 1)
		}
		return nil
	})
}

// turn shows a scene that has been played.
func (k *class) turn(to int) {
	if k.interrupt != nil || to < 0 {
		return
	}
	c, scene := k.c, &k.scenes[to]
	k.at, c.frozen, c.snap = to, false, &scene.Snapshot
	c.tab = slices.IndexFunc(c.screens, func(s screen) bool { return strings.EqualFold(s.title(), scene.Screen) })
	c.cursor, c.pinned, c.coding.picked = scene.Cursor, scene.Block, slices.Clone(scene.Picked)
	c.follow(scene.Followed)
	c.chooseGrid()
}

func (k *class) leave() tea.Cmd {
	if k.leaving = true; k.interrupt != nil {
		k.interrupt() // the step's end comes back here
		return nil
	}
	c := k.c
	k.interrupt = func() {}
	return attempt(c, func(context.Context) error { return k.abandon() }, func(err error) {
		if c.class != k {
			return
		}
		c.class, c.coding.picked, c.pinned, c.frozen = nil, nil, nil, true
		c.show(lessonsTab)
		if c.tell(muted.Text("The network is back as the lesson found it.")); err != nil {
			c.complain(err)
		}
	})
}

// abandon puts the network back, even if the console is closing.
func (k *class) abandon() error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(k.c.ctx), tidyTimeout)
	defer cancel()
	return k.run.Close(ctx)
}

// text is what the card says. Words between asterisks are stressed.
func (k *class) text() line {
	switch {
	case k.leaving:
		return line{muted.Text("Putting the network back as it was…")}
	case k.failure != nil && k.at == len(k.scenes)-1:
		return line{bad.Text("The lesson cannot go on. " + sentence(k.failure.Error()))}
	case k.at < 0:
		return line{muted.Text("Pausing the network, and letting it finish what it was doing…")}
	}
	parts := strings.Split(k.scenes[k.at].Text, "*")
	if len(parts)%2 == 0 {
		parts = []string{k.scenes[k.at].Text}
	}
	var text line
	for i, part := range parts {
		style := plain
		if k.interrupt != nil {
			style = muted
		} else if i%2 == 1 {
			style = warn.Strong()
		}
		text = append(text, style.Text(part))
	}
	return text
}

// drawEarlier draws as many of the steps before this one as fit, and returns the rows that they took.
func (k *class) drawEarlier(r region) int {
	var lines []line
	for _, scene := range slices.Backward(k.scenes[:max(0, k.at)]) {
		step := append(r.Wrap(faint.Text(strings.ReplaceAll(scene.Text, "*", ""))), nil)
		if len(step)+len(lines) > r.H {
			break
		}
		lines = append(step, lines...)
	}
	for y, l := range lines {
		r.Print(0, y, l...)
	}
	return len(lines)
}

func (k *class) draw(r region) {
	c, text := k.c, k.text()
	var stage, card region
	if r.W >= sideBySide {
		stage, card = r.SplitX(r.W - cardWidth)
	} else {
		stage, card = r.SplitY(r.H - max(6, len(r.Inset(2, 0).Wrap(text...))+2))
	}
	var lit []string
	if s := c.screens[c.tab]; k.at >= 0 && strings.EqualFold(s.title(), k.scenes[k.at].Screen) && (k.interrupt == nil || stage.H < minBodyHeight) {
		lit = k.scenes[k.at].Light
	}
	drawScreen(stage, c.screens[c.tab], lit)

	card.Border(accent)
	in := card.Inset(2, 1)
	if r.W >= sideBySide {
		in = in.Inset(1, 1)
		in = in.From(0, in.Paragraph(0, accent.Strong().Text(k.lesson.Title))+1)
		in = in.From(0, k.drawEarlier(in.Sub(0, 0, in.W, in.H-len(in.Wrap(text...)))))
	} else {
		card.Sub(1, 0, card.W-2, 1).Print(0, 0, accent.Strong().Text(" "+k.lesson.Title+" "))
	}
	in.Paragraph(0, text...)
	progress := line{accent.Text(strings.Repeat("●", k.at+1)), muted.Text(strings.Repeat("○", k.lesson.Steps()-k.at-1))}
	status := line{muted.Textf("step %d of %d", max(1, k.at+1), k.lesson.Steps())}
	if k.interrupt != nil {
		status = line{accent.Text("the network is at work…")}
	}
	if c.notice.Text != "" {
		status = line{c.notice}
	}
	footnote(card, progress, status)
	c.onClick(card, k.next)
}
