package e2e

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sample"
)

func (l *lab) request(token, method, path string, body io.Reader) (int, []byte) {
	request, err := http.NewRequestWithContext(l.Context(), method, l.url+"/api/v1"+path, body)
	l.ok(err)
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	l.ok(err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	l.ok(err)
	return response.StatusCode, answer
}

// plainClient is a NATS client that holds a worker's token and follows none of a worker's rules.
type plainClient struct {
	*lab
	*nats.Conn
	pool    protocol.Pool
	address string
	// refusals has an entry for each refusal by the server.
	refusals chan struct{}
}

func (l *lab) plainClient(token protocol.Token) *plainClient {
	var place protocol.Connection
	l.awaitPlace(token, &place)
	c := &plainClient{lab: l, pool: place.Pool, address: place.NATS[len(place.NATS)-1], refusals: make(chan struct{}, 100)}
	var err error
	c.Conn, err = nats.Connect(c.address, nats.Token(token.Token), nats.CustomInboxPrefix(c.pool.Inbox("plainclient")),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if errors.Is(err, nats.ErrPermissionViolation) {
				c.refusals <- struct{}{}
			}
		}))
	l.ok(err)
	l.Cleanup(c.Close)
	return c
}

func (l *lab) awaitPlace(token protocol.Token, place *protocol.Connection) {
	l.poll("the address of NATS", func() bool {
		status, body := l.request(token.Token, http.MethodGet, "/connection", nil)
		return status == http.StatusOK && json.Unmarshal(body, place) == nil
	})
}

func (c *plainClient) send(subject string, message any) {
	data, err := json.Marshal(message)
	c.ok(errors.Join(err, c.Publish(subject, data)))
}

// exchange sends a message and returns the notice that answers it.
func (c *plainClient) exchange(subject string, message any) (notice protocol.Notice) {
	inbox, err := c.SubscribeSync(c.pool.Inbox("plainclient"))
	c.ok(err)
	c.send(subject, message)
	msg, err := inbox.NextMsg(patience)
	c.ok(errors.Join(err, inbox.Unsubscribe()))
	c.ok(json.Unmarshal(msg.Data, &notice))
	return notice
}

func (c *plainClient) takeBatch(simulator string) (batch protocol.Batch) {
	beat := protocol.Heartbeat{Version: protocol.Version, Worker: "plainclient", Slots: 1, Simulators: []string{simulator}}
	c.poll("a batch", func() bool {
		c.exchange(c.pool.Heartbeats(), beat)
		msg, err := c.Request(c.pool.Pull(protocol.Queue(simulator)), []byte(`{"batch":1,"expires":500000000}`), patience)
		return err == nil && json.Unmarshal(msg.Data, &batch) == nil
	})
	return batch
}

func (c *plainClient) isRefused(attempt error) {
	c.Helper()
	c.ok(attempt)
	c.poll("a refusal", func() bool { return len(c.refusals) > 0 })
	<-c.refusals
}

func onGuardedNATS(t *testing.T, test func(l *lab)) {
	t.Parallel()
	t.Run("embedded", func(t *testing.T) { test(newLab(newFolder(t))) })
	t.Run("callout", func(t *testing.T) {
		l := planLab(newFolder(t))
		l.externalNATS("nats", true)()
		test(l.open())
	})
}

func TestWorkerTokenReachesOnlyItsOwnPool(t *testing.T) {
	onGuardedNATS(t, func(l *lab) {
		l.write("study.yaml", squareStudy)
		l.addTenant("a").answer("submit", "study.yaml")
		l.addTenant("b")
		owner, other := l.plainClient(l.workerToken("a")), l.plainClient(l.workerToken("b"))
		batch, theirs := owner.takeBatch("two"), owner.pool

		for _, subject := range []string{">", "zeroin.>", theirs.Batches("*"), theirs.Inbox(">"), theirs.Results(), "$JS.>", "$SYS.REQ.USER.AUTH"} {
			_, err := other.SubscribeSync(subject)
			other.isRefused(err)
		}
		for _, subject := range []string{
			theirs.Pull(protocol.Queue("two")), theirs.Results(), theirs.Heartbeats(), theirs.Broadcast(), other.pool.Batches("x"),
			"$JS.API.STREAM.NAMES", "$JS.API.STREAM.MSG.GET." + theirs.WorkQueue(), "$JS.API.CONSUMER.CREATE." + other.pool.WorkQueue(),
		} {
			other.isRefused(other.Publish(subject, []byte("{}")))
		}

		// Even with the ticket in hand, a result on its own subject is dropped.
		poison := sample.NewAccumulator(batch.Range.Start)
		poison.Add([]float64{1e9})
		other.exchange(other.pool.Results(), protocol.Result{
			Version: protocol.Version, Worker: "plainclient", Ticket: batch.Ticket, X: batch.X, Stream: batch.Stream,
			Done: poison.Nodes()[0].Range, Moments: sample.Encode(poison.Nodes()),
		})
		if stored := l.answer("show", "two").Replications.Simulated; stored != 0 {
			l.Errorf("%d replications were stored", stored)
		}
		for _, token := range []string{"", "guess", l.adminToken} {
			if conn, err := nats.Connect(owner.address, nats.Token(token)); err == nil {
				conn.Close()
				l.Errorf("NATS admitted the token %q", token)
			}
		}
	})
}

func TestPrivateWorkerServesOnlyItsTenant(t *testing.T) {
	l := newLab(newFolder(t))
	l.write("study.yaml", squareStudy)
	a, b := l.addTenant("a"), l.addTenant("b")
	theirs := b.answer("submit", "study.yaml")
	l.startWorker(l.workerToken("a"), 2, "study.yaml")
	l.write("named.yaml", strings.Replace(squareStudy, "builtin: square", "name: two", 1))
	a.answer("submit", "named.yaml")
	a.answer("wait", "two")
	a.zeroin(2, "show", theirs.ID.String())
	if got := l.awaitStudy(theirs.ID.String(), "a reason to wait", waitsFor("no worker")); got.Replications.Simulated > 0 {
		t.Errorf("the other tenant's study has %+v", got.Replications)
	}
}

func (l *lab) revokesWorkers() {
	l.write("study.yaml", squareStudy)
	token := l.workerToken("")
	worker, plain := l.startWorker(token, 1, "study.yaml"), l.plainClient(token)
	l.coordinator.logs("worker joined")
	l.zeroin(0, "token", "revoke", token.ID.String())
	worker.exits(1).says("revoked")
	l.poll("the plain client to be shut out", plain.IsClosed)
}

func TestRevokedWorkerIsPutOut(t *testing.T) { newLab(newFolder(t)).revokesWorkers() }

func TestMalformedMessagesAndRequestsDisturbNoStudy(t *testing.T) {
	w := withModel(newFolder(t), pythonStudy)
	l := newLab(w.with("PAUSE=0.002"))
	c := l.plainClient(l.workerToken(""))
	l.sharedWorker(2, "study.yaml")
	l.answer("submit", "study.yaml")
	w.awaitReplications(50)

	beat := protocol.Heartbeat{Version: 99, Worker: "plainclient", Slots: 1, Simulators: []string{"x"}}
	if refusal := c.exchange(c.pool.Heartbeats(), beat).Refusal; !strings.Contains(refusal, "protocol version 99") {
		t.Errorf("another version was told %q", refusal)
	}
	for _, junk := range []string{
		"", "{", "null", "[]", "\x00\xff", `{"v":1}`, `{"v":1,"worker":"a.b >","slots":1,"simulators":["x"]}`,
		`{"v":1,"worker":"plainclient","slots":1e9}`, `{"v":1,"worker":"plainclient","ticket":"` + strings.Repeat("A", 80) + `"}`,
		strings.Repeat("[", 1<<20),
	} {
		c.ok(errors.Join(c.Publish(c.pool.Heartbeats(), []byte(junk)), c.Publish(c.pool.Results(), []byte(junk))))
		if status, body := l.request(l.adminToken, http.MethodPost, "/studies", strings.NewReader(junk)); status != http.StatusBadRequest {
			t.Errorf("%.20q gave %d %s", junk, status, body)
		}
	}
	if status, _ := l.request(l.adminToken, http.MethodPost, "/studies", bytes.NewReader(make([]byte, 1<<20+1))); status != http.StatusRequestEntityTooLarge {
		t.Errorf("an oversized study gave %d", status)
	}
	l.sameDigits(l.answer("wait", "pair"), undisturbed(t, pythonStudy).study())
}

func TestSubmittedCommandIsNeverRunAndSecretsStayPut(t *testing.T) {
	const password = "hunter2hunter2"
	l := planLab(newFolder(t))
	database, err := url.Parse(l.database)
	l.ok(err)
	if _, has := database.User.Password(); !has {
		database.User = url.UserPassword(database.User.Username(), password)
	}
	secret, _ := database.User.Password()
	l.database = database.String()
	l.folder = l.with("ZEROIN_DB="+l.database, "PGPASSWORD="+secret)
	l.open()

	const rest = "\nname: spy\nvariables: [{name: x, start: 1}]\ntargets: [{name: y, value: 2}]\nbudget: 30\n"
	l.write("study.yaml", `simulator: {command: [sh, -c, 'env > env.$$; echo "$0"', "{x}"]}`+rest)
	token := l.workerToken("")
	worker := l.startWorker(token, 1, "study.yaml")
	if status, body := l.request(l.adminToken, http.MethodPost, "/studies", strings.NewReader("simulator: {command: [touch, "+l.dir+"/ran]}"+rest)); status != http.StatusCreated {
		t.Fatalf("%d %s", status, body)
	}
	l.awaitStudy("spy", "its end", ended)
	if _, err := os.Stat(filepath.Join(l.dir, "ran")); err == nil {
		t.Error("the submitted command ran")
	}
	dumps, _ := filepath.Glob(filepath.Join(l.dir, "env.*"))
	environment, err := os.ReadFile(dumps[0])
	l.ok(err)
	seen := strings.Join([]string{string(environment), worker.stderr.String(), l.coordinator.stdout.String(), l.coordinator.stderr.String()}, "\n")
	for _, hidden := range []string{secret, token.Token, l.adminToken} {
		if i := strings.Index(seen, hidden); i >= 0 {
			t.Errorf("a secret shows after %q", seen[max(0, i-80):i])
		}
	}
}
