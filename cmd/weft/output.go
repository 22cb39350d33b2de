package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/spf13/cobra"
)

// output prints a command's data, for people or with --json for programs.
type output struct {
	command *cobra.Command
	json    bool
}

// addOutputFlags gives one command --json.
func addOutputFlags(command *cobra.Command) *output {
	o := &output{command: command}
	command.Flags().BoolVar(&o.json, "json", false, "print JSON")
	return o
}

// print writes value as one line of JSON, or else calls human. What human writes
// is lined up in columns at its tabs; it passes a node's words through [printable].
func (o *output) print(value any, human func(w io.Writer)) error {
	if o.json {
		return json.NewEncoder(o.command.OutOrStdout()).Encode(value)
	}
	var text bytes.Buffer
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	human(columns)
	if err := columns.Flush(); err != nil {
		return err
	}
	_, err := text.WriteTo(o.command.OutOrStdout())
	return err
}

// printable drops what could move a terminal's cursor or reorder its text.
func printable[T ~string](text T) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return -1
	}, string(text))
}

// counted is a number with its noun: "1 coin", "2 coins".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
