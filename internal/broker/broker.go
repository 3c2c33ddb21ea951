// Package broker runs or reaches NATS and keeps the pools' work queues.
package broker

import (
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// Broker is the coordinator's connection to NATS.
type Broker struct {
	Conn *nats.Conn
	// ForWorkers tells workers how to connect. It lacks the pool.
	ForWorkers protocol.Connection
	embedded   *server.Server
	// secret admits this process to the embedded server.
	secret string
}

// Close ends the connection, and the server if it is embedded.
func (b *Broker) Close() {
	b.Conn.Close()
	if b.embedded != nil {
		b.embedded.Shutdown()
		b.embedded.WaitForShutdown()
	}
}
