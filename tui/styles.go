package tui

import (
	"weft/node/report"
	"weft/tui/internal/canvas"
	"weft/tui/internal/inspect"
)

type (
	region = canvas.Region
	span   = canvas.Span
	line   = canvas.Line
)

// The style sheet. No state is told by colour alone: each has a glyph or a word too.
var (
	plain    = canvas.Style{}
	strong   = plain.Strong()
	muted    = canvas.Style{Ink: canvas.Muted}
	faint    = canvas.Style{Ink: canvas.Faint}
	accent   = canvas.Style{Ink: canvas.Accent}
	good     = canvas.Style{Ink: canvas.Good}
	warn     = canvas.Style{Ink: canvas.Warn}
	bad      = canvas.Style{Ink: canvas.Bad}
	outgoing = canvas.Style{Ink: canvas.Outgoing}
	incoming = canvas.Style{Ink: canvas.Incoming}
)

const selectionFill = canvas.SelectionFill

// placeGlyph is how a place with a finding is drawn.
func placeGlyph(f report.Finding) span {
	switch f {
	case report.Valid:
		return good.Text("■")
	case report.Culprit:
		return bad.Strong().Text("✗")
	case report.Collateral:
		return warn.Text("◇")
	case report.Unknown:
		return warn.Text("?")
	case inspect.Waiting:
		return accent.Text("□")
	}
	return faint.Text("·")
}

// bitGlyph is how an entry of an indicator is drawn.
func bitGlyph(set bool) span {
	if set {
		return bad.Strong().Text("1")
	}
	return muted.Text("0")
}

// checkGlyph is how a check that passed or failed is drawn.
func checkGlyph(passed bool) span {
	if passed {
		return good.Text("✓")
	}
	return bad.Strong().Text("✗")
}
