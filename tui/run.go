// Package tui is Weft's console: eight screens that show a running network and control it.
//
// It knows the network only through a [Service], so a testnet, a lone node and
// an API client look the same. Screens draw from the latest snapshot. Every call
// to the service runs in a command, off the drawing loop, and comes back as a message.
//
// To find your way: console.go is the model, screen.go the interface that each
// screen implements, and state.go what they share. Under internal, canvas clips
// and cleans what is drawn, and feed decides when to take a snapshot.
package tui

import (
	"context"
	"errors"
	"fmt"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"weft/node/report"
	"weft/tui/internal/canvas"
	"weft/tui/lesson"
)

// framesPerSecond is how often Bubble Tea looks for a changed frame. It does so
// even when nothing changes, so this is most of what a paused console costs: at
// 25, that came to 1% of a core.
const framesPerSecond = 15

// Service is the network that a console shows. Between them, the screens, the
// wallet and the lessons use all that a node reports.
type Service = report.Service

// Background is the colour behind the terminal's text.
type Background string

// The backgrounds. The zero value asks the terminal.
const (
	Dark  Background = "dark"
	Light Background = "light"
)

// Options is what a console needs.
type Options struct {
	Service Service
	// Source is the address of the network's API, to show.
	Source string
	// Remote is set if the network runs in another process. The wallet then pins
	// its genesis at Source, and notices if that changes.
	Remote bool
	// ASCII draws with ASCII alone, for poor fonts.
	ASCII      bool
	Background Background
	// Keystore is the wallet's folder, or "" for the default.
	Keystore string
	// Logs, unless nil, is shown in the log pane.
	Logs *Logs
	// Lesson, unless nil, starts at once.
	Lesson *lesson.Lesson
}

// Run shows the console until the user quits or ctx ends. It restores the
// terminal, and undoes whatever an unfinished lesson did to the network.
func Run(ctx context.Context, o Options) error {
	dark := o.Background == Dark || o.Background != Light && lipgloss.HasDarkBackground()
	theme := canvas.NewTheme(lipgloss.ColorProfile(), dark)
	c := newConsole(ctx, o, theme)
	_, err := tea.NewProgram(c, programOptions(ctx)...).Run()
	if err != nil && (ctx.Err() == nil || errors.Is(err, tea.ErrProgramPanic)) {
		return errors.Join(fmt.Errorf("running the console: %w", err), c.close())
	}
	return c.close()
}

// programOptions leaves signals to the caller, who ends ctx for one.
func programOptions(ctx context.Context) []tea.ProgramOption {
	return []tea.ProgramOption{
		tea.WithContext(ctx), tea.WithAltScreen(), tea.WithMouseCellMotion(), tea.WithFPS(framesPerSecond), tea.WithoutSignalHandler(),
	}
}
