package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// maxDashboardLogBytes is the size at which the dashboard's own log file starts anew.
const maxDashboardLogBytes = 8 << 20

type logFlags struct {
	level logLevel
	file  string
}

func addLogFlags(command *cobra.Command) *logFlags {
	f := new(logFlags)
	command.Flags().Var(&f.level, "log-level", "the least that is logged: debug, info, warn or error (default info)")
	command.Flags().StringVar(&f.file, "log-file", "", "append logs to this `file` (default standard error; under the dashboard, weft/dashboard.log in the user's cache)")
	completeFlag(command, "log-level", "debug", "info", "warn", "error")
	return f
}

type logLevel struct{ slog.Level }

func (l *logLevel) Type() string { return "level" }

func (l *logLevel) Set(text string) error {
	if l.UnmarshalText([]byte(text)) != nil {
		return errors.New("choose debug, info, warn or error")
	}
	return nil
}

// String is empty for the default, which the flag's text gives in lower case.
func (l *logLevel) String() string {
	if l.Level == slog.LevelInfo {
		return ""
	}
	return l.Level.String()
}

// logSink is where a network's logs go: a screen, which is standard error or
// the dashboard's pane, and from openFile on perhaps a file.
type logSink struct {
	logger   *slog.Logger
	headless bool
	path     string
	// started is set once the network runs, and its events are printed.
	started atomic.Bool

	mu     sync.Mutex
	screen io.Writer
	file   *os.File
	// room is what the file may still take, if it is one that the user did not ask for.
	room    int64
	bounded bool
}

// newSink also takes over the default loggers, which libraries write to.
func (f *logFlags) newSink(screen io.Writer, headless, json bool) *logSink {
	s := &logSink{screen: screen, headless: headless, path: f.file}
	options := &slog.HandlerOptions{Level: f.level.Level}
	s.logger = slog.New(slog.NewTextHandler(s, options))
	if json {
		s.logger = slog.New(slog.NewJSONHandler(s, options))
	}
	if headless && f.file == "" && term.IsTerminal(int(os.Stdout.Fd())) && term.IsTerminal(int(os.Stderr.Fd())) {
		s.logger = slog.New(withoutEvents{s.logger.Handler(), s})
	}
	slog.SetDefault(s.logger)
	return s
}

// withoutEvents keeps a terminal from showing an event twice, as output and as a log record.
type withoutEvents struct {
	slog.Handler
	sink *logSink
}

func (h withoutEvents) Handle(ctx context.Context, record slog.Record) error {
	for attr := range record.Attrs {
		if attr.Key == "event" && h.sink.started.Load() {
			return nil
		}
	}
	return h.Handler.Handle(ctx, record)
}

func (s *logSink) openFile() (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.path != "":
		if s.file, err = appendTo(s.path); err != nil {
			return fmt.Errorf("opening the log file: %w", err)
		}
		if s.headless {
			s.screen = io.Discard
		}
	case !s.headless:
		if cache, err := os.UserCacheDir(); err == nil && os.MkdirAll(filepath.Join(cache, "weft"), 0o700) == nil {
			s.path, s.bounded = filepath.Join(cache, "weft", "dashboard.log"), true
			s.rotate()
		}
	}
	return nil
}

func appendTo(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
}

// rotate keeps one older file. If it fails, the pane still has the logs.
func (s *logSink) rotate() {
	s.file.Close()
	_ = os.Rename(s.path, s.path+".old")
	s.file, _ = appendTo(s.path)
	s.room = maxDashboardLogBytes
}

func (s *logSink) Write(line []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file != nil && s.bounded && s.room < int64(len(line)) {
		s.rotate()
	}
	if s.file != nil {
		s.room -= int64(len(line))
		_, _ = s.file.Write(line) // a full disk is the store's to report
	}
	return s.screen.Write(line)
}

// close does not wait for a write that is stuck: the process is about to end.
func (s *logSink) close() {
	if s.mu.TryLock() {
		s.file.Close()
		s.file = nil
		s.mu.Unlock()
	}
}
