package main

import (
	"io"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(command *cobra.Command) {
		if command.Name() == "completion" {
			return
		}
		if command.Short == "" || command.Example == "" {
			t.Errorf("%q has no summary or no example", command.CommandPath())
		}
		for line := range strings.Lines(command.Example) {
			if words := strings.Fields(line); len(words) > 0 && words[0] == "weft" && !strings.ContainsAny(line, "$<>#") {
				found, rest, err := rootCommand().Find(words[1:])
				if err == nil {
					err = found.ParseFlags(rest)
				}
				if err == nil {
					err = found.ValidateArgs(found.Flags().Args())
				}
				if err != nil {
					t.Errorf("%s: %v", strings.TrimSpace(line), err)
				}
			}
		}
		for _, child := range command.Commands() {
			visit(child)
		}
	}
	visit(rootCommand())
}

func TestBandwidthUnits(t *testing.T) {
	for text, want := range map[string]byteRate{"0": 0, "1500": 1500, "1.5MB": 1_500_000, "64 KiB/s": 65536, "10Mbit": 1_250_000} {
		if got := byteRate(-1); got.Set(text) != nil || got != want {
			t.Errorf("%s: got %d", text, got)
		}
	}
	for _, text := range []string{"", "MB", "-1", "10Mb", "0.1", "NaN", "1e30"} {
		if new(byteRate).Set(text) == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestTheDashboardsLogIsBounded(t *testing.T) {
	for _, name := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	sink := &logSink{screen: io.Discard}
	defer sink.close()
	if err := sink.openFile(); err != nil {
		t.Fatal(err)
	}
	for range 3 {
		_, _ = sink.Write(make([]byte, maxDashboardLogBytes/2))
	}
	for path, want := range map[string]int64{sink.path: maxDashboardLogBytes / 2, sink.path + ".old": maxDashboardLogBytes} {
		if info, err := os.Stat(path); err != nil || info.Size() != want {
			t.Errorf("%s: %v, %v", path, info, err)
		}
	}
}
