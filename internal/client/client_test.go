package client

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func workersError(ctx context.Context, server string, config *tls.Config) error {
	c, err := New(server, "secret", config)
	if err == nil {
		_, err = c.Workers(ctx)
	}
	return err
}

func wantError(t *testing.T, err error, phrase string, transient bool) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), phrase) || strings.Contains(err.Error(), "secret") || Transient(err) != transient {
		t.Errorf("got %v (transient: %v), want %q (transient: %v)", err, Transient(err), phrase, transient)
	}
}

func answering(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func TestServerAndTokenAreChecked(t *testing.T) {
	for given, want := range map[string]string{
		"lab:8080": "http://lab:8080", "lab:443": "https://lab:443", "[::1]:80/": "http://[::1]:80", "https://lab/zeroin/": "https://lab/zeroin",
	} {
		if got, err := serverURL(given, false); got != want {
			t.Errorf("%s gives %q, %v; want %s", given, got, err, want)
		}
	}
	for _, server := range []string{"", "nats://lab", "http://", "lab:port", "http://me:secret@lab", "lab?x"} {
		_, err := New(server, "secret", nil)
		wantError(t, err, "--server", false)
	}
	for _, token := range []string{"", "secret\nmore"} {
		_, err := New("lab", token, nil)
		wantError(t, err, "ZEROIN_TOKEN", false)
	}
}

func TestAnswersAreExplained(t *testing.T) {
	for _, c := range []struct {
		status       int
		body, phrase string
		transient    bool
	}{
		{403, `{"error":"over quota"}`, "over quota", false},
		{503, `{"error":"away"}`, "away", true},
		{502, "<html>", "502 Bad Gateway", true},
		{200, "<html>", "check --server", false},
		{200, strings.Repeat(" ", maxResponseBytes+1), "larger than 64 MiB", false},
	} {
		wantError(t, workersError(t.Context(), serve(t, answering(c.status, c.body)), nil), c.phrase, c.transient)
	}
}

func TestRedirectIsNotFollowed(t *testing.T) {
	elsewhere := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("the redirect was followed") })
	server := serve(t, http.RedirectHandler(elsewhere, http.StatusTemporaryRedirect).ServeHTTP)
	wantError(t, workersError(t.Context(), server, nil), elsewhere, false)
}

func TestSilentServerIsTransientAndCancellingIsNot(t *testing.T) {
	server := serve(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	c, err := New(server, "secret", nil)
	if err != nil {
		t.Fatal(err)
	}
	c.http.Timeout /= 1000
	_, err = c.Workers(t.Context())
	wantError(t, err, "coordinator is running", true)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := workersError(ctx, server, nil); !errors.Is(err, context.Canceled) || Transient(err) {
		t.Errorf("got %v, want a plain cancellation", err)
	}
}

func TestTLSMistakesNameTheNextStep(t *testing.T) {
	server := httptest.NewUnstartedServer(answering(200, "[]"))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	ctx, address := t.Context(), server.Listener.Addr().String()
	trust := &tls.Config{RootCAs: x509.NewCertPool()}
	wantError(t, workersError(ctx, server.URL, trust), "with --ca", false)
	wantError(t, workersError(ctx, address, nil), "https://", false)
	wantError(t, workersError(ctx, strings.TrimPrefix(serve(t, answering(200, "[]")), "http://"), trust), "does not use TLS", false)
	trust.RootCAs.AddCert(server.Certificate())
	if err := workersError(ctx, address, trust); err != nil {
		t.Error(err)
	}
}
