package tui

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"time"

	"weft/chain"
	"weft/tui/internal/inspect"
)

func bytesText[T int | int64 | uint64 | float64](n T) string { return inspect.Bytes(float64(n)) }

// durationText rounds milliseconds to what a person can take in.
func durationText(ms float64) string {
	switch {
	case ms < 1000:
		return fmt.Sprintf("%.0f ms", ms)
	case ms < 60_000:
		return fmt.Sprintf("%.1f s", ms/1000)
	}
	return fmt.Sprintf("%.0f min", ms/60_000)
}

func clockText(t time.Time) string { return t.Local().Format(time.TimeOnly) }

func percentText(share float64) string {
	if share >= 0.1 {
		return fmt.Sprintf("%.0f%%", 100*share)
	}
	return fmt.Sprintf("%.2g%%", 100*share)
}

// count writes a number with its noun, such as "1 coin" or "1,000 coins".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

// subscript writes a symbol with an index, such as h₂.
func subscript(symbol string, index int) string {
	return symbol + strings.Map(func(digit rune) rune { return '₀' + digit - '0' }, strconv.Itoa(index))
}

// shortHex writes the first n bytes of data.
func shortHex(data []byte, n int) string { return hex.EncodeToString(data[:min(max(n, 0), len(data))]) }

// hexBytes writes as many bytes as fit in width, with spaces between.
func hexBytes(data []byte, width int) string {
	return fmt.Sprintf("% x", data[:min(len(data), max(0, (width+1)/3))])
}

func shortAddress(a chain.Address) string {
	text := a.String()
	return text[:10] + "…" + text[len(text)-4:]
}

// sentence gives a clause a capital and a full stop.
func sentence(clause string) string {
	if clause == "" {
		return ""
	}
	if first := clause[0]; first >= 'a' && first <= 'z' {
		clause = string(first-'a'+'A') + clause[1:]
	}
	return strings.TrimSuffix(clause, ".") + "."
}

// ratio is a/b, or 0 if there is no b.
func ratio[T int | uint64 | float64](a, b T) float64 {
	if b == 0 {
		return 0
	}
	return float64(a) / float64(b)
}

// clamp keeps n from low to high. If there is no such range, low wins.
func clamp(n, low, high int) int { return max(low, min(n, high)) }
