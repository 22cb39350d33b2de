//go:build unix

package bench

import (
	"runtime"
	"syscall"
	"time"
)

// usage returns the process's CPU time and peak resident bytes, or zeros.
func usage() (cpu time.Duration, peak int64) {
	var u syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &u) != nil {
		return 0, 0
	}
	unit := int64(1024)
	if runtime.GOOS == "darwin" {
		unit = 1
	}
	return time.Duration(u.Utime.Nano() + u.Stime.Nano()), u.Maxrss * unit
}
