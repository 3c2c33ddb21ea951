package e2e

import (
	"crypto/rand"
	"flag"
	"fmt"
	mathrand "math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/zeroin/zeroin/internal/client"
	"github.com/zeroin/zeroin/internal/testdb"
	"github.com/zeroin/zeroin/pkg/protocol"
)

// serveNATS is the current nats-server as a process of its own.
func serveNATS(args []string) error {
	options, err := server.ConfigureOptions(flag.NewFlagSet("nats", flag.ExitOnError), args, nil, nil, nil)
	if err != nil {
		return err
	}
	s, err := server.NewServer(options)
	if err != nil {
		return err
	}
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
	return nil
}

// freeAddress stays below the ports that the system hands out, so that nothing
// takes it while its program restarts.
func (f *folder) freeAddress() string {
	for {
		if listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", 10000+mathrand.IntN(20000))); err == nil {
			f.ok(listener.Close())
			return listener.Addr().String()
		}
	}
}

// lab is a coordinator with its database. Its folder's commands are the admin's.
type lab struct {
	*folder
	database, url, adminToken string
	// settings is the coordinator's environment.
	settings    []string
	coordinator *process
	admin       *client.Client
}

func planLab(f *folder) *lab {
	address := f.freeAddress()
	l := &lab{database: testdb.Postgres(f), url: "http://" + address, adminToken: rand.Text()}
	l.settings = []string{"ZEROIN_LISTEN=" + address, "ZEROIN_ADMIN_TOKEN=" + l.adminToken, "ZEROIN_LOG_LEVEL=debug"}
	l.folder = f.with("ZEROIN_SERVER="+l.url, "ZEROIN_TOKEN="+l.adminToken)
	l.admin = l.clientFor(l.adminToken)
	return l
}

func newLab(f *folder) *lab { return planLab(f).open() }

func (l *lab) open() *lab {
	l.coordinator = l.startCoordinator().logs("msg=leading")
	return l
}

func (l *lab) startCoordinator(settings ...string) *process {
	return l.with(slices.Concat(l.settings, []string{"ZEROIN_DB=" + l.database}, settings)...).start("coordinator").logs("msg=serving")
}

// externalNATS plans a server for the lab, and returns the function that starts it.
func (l *lab) externalNATS(program string, callout bool) func() *process {
	address := l.freeAddress()
	config := fmt.Sprintf("listen: %q\njetstream { store_dir: nats-store }\n", address)
	l.settings = append(l.settings, "ZEROIN_NATS=nats://"+address)
	if callout {
		config += l.calloutConfig()
	}
	l.write("nats.conf", config)
	return func() *process { return l.start(program, "-c", "nats.conf").logs("Server is ready") }
}

func (l *lab) calloutConfig() string {
	l.start("coordinator", "nats-config", ".").exits(0)
	variables, err := os.ReadFile(filepath.Join(l.dir, "coordinator.env"))
	l.ok(err)
	l.settings = append(l.settings, strings.Fields(string(variables))...)
	return "include auth.conf\n"
}

func (l *lab) clientFor(token string) *client.Client {
	c, err := client.New(l.url, token, nil)
	l.ok(err)
	return c
}

// addTenant returns the folder in which commands are the tenant's.
func (l *lab) addTenant(name string, flags ...string) *folder {
	var tenant protocol.Tenant
	l.zeroin(0, append([]string{"tenant", "add", name, "--json"}, flags...)...).decode(&tenant)
	return l.with("ZEROIN_TOKEN=" + tenant.Token)
}

func (l *lab) workerToken(tenant string) protocol.Token {
	token, err := l.admin.AddToken(l.Context(), protocol.RoleWorker, tenant)
	l.ok(err)
	return token
}

func (l *lab) startWorker(token protocol.Token, slots int, args ...string) *process {
	return l.with("ZEROIN_TOKEN="+token.Token).start("worker", append([]string{"--slots", strconv.Itoa(slots)}, args...)...)
}

// sharedWorker returns once the coordinator has heard from it.
func (l *lab) sharedWorker(slots int, args ...string) *process {
	const joined = "worker joined"
	before := strings.Count(l.coordinator.stderr.String(), joined)
	worker := l.startWorker(l.workerToken(""), slots, args...)
	l.coordinator.stderr.await(l, "a worker", func(log string) bool { return strings.Count(log, joined) > before })
	return worker
}

// poll waits for a state that announces itself by no event.
func (f *folder) poll(what string, holds func() bool) {
	f.Helper()
	ticker := time.NewTicker(20 * time.Millisecond)
	defer ticker.Stop()
	for deadline := time.After(patience); !holds(); {
		select {
		case <-ticker.C:
		case <-deadline:
			f.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (l *lab) awaitStudy(ref, what string, holds func(protocol.Study) bool) (study protocol.Study) {
	l.Helper()
	l.poll(what, func() bool {
		var err error
		study, err = l.admin.Study(l.Context(), ref)
		return err == nil && holds(study)
	})
	return study
}

func ended(s protocol.Study) bool { return !s.State.Active() }

func hasStored(n int64) func(protocol.Study) bool {
	return func(s protocol.Study) bool { return s.Replications.Simulated >= n }
}

func waitsFor(reason string) func(protocol.Study) bool {
	return func(s protocol.Study) bool { return strings.Contains(s.Waiting, reason) }
}
