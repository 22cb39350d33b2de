package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"weft/node/api"
	"weft/node/report"
)

// network is a testnet or a lone node that runs in this process.
type network interface {
	report.Service
	Close() error
	// Done is closed when it has halted by itself, for the reason in Err.
	Done() <-chan struct{}
	Err() error
}

// serveFlags are those of every command that runs a network.
type serveFlags struct {
	api, tokenFile string
	apiHosts       []string
	headless       bool
	blocks         uint64
	idle           time.Duration
	bandwidth      byteRate
	out            *output
	logs           *logFlags
	dashboard      *dashboardFlags
}

func addServeFlags(command *cobra.Command, defaultAPI string) *serveFlags {
	f := &serveFlags{out: addOutputFlags(command), logs: addLogFlags(command), dashboard: addDashboardFlags(command)}
	flags := command.Flags()
	flags.Lookup("json").Usage = "run headless, and print one JSON event a line"
	flags.StringVar(&f.api, "api", "", "the `host:port` to serve the API on; port 0 picks one (default "+defaultAPI+")")
	flags.StringSliceVar(&f.apiHosts, "api-host", nil, "another host `name` under which the API may be asked")
	flags.BoolVar(&f.headless, "headless", false, "print events instead of showing the dashboard; the default with no terminal")
	flags.Uint64Var(&f.blocks, "blocks", 0, "exit once `N` more blocks are decided")
	flags.Var((*duration)(&f.idle), "idle", "how long a leader with nothing to send waits before it proposes an empty block")
	flags.Var(&f.bandwidth, "bandwidth", "limit each node's link to so much a second, such as 2MB or 10Mbit")
	return f
}

func hasTerminal() bool {
	return term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stdout.Fd())) && os.Getenv("TERM") != "dumb"
}

// serve starts a network, puts it on the API, and shows it until it is told to stop.
func (f *serveFlags) serve(command *cobra.Command, start func(context.Context, *slog.Logger) (network, error)) (err error) {
	ctx, headless := command.Context(), f.headless || f.out.json || !hasTerminal()
	screen := command.ErrOrStderr()
	if !headless {
		screen = f.dashboard.logPane()
	}
	logs := f.logs.newSink(screen, headless, f.out.json)
	defer logs.close()

	// The port comes first, so that a refusal leaves nothing behind.
	server, err := f.listen(logs.logger)
	if err != nil {
		return err
	}
	if err := logs.openFile(); err != nil {
		return errors.Join(err, server.Close())
	}
	running, err := start(ctx, logs.logger)
	if err != nil {
		if ctx.Err() != nil {
			err = nil // told to stop while starting
		}
		return errors.Join(err, server.Close())
	}
	defer func() {
		closing := errors.Join(server.Close(), running.Close())
		err = cmp.Or(err, closing)
	}()
	logs.started.Store(true)
	server.Serve(running)
	if server.Exposed() {
		logs.logger.Warn("the API listens off loopback, without TLS: whoever reaches it can read the chain and submit transactions")
	}

	ready, err := describeStart(ctx, running, server.URL())
	if err == nil {
		err = f.show(command, running, ready, headless)
	}
	select {
	case <-running.Done():
		return cmp.Or(running.Err(), err)
	default:
	}
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

func (f *serveFlags) listen(log *slog.Logger) (*api.Server, error) {
	address := cmp.Or(f.api, api.DefaultAddress)
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, usageErrorf("--api %q is not host:port, such as %s", address, api.DefaultAddress)
	}
	token, err := readToken(f.tokenFile)
	if err != nil {
		return nil, err
	}
	return api.Listen(address, api.Options{Token: token, Hosts: f.apiHosts, Logger: log})
}

// show returns on a signal, when the user quits, after --blocks, or when the network halts.
func (f *serveFlags) show(command *cobra.Command, running network, ready readyLine, headless bool) error {
	ctx, cancel := context.WithCancel(command.Context())
	defer cancel()
	go func() {
		select {
		case <-running.Done():
			cancel()
		case <-ctx.Done():
		}
	}()
	last := uint64(noLastBlock)
	if f.blocks > 0 {
		last = ready.Height + min(f.blocks, noLastBlock-ready.Height)
	}
	if headless {
		return runHeadless(ctx, running, f.out, ready, last)
	}
	if f.blocks > 0 {
		go func() {
			if _, err := running.AwaitHeight(ctx, last); err == nil {
				cancel()
			}
		}()
	}
	err := runDashboard(ctx, f.dashboard, running, ready.API)
	if ready.Throwaway {
		fmt.Fprintln(command.ErrOrStderr(), throwawayNotice)
	}
	return err
}
