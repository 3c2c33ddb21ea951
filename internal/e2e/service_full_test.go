//go:build full

package e2e

import (
	"os/exec"
	"testing"
)

func TestLabOnThePackagedNATSServer(t *testing.T) {
	program, err := exec.LookPath("nats-server")
	if err != nil {
		t.Fatalf("%v; `make test-all` installs it", err)
	}
	matchesALocalRun(t, func(l *lab) { l.externalNATS(program, false)() }).coordinator.says("workers are trusted")
}

// This waits for a pass to expire, which takes most of a minute.
func TestRevokedWorkerIsPutOutOfAnExternalServer(t *testing.T) {
	l := planLab(newFolder(t))
	l.externalNATS("nats", true)()
	l.open().revokesWorkers()
}
