//go:build unix && long

package e2e

import "testing"

func TestATestnetKilledFiftyTimesLosesNothing(t *testing.T) { killRepeatedly(t, 50) }
