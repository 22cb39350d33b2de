//go:build !unix

package bench

import "time"

// usage returns zeros: CPU time and peak memory are measured only on Unix.
func usage() (cpu time.Duration, peak int64) { return 0, 0 }
