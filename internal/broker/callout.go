package broker

import (
	"crypto/rand"
	"fmt"
	mathrand "math/rand/v2"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// A pass lasts between these times, so a revoked worker is out within a minute
// and workers do not all reconnect together.
const (
	shortestPass = 40 * time.Second
	longestPass  = 55 * time.Second
)

const calloutAccount = "ZEROIN"

// answerCallout subscribes without a queue group, so that a frozen coordinator
// cannot swallow requests.
func answerCallout(conn *nats.Conn, issuer nkeys.KeyPair, gate Gate) error {
	busy := make(chan struct{}, 8)
	_, err := conn.Subscribe("$SYS.REQ.USER.AUTH", func(msg *nats.Msg) {
		busy <- struct{}{}
		go func() {
			defer func() { <-busy }()
			// A request that gets no answer is a refusal.
			if answer, err := calloutAnswer(string(msg.Data), issuer, gate); err == nil {
				_ = msg.Respond([]byte(answer))
			}
		}()
	})
	return err
}

func calloutAnswer(encoded string, issuer nkeys.KeyPair, gate Gate) (string, error) {
	request, err := jwt.DecodeAuthorizationRequestClaims(encoded)
	if err != nil {
		return "", err
	}
	answer := jwt.NewAuthorizationResponseClaims(request.UserNkey)
	if answer == nil {
		return "", fmt.Errorf("request %s names no user", request.ID)
	}
	answer.Audience = request.Server.ID
	pass, ok := gate(request.ConnectOptions.Token)
	if !ok {
		answer.Error = "not a worker's token"
		return answer.Encode(issuer)
	}
	user := jwt.NewUserClaims(request.UserNkey)
	user.Name, user.Audience = pass.Token, calloutAccount
	user.Expires = time.Now().Add(shortestPass + mathrand.N(longestPass-shortestPass)).Unix()
	user.Pub.Allow, user.Sub.Allow = pass.mayPublish(), pass.maySubscribe()
	if answer.Jwt, err = user.Encode(issuer); err != nil {
		return "", err
	}
	return answer.Encode(issuer)
}

// CalloutSetup is a new set of credentials for auth callout.
type CalloutSetup struct {
	// ServerConfig is for a NATS server's configuration to include.
	ServerConfig           string
	User, Password, Issuer string
}

// NewCalloutSetup makes fresh credentials.
func NewCalloutSetup() (CalloutSetup, error) {
	issuer, err := nkeys.CreateAccount()
	if err != nil {
		return CalloutSetup{}, err
	}
	public, err := issuer.PublicKey()
	if err != nil {
		return CalloutSetup{}, err
	}
	seed, err := issuer.Seed()
	setup := CalloutSetup{User: coordinatorUser, Password: "p" + rand.Text(), Issuer: string(seed)}
	setup.ServerConfig = fmt.Sprintf(`# The coordinator has a password. It decides about everyone else.
accounts {
  %[1]s { jetstream: enabled, users: [{user: %[2]q, password: %[3]q}] }
}
authorization {
  timeout: 5
  auth_callout { issuer: %[4]q, account: %[1]s, auth_users: [%[2]q] }
}
`, calloutAccount, setup.User, setup.Password, public)
	return setup, err
}
