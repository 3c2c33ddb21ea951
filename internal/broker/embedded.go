package broker

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// StartPrivate starts a NATS server that only this process can reach.
func StartPrivate() (*Broker, error) {
	return startEmbedded(&server.Options{DontListen: true})
}

// ConnectInProcess opens another connection to the embedded server.
func (b *Broker) ConnectInProcess() (*nats.Conn, error) {
	return nats.Connect("", nats.InProcessServer(b.embedded), nats.MaxReconnects(-1), nats.ReconnectBufSize(-1))
}

func startEmbedded(options *server.Options) (*Broker, error) {
	// JetStream insists on a folder at start, and queues in memory never use it.
	// Removing it now means that a killed process leaves nothing behind.
	folder, err := os.MkdirTemp("", "zeroin-nats-")
	if err != nil {
		return nil, fmt.Errorf("cannot start NATS: %w; set TMPDIR to a writable folder", err)
	}
	defer os.RemoveAll(folder)
	options.JetStream, options.StoreDir = true, folder
	options.NoSigs, options.NoLog = true, true
	embedded, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("cannot start NATS: %w", err)
	}
	embedded.Start()
	b := &Broker{embedded: embedded}
	if !embedded.ReadyForConnections(10 * time.Second) {
		embedded.Shutdown()
		return nil, errors.New("the embedded NATS server did not start")
	}
	if b.Conn, err = b.ConnectInProcess(); err != nil {
		embedded.Shutdown()
		return nil, fmt.Errorf("cannot reach the embedded NATS server: %w", err)
	}
	return b, nil
}
