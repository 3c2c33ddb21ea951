package protocol

import (
	"time"

	"github.com/google/uuid"
)

// Role says what a token may do.
type Role string

// The roles of tokens.
const (
	// RoleAdmin manages tenants and tokens, and sees every study.
	RoleAdmin Role = "admin"
	// RoleUser submits and controls one tenant's studies.
	RoleUser Role = "user"
	// RoleWorker runs the batches of one tenant, or without a tenant of all.
	RoleWorker Role = "worker"
)

// Tenant is a group whose studies are kept apart from those of others.
type Tenant struct {
	Name string `json:"name"`
	// Weight is the tenant's share of the shared pool, relative to the others.
	Weight float64 `json:"weight"`
	// MaxSlots and MaxReplications are quotas, and 0 is none.
	MaxSlots        int   `json:"max_slots"`
	MaxReplications int64 `json:"max_replications"`
	// Replications and SlotSeconds total all its studies, deleted ones too.
	Replications int64   `json:"replications"`
	SlotSeconds  float64 `json:"slot_seconds"`
	// Token is a first user token. It is shown only when the tenant is added.
	Token string `json:"token,omitempty"`
}

// TenantSettings changes the fields of a tenant that are not nil.
type TenantSettings struct {
	Weight          *float64 `json:"weight,omitempty"`
	MaxSlots        *int     `json:"max_slots,omitempty"`
	MaxReplications *int64   `json:"max_replications,omitempty"`
}

// Token describes a secret that admits its holder.
type Token struct {
	ID   uuid.UUID `json:"id"`
	Role Role      `json:"role"`
	// Tenant is empty for the admin, and for a worker of the shared pool.
	Tenant    string    `json:"tenant"`
	CreatedAt time.Time `json:"created_at"`
	// Token is the secret. It is shown only when it is made.
	Token string `json:"token,omitempty"`
}

// Worker is a worker as its last heartbeat described it.
type Worker struct {
	// ID is the start of the name under which the worker logs.
	ID   string `json:"id"`
	Host string `json:"host"`
	// Tenant is empty in the shared pool.
	Tenant     string    `json:"tenant"`
	Slots      int       `json:"slots"`
	Busy       int       `json:"busy"`
	Simulators []string  `json:"simulators"`
	JoinedAt   time.Time `json:"joined_at"`
}

// Connection tells a worker how to reach its pool.
type Connection struct {
	// Version is the coordinator's protocol version.
	Version int  `json:"version"`
	Pool    Pool `json:"pool"`
	// NATS lists the URLs of the NATS servers. One without a host stands for
	// the host that gave this answer.
	NATS []string `json:"nats"`
	// SendToken says that NATS admits the worker by its token.
	SendToken bool `json:"send_token"`
}

// Problem is the body of every HTTP response that reports an error.
type Problem struct {
	Error string `json:"error"`
}
