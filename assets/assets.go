// Package assets holds the files that are built into the binary.
package assets

import "embed"

// Lessons has the built-in lessons, as lessons/NUMBER-NAME.toml.
//
//go:embed lessons/*.toml
var Lessons embed.FS
