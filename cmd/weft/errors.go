package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"weft/chain"
)

// The exit statuses.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// wrapper is embedded by the errors below, each of which marks another.
type wrapper struct{ error }

func (w wrapper) Unwrap() error { return w.error }

// usageError is a mistake on the command line.
type usageError struct{ wrapper }

// usageErrorf is [fmt.Errorf] for an error that exits with status 2.
func usageErrorf(format string, args ...any) error {
	return usageError{wrapper{fmt.Errorf(format, args...)}}
}

// runError came from a command's RunE. Any other error is cobra's, about flags or arguments.
type runError struct{ wrapper }

// hinter is an error, from any package, with advice on what to do.
type hinter interface {
	error
	Hint() string
}

type hintError struct {
	wrapper
	hint string
}

func (e hintError) Hint() string { return e.hint }

// withHint adds advice to an error, in place of any that it had. It leaves nil alone.
func withHint(err error, hint string) error {
	if err == nil {
		return nil
	}
	return hintError{wrapper{err}, hint}
}

// reportError prints an error with its hint, and returns the exit status.
func reportError(w io.Writer, command *cobra.Command, err error) int {
	status, hint := exitFailed, ""
	if !errors.As(err, new(runError)) || errors.As(err, new(usageError)) || errors.As(err, new(*chain.ShapeError)) {
		status, hint = exitUsage, fmt.Sprintf("see %q", command.CommandPath()+" --help")
	}
	if advised, ok := errors.AsType[hinter](err); ok && advised.Hint() != "" {
		hint = advised.Hint()
	}
	message := err.Error()
	if errors.Is(err, context.Canceled) {
		message = strings.ReplaceAll(message, context.Canceled.Error(), "interrupted")
	}
	for line := range strings.Lines(message) {
		fmt.Fprintln(w, "weft:", printable(line))
	}
	if hint != "" {
		fmt.Fprintln(w, "hint:", printable(hint))
	}
	return status
}
