package dispatch

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sample"
)

// ticket names one issue of a batch.
type ticket struct {
	study         uuid.UUID
	series        Series
	span          sample.Range
	epoch, serial uint32
}

const (
	ticketBodySize      = 48
	ticketSignatureSize = 12
)

// encode signs the ticket for one pool, so that no other pool can answer it.
func (t ticket) encode(key []byte, pool protocol.Pool) string {
	body := make([]byte, 0, ticketBodySize+sha256.Size)
	body = append(append(body, t.study[:]...), t.series[:]...)
	for _, number := range []uint32{uint32(t.span.Start), uint32(t.span.End), t.epoch, t.serial} {
		body = binary.BigEndian.AppendUint32(body, number)
	}
	signer := hmac.New(sha256.New, key)
	signer.Write(body)
	signer.Write([]byte(pool))
	return base64.RawURLEncoding.EncodeToString(signer.Sum(body)[:ticketBodySize+ticketSignatureSize])
}

// parseTicket does not check the signature.
func parseTicket(encoded string) (ticket, bool) {
	body, err := base64.RawURLEncoding.DecodeString(encoded)
	if err != nil || len(body) != ticketBodySize+ticketSignatureSize {
		return ticket{}, false
	}
	number := func(i int) uint32 { return binary.BigEndian.Uint32(body[32+4*i:]) }
	return ticket{
		study: uuid.UUID(body[:16]), series: Series(body[16:32]),
		span: sample.Range{Start: int64(number(0)), End: int64(number(1))}, epoch: number(2), serial: number(3),
	}, true
}

// signedFor compares in constant time.
func (t ticket) signedFor(key []byte, pool protocol.Pool, encoded string) bool {
	return hmac.Equal([]byte(t.encode(key, pool)), []byte(encoded))
}
