package broker

import (
	"crypto/subtle"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// Gate decides whether a secret is a worker's token.
type Gate func(secret string) (pass Pass, ok bool)

// Pass admits a worker to one pool.
type Pass struct {
	// Token is the token's ID, which NATS knows as the user's name.
	Token string
	Pool  protocol.Pool
}

// mayPublish lets a worker pull and acknowledge its pool's batches, and answer
// them. It has no other part of the JetStream API, since a consumer of its own
// making could deliver anything.
func (p Pass) mayPublish() []string {
	stream := p.Pool.WorkQueue()
	return []string{
		p.Pool.Results(), p.Pool.Heartbeats(), p.Pool.Pull("*"),
		"$JS.ACK." + stream + ".>", "$JS.ACK.*.*." + stream + ".>",
	}
}

func (p Pass) maySubscribe() []string { return []string{p.Pool.Inbox(">")} }

// doorman applies a gate on the embedded server.
type doorman struct {
	gate   Gate
	secret string
}

const coordinatorUser = "coordinator"

func (d doorman) Check(client server.ClientAuthentication) bool {
	secret := client.GetOpts().Token
	if client.Kind() != server.CLIENT {
		return false
	}
	if subtle.ConstantTimeCompare([]byte(secret), []byte(d.secret)) == 1 {
		client.RegisterUser(&server.User{Username: coordinatorUser})
		return true
	}
	pass, ok := d.gate(secret)
	if ok {
		client.RegisterUser(&server.User{Username: pass.Token, Permissions: &server.Permissions{
			Publish:   &server.SubjectPermission{Allow: pass.mayPublish()},
			Subscribe: &server.SubjectPermission{Allow: pass.maySubscribe()},
		}})
	}
	return ok
}

// Expel disconnects from the embedded server the workers of revoked tokens. On
// an external server their passes expire instead.
func (b *Broker) Expel(revoked []string) {
	if b.embedded == nil {
		return
	}
	for _, token := range revoked {
		found, err := b.embedded.Connz(&server.ConnzOptions{User: token, Limit: server.DEFAULT_MAX_CONNECTIONS})
		if err != nil {
			continue
		}
		for _, conn := range found.Conns {
			// It may have gone by itself meanwhile.
			_ = b.embedded.DisconnectClientByID(conn.Cid)
		}
	}
}
