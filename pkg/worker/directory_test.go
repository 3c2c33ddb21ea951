package worker

import (
	"crypto/tls"
	"testing"
)

func TestAddressWithoutSchemeUsesTLSWhereItIsMeant(t *testing.T) {
	for _, c := range []struct {
		address string
		tls     *tls.Config
		want    string
	}{
		{"127.0.0.1:8080", nil, "http://127.0.0.1:8080"},
		{"127.0.0.1:8080", &tls.Config{}, "https://127.0.0.1:8080"},
		{"127.0.0.1:443", nil, "https://127.0.0.1:443"},
		{"http://127.0.0.1:8080", &tls.Config{}, "http://127.0.0.1:8080"},
	} {
		d, err := newDirectory(Server{URLs: []string{c.address}, Token: "token", TLS: c.tls})
		if err != nil {
			t.Fatal(err)
		}
		if got := d.urls[0].String(); got != c.want {
			t.Errorf("%s became %s, want %s", c.address, got, c.want)
		}
	}
}
