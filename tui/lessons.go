package tui

import (
	"context"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"weft/tui/lesson"
)

type lessonsScreen struct {
	c       *console
	lessons []*lesson.Lesson
	list    list
	// finished has the lessons that were taken to their end.
	finished map[string]bool
}

func newLessonsScreen(c *console) *lessonsScreen {
	return &lessonsScreen{c: c, lessons: lesson.Builtin(), finished: map[string]bool{}}
}

func (*lessonsScreen) title() string { return "Lessons" }

func (*lessonsScreen) about() string {
	return `Each lesson takes a minute or two. It drives this network, stops where something matters, and lights the part of the screen that its text is about. Every number in it comes from the run, and each claim is checked before it is shown.

A lesson first pauses the network, stops its traffic and mends its faults. When you leave, it puts all of that back.

A lesson is a short TOML file, and you can write your own: see docs/teaching.md.`
}

func (s *lessonsScreen) keys() []binding {
	return []binding{
		bindSteps("↑↓", "choose", verticalSteps, doBy(func(by int) { s.list.move(by, len(s.lessons)) })),
		bind("enter", "start", func() tea.Cmd { return s.c.startLesson(s.lessons[s.list.at]) }),
		bind("o", "open a file", do(s.openFile)),
	}
}

func (s *lessonsScreen) openFile() {
	c, path := s.c, newField("path", "A lesson's TOML file.", "")
	path.rows, path.check = 2, required("type the file's path")
	f := &form{c: c, title: "Open a lesson", fields: []*field{path}}
	f.submit = func() tea.Cmd {
		name := strings.Trim(path.value(), ` "'`)
		read := func(context.Context) (*lesson.Lesson, error) { return lesson.Find(name) }
		return await(f, "Reading…", read, c.startLesson)
	}
	c.dialog = f
}

// finish marks a lesson as taken, and offers the next.
func (s *lessonsScreen) finish(taken *lesson.Lesson) {
	s.finished[taken.Name] = true
	for i, l := range s.lessons {
		if l.Name == taken.Name {
			s.list.at = min(i+1, len(s.lessons)-1)
		}
	}
}

func (*lessonsScreen) sync() tea.Cmd { return nil }

func (s *lessonsScreen) panels() map[string]func(region) {
	return map[string]func(region){"lessons": s.drawList, "summary": s.drawSummary}
}

func (s *lessonsScreen) layout(r region) map[string]region {
	at := map[string]region{}
	if roomy(r) {
		r = r.Middle(100, 3*len(s.lessons)+12)
		at["lessons"], at["summary"] = r.SplitY(3*len(s.lessons) + 3)
		return at
	}
	at["lessons"], at["summary"] = r.SplitY(len(s.lessons) + 4)
	return at
}

func (s *lessonsScreen) drawList(r region) {
	in := frame(r, "Lessons", "each drives this network").From(0, 1)
	pitch := clamp(in.H/len(s.lessons), 1, 3)
	for i, l := range s.lessons {
		row := in.Sub(0, i*pitch, in.W, min(pitch, 2))
		row.Print(2, 0, muted.Textf("%d  ", i+1), strong.Text(l.Title))
		brief, _, _ := strings.Cut(l.Summary, ". ")
		row.Print(5, 1, muted.Text(sentence(brief)))
		switch {
		case s.finished[l.Name]:
			row.Right(0, good.Text("✓ taken "))
		case s.c.unfit(l) != nil:
			row.Right(0, warn.Text("not here "))
		default:
			row.Right(0, muted.Text(count(l.Steps(), "step")+" "))
		}
		if i == s.list.at {
			row.Print(0, 0, accent.Strong().Text("▸"))
			row.Tint(selectionFill)
		}
		s.c.onClick(row, func() tea.Cmd {
			if s.list.at == i {
				return s.c.startLesson(l)
			}
			s.list.at = i
			return nil
		})
	}
}

func (s *lessonsScreen) drawSummary(r region) {
	l := s.lessons[s.list.at]
	in := frame(r, l.Title, "").From(0, min(1, r.H/9))
	y := in.Paragraph(0, plain.Text(l.Summary)) + 1
	if err := s.c.unfit(l); err != nil {
		in.Paragraph(y, warn.Text(sentence(err.Error())))
		return
	}
	in.Print(0, y, muted.Text("Press "), accent.Text("enter"), muted.Textf(" to start, or run: weft lesson %s", l.Name))
}

// unfit says why this network cannot show a lesson, if it cannot.
func (c *console) unfit(l *lesson.Lesson) error {
	if !c.live.Status.Testnet {
		return lesson.ErrNoControls
	}
	return l.Fits(c.rules.Params)
}
