package server_test

import (
	"bufio"
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func TestASubscriptionOverTLSOutlastsTheTimeouts(t *testing.T) {
	plain := start(t, nil)
	// httptest has a certificate for 127.0.0.1, and a client that trusts it.
	lender := httptest.NewUnstartedServer(nil)
	lender.EnableHTTP2 = true
	lender.StartTLS()
	lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	check(t, err)
	save := func(kind string, bytes []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		check(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: bytes}), 0o600))
		return path
	}
	const timeout = time.Second
	s := servertest.Start(t, servertest.Options{DatabaseURL: plain.DatabaseURL, Configure: func(c *server.Config) {
		c.TLSCert, c.TLSKey = save("CERTIFICATE", lender.Certificate().Raw), save("PRIVATE KEY", key)
		c.Limits.RequestTimeout, c.Limits.WriteTimeout = timeout, timeout
	}})

	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+"/graphql?query="+url.QueryEscape(liveFeed), nil)
	check(t, err)
	request.Header = s.Admin().With("Accept", "text/event-stream").Header
	response, err := lender.Client().Do(request)
	check(t, err)
	defer response.Body.Close()
	if response.ProtoMajor != 2 {
		t.Errorf("got %s", response.Proto)
	}
	time.Sleep(2 * timeout)
	submit(plain.As(plain.TokenFor("author")), "secure", "text")
	stream{t, response, bufio.NewReader(response.Body)}.want("next", "secure")
}

func TestPlainStreamsOutlastTheTimeouts(t *testing.T) {
	const timeout = time.Second
	patient := start(t, nil)
	s := servertest.Start(t, servertest.Options{DatabaseURL: patient.DatabaseURL, Configure: func(c *server.Config) {
		c.Limits.RequestTimeout, c.Limits.WriteTimeout = timeout, timeout
	}})
	socket, stream := connect(t, s, servertest.AdminToken), listen(t, s.Admin(), liveFeed)
	socket.follow("1", liveFeed)
	time.Sleep(2 * timeout)
	submit(patient.As(patient.TokenFor("author")), "late", "text")
	socket.want("next", "1", "late")
	stream.want("next", "late")
}
