package tui

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"weft/tui/internal/canvas"
)

// What the log pane keeps. The log file has the rest.
const (
	maxLogLines     = 500
	maxLogLineBytes = 1000
)

// Logs is an [io.Writer] that keeps the latest lines for the log pane. It is
// safe for concurrent use, and never waits for the terminal.
type Logs struct {
	mu      sync.Mutex
	lines   []string
	partial string
}

// NewLogs returns an empty log.
func NewLogs() *Logs { return &Logs{} }

// Write implements [io.Writer].
func (l *Logs) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for piece := range strings.Lines(string(p)) {
		text, ended := strings.CutSuffix(piece, "\n")
		l.partial += strings.Clone(text[:min(len(text), maxLogLineBytes-len(l.partial))])
		if ended {
			l.lines, l.partial = append(l.lines[max(0, len(l.lines)+1-maxLogLines):], l.partial), ""
		}
	}
	return len(p), nil
}

func (l *Logs) recent() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.lines)
}

// logPreamble is the start of a line from slog, of which the pane keeps the time of day and the level.
var logPreamble = regexp.MustCompile(`^time=\S+T(\d\d:\d\d:\d\d)\S* level=(\w+) msg=`)

func (c *console) openLogs() {
	text := func(canvas.Region) line {
		if c.options.Logs == nil {
			return line{muted.Text("The nodes run in another process, and their log is there.")}
		}
		var all line
		for _, entry := range c.options.Logs.recent() {
			style := plain
			if strings.Contains(entry, "level=ERROR") {
				style = bad
			} else if strings.Contains(entry, "level=WARN") {
				style = warn
			}
			all = append(all, style.Text(logPreamble.ReplaceAllString(entry, "$1 $2 ")+"\n"))
		}
		if all == nil {
			return line{muted.Text("Nothing has been logged yet.")}
		}
		return all
	}
	c.dialog = &reader{c: c, width: c.width, tail: true, pages: []page{{"Log", text}}}
}
