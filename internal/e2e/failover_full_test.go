//go:build full

package e2e

import (
	"testing"
	"time"
)

// outlasting is longer than a lease, a worker's silence and NATS's wait for an ack.
const outlasting = 22 * time.Second

func TestLongReplicationRunsOnceThroughRestarts(t *testing.T) {
	t.Parallel()
	for _, shape := range []topology{embedded, external} {
		t.Run(string(shape), func(t *testing.T) {
			r := midStudy(newFolder(t), shape)
			r.seats[1].kill()
			// Here the passing of time is the fault.
			time.Sleep(outlasting)
			r.seats[0].kill()
			r.wipeNATS(0)()
			r.takeSeat(r.seats[0]).logs("worker joined")
			// This time an external NATS restarts under a coordinator that stays.
			r.wipeNATS(0)()
			time.Sleep(outlasting)
			r.endsWithNothingRunTwice()
		})
	}
}
