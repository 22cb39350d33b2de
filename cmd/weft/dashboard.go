package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"weft/node/report"
	"weft/tui"
)

// dashboardFlags are those of every command that shows the dashboard.
type dashboardFlags struct{ options tui.Options }

func addDashboardFlags(command *cobra.Command) *dashboardFlags {
	f := new(dashboardFlags)
	command.Flags().BoolVar(&f.options.ASCII, "ascii", false, "draw the dashboard in ASCII, for poor fonts")
	return f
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
