package main

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"weft/chain"
)

func completeFlag(command *cobra.Command, flag string, choices ...string) {
	if err := command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)); err != nil {
		panic(err) // the flag was not declared
	}
}

// addShapeFlags returns a wish in which what the user leaves out stays
// [chain.Unset], or for the preset zero.
func addShapeFlags(command *cobra.Command) *chain.Wish {
	wish, flags := &chain.Wish{Nodes: chain.Unset, Shards: chain.Unset, Faults: chain.Unset}, command.Flags()
	flags.Var((*wished)(&wish.Nodes), "nodes", "the number of nodes, `N`; what is not given of the shape is chosen to fit")
	flags.Var((*wished)(&wish.Shards), "shards", "the number of shards, `K`; 1 is plain replication")
	flags.Var((*wished)(&wish.Faults), "faults", "how many Byzantine nodes, `f`, the network withstands")
	flags.Var((*protocol)(&wish.Preset), "protocol", "fast, or paper for the paper's own parameters (default fast)")
	completeFlag(command, "protocol", "fast", "paper")
	return wish
}

// wished is one number of a shape.
type wished int

func (w *wished) Type() string { return "number" }

func (w *wished) String() string {
	if *w == chain.Unset {
		return ""
	}
	return strconv.Itoa(int(*w))
}

func (w *wished) Set(text string) error {
	n, err := strconv.ParseUint(text, 10, 16)
	if err != nil {
		return errors.New("it must be a whole number from 0 to 255")
	}
	*w = wished(n)
	return nil
}

type protocol chain.Preset

func (p *protocol) Type() string { return "name" }

func (p *protocol) String() string {
	if *p == (protocol{}) {
		return ""
	}
	return chain.Preset(*p).Protocol()
}

func (p *protocol) Set(text string) error {
	preset, err := chain.ParsePreset(text)
	*p = protocol(preset)
	return err
}

// duration is a time that is not negative.
type duration time.Duration

func (d *duration) Type() string { return "duration" }

func (d *duration) String() string {
	if *d == 0 {
		return "0" // which help leaves out
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(text string) error {
	parsed, err := time.ParseDuration(text)
	if err != nil || parsed < 0 {
		return errors.New("it is not a duration such as 250ms, 2s or 0")
	}
	*d = duration(parsed)
	return nil
}

// paymentRate is in transactions a second.
type paymentRate float64

func (r *paymentRate) Type() string { return "TPS" }

func (r *paymentRate) String() string {
	if *r == chain.Unset {
		return ""
	}
	return strconv.FormatFloat(float64(*r), 'g', -1, 64)
}

func (r *paymentRate) Set(text string) error {
	rate, err := strconv.ParseFloat(text, 64)
	if err != nil || rate < 0 || math.IsNaN(rate) || math.IsInf(rate, 0) {
		return errors.New("it is not a number of payments a second, such as 20 or 0")
	}
	*r = paymentRate(rate)
	return nil
}

// byteRate is in bytes a second, with 0 for no limit.
type byteRate int

var bytesPerUnit = map[string]float64{
	"": 1, "B": 1, "kB": 1e3, "KB": 1e3, "MB": 1e6, "GB": 1e9, "KiB": 1 << 10, "MiB": 1 << 20, "GiB": 1 << 30,
	"kbit": 1e3 / 8, "Kbit": 1e3 / 8, "mbit": 1e6 / 8, "Mbit": 1e6 / 8, "gbit": 1e9 / 8, "Gbit": 1e9 / 8,
}

func (r *byteRate) Type() string   { return "rate" }
func (r *byteRate) String() string { return strconv.Itoa(int(*r)) }

// Set refuses "mb" and "Mb", which some read as bits and some as bytes.
func (r *byteRate) Set(text string) error {
	text = strings.TrimSuffix(text, "/s")
	digits := strings.TrimRightFunc(text, unicode.IsLetter)
	number, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	unit, known := bytesPerUnit[text[len(digits):]]
	if bytes := number * unit; err == nil && known && (bytes == 0 || bytes >= 1 && bytes <= math.MaxInt32) {
		*r = byteRate(bytes)
		return nil
	}
	return errors.New("it is not a rate such as 500KB, 2MB or 10Mbit, up to 2GB")
}
