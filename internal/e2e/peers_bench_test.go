package e2e

import (
	"context"
	"encoding/binary"
	"fmt"
	"os/exec"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// pace is a system's no-op batches a second with many in flight, and the
// seconds of a round trip with one.
type pace struct{ rate, trip float64 }

func (f *folder) daskPace() (p pace) {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import distributed").Run() != nil {
			continue
		}
		peer := exec.Command(python, "testdata/dask_peer.py")
		peer.Env = append(f.env, "DASK_TEMPORARY_DIRECTORY="+f.dir)
		output, err := peer.Output()
		f.ok(err)
		_, err = fmt.Sscan(string(output), &p.rate, &p.trip)
		f.ok(err)
		return p
	}
	f.Fatal("no Python has Dask's distributed; `make bench` installs it")
	return p
}

// durable makes commits wait for the disk, which the tests' own Postgres does not.
func (f *folder) durable(database string) *pgx.Conn {
	db, err := pgx.Connect(f.Context(), database)
	f.ok(err)
	f.Cleanup(func() { _ = db.Close(context.Background()) })
	isOn := func() (on bool) {
		f.ok(db.QueryRow(f.Context(), "SELECT current_setting('fsync') = 'on' AND current_setting('synchronous_commit') = 'on'").Scan(&on))
		return on
	}
	if !isOn() {
		for _, statement := range []string{"ALTER SYSTEM SET fsync = on", "ALTER SYSTEM SET full_page_writes = on", "SELECT pg_reload_conf()"} {
			_, err := db.Exec(f.Context(), statement)
			f.ok(err)
		}
		f.poll("fsync", isOn)
	}
	return db
}

// barePace is the floor: a JetStream work queue on loopback, a consumer that
// answers at once, and a group commit of the answers, all in this process.
func (f *folder) barePace(db *pgx.Conn) pace {
	ctx := f.Context()
	s, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: f.dir, NoLog: true, NoSigs: true})
	f.ok(err)
	s.Start()
	defer s.Shutdown()
	connect := func() *nats.Conn {
		s.ReadyForConnections(patience)
		conn, err := nats.Connect(s.ClientURL())
		f.ok(err)
		f.Cleanup(conn.Close)
		return conn
	}
	issuer, worker := connect(), connect()
	js, err := jetstream.New(worker)
	f.ok(err)
	stream, err := js.CreateStream(ctx, jetstream.StreamConfig{Name: "bare", Retention: jetstream.WorkQueuePolicy, Storage: jetstream.MemoryStorage})
	f.ok(err)
	consumer, err := stream.CreateConsumer(ctx, jetstream.ConsumerConfig{Durable: "bare"})
	f.ok(err)
	consuming, err := consumer.Consume(func(msg jetstream.Msg) { _, _ = msg.Ack(), worker.Publish("answers", msg.Data()) })
	f.ok(err)
	defer consuming.Stop()
	answers := make(chan *nats.Msg, 1024)
	_, err = issuer.ChanSubscribe("answers", answers)
	f.ok(err)
	_, err = db.Exec(ctx, "CREATE TABLE bare (id bytea PRIMARY KEY)")
	f.ok(err)

	var issued, committed uint64
	secondsEach := func(count, inFlight uint64) float64 {
		began, end := time.Now(), issued+count
		for committed < end {
			for ; issued < min(committed+inFlight, end); issued++ {
				f.ok(issuer.Publish("bare", binary.BigEndian.AppendUint64(nil, issued)))
			}
			group := [][]byte{(<-answers).Data}
			for len(answers) > 0 {
				group = append(group, (<-answers).Data)
			}
			_, err := db.Exec(ctx, "INSERT INTO bare SELECT unnest($1::bytea[])", group)
			f.ok(err)
			committed += uint64(len(group))
		}
		return time.Since(began).Seconds() / float64(count)
	}
	return pace{1 / secondsEach(100_000, 512), secondsEach(2000, 1)}
}
