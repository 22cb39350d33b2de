package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"weft/node/report"
	"weft/tui"
)

// dashboardFlags are those of every command that shows the dashboard.
type dashboardFlags struct{ options tui.Options }

func addDashboardFlags(command *cobra.Command) *dashboardFlags {
	f, flags := new(dashboardFlags), command.Flags()
	flags.BoolVar(&f.options.ASCII, "ascii", false, "draw the dashboard in ASCII, for poor fonts")
	flags.Var((*background)(&f.options.Background), "background", "the terminal's background, `dark` or light (default: ask the terminal)")
	flags.StringVar(&f.options.Keystore, "keystore", "", "the `folder` of the dashboard's wallet (default $WEFT_KEYSTORE, or the user's config directory)")
	return f
}

// background is a [tui.Background] as a flag.
type background tui.Background

func (b *background) String() string { return string(*b) }

func (*background) Type() string { return "background" }

func (b *background) Set(text string) error {
	if chosen := tui.Background(text); chosen != tui.Dark && chosen != tui.Light {
		return errors.New("choose dark or light")
	}
	*b = background(text)
	return nil
}

// logPane returns where logs go while the dashboard has the terminal.
func (f *dashboardFlags) logPane() io.Writer {
	f.options.Logs = tui.NewLogs()
	return f.options.Logs
}

// runDashboard returns when the user quits or ctx ends. source is the API's address, to show.
func runDashboard(ctx context.Context, f *dashboardFlags, service report.Service, source string) error {
	options := f.options
	options.Service, options.Source = service, source
	return tui.Run(ctx, options)
}
