// Weft runs a coded blockchain, shows it in a terminal, and pays with it.
//
// Each command is flags in and calls out. A command returns its error, and
// [run] alone prints it and picks the exit status.
package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// signalEcho is how long further signals count as the first. A closing terminal
// and its shell each send one, as does timeout(1) to a process and its group.
const signalEcho = 2 * time.Second

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals()...)
	// The first signal asks for a clean stop, and one that comes well after it kills.
	context.AfterFunc(ctx, func() { time.AfterFunc(signalEcho, stop) })
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// stopSignals leaves SIGHUP ignored under nohup, whose user wants to log out
// and leave a node running. With no terminal to lose, a SIGHUP is always meant.
func stopSignals() []os.Signal {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if signal.Ignored(syscall.SIGHUP) {
		if terminal, err := os.Open("/dev/tty"); err == nil {
			terminal.Close()
			return signals
		}
	}
	return append(signals, syscall.SIGHUP)
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	return reportError(stderr, command, err)
}
