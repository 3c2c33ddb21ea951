package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// transferTimeout is a little longer than a server allows an export or import.
const transferTimeout = 31 * time.Minute

// patient returns the client with time enough to move a whole study.
func (c *Client) patient() *Client {
	slow := *c.http
	slow.Timeout = transferTimeout
	return &Client{server: c.server, token: c.token, http: &slow}
}

// Export copies a study to w in the named format: csv, points or archive.
func (c *Client) Export(ctx context.Context, id uuid.UUID, format string, w io.Writer) error {
	request, err := c.request(ctx, http.MethodGet, "/studies/"+id.String()+"/export?format="+url.QueryEscape(format), nil)
	if err != nil {
		return err
	}
	request.Header.Set("Accept", "*/*")
	response, err := c.patient().http.Do(request)
	if err != nil {
		return c.explain(ctx, err)
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		problem, _ := io.ReadAll(io.LimitReader(response.Body, maxResponseBytes)) // The status is enough.
		return c.refusal(response, problem)
	}
	if _, err = io.Copy(w, response.Body); errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the export from %s was cut off; try again", c.server)
	}
	return err
}

// Import stores an archive of size bytes as a new study of the token's tenant.
func (c *Client) Import(ctx context.Context, archive io.Reader, size int64) (protocol.Study, error) {
	request, err := c.request(ctx, http.MethodPost, "/imports", nil)
	if err != nil {
		return protocol.Study{}, err
	}
	request.Body, request.GetBody, request.ContentLength = io.NopCloser(archive), nil, size
	request.Header.Set("Content-Type", "application/gzip")
	// A refused token is then heard of before the upload, rather than as a broken connection.
	request.Header.Set("Expect", "100-continue")
	return send[protocol.Study](c.patient(), request)
}
