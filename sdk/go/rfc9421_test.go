package saltgate

import (
	"context"
	"encoding/base64"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func messageVerifier(secret string) *Verifier {
	return &Verifier{Scheme: RFC9421, FindApp: func(context.Context, string) (App, error) {
		return App{Secrets: []Secret{NewSecret(secret)}}, nil
	}}
}

func TestRFC9421AppendixB25(t *testing.T) {
	secret, _ := base64.StdEncoding.DecodeString(
		"uzvJfB4u3N0Jy4T7NZ75MDVcr8zSTInedJtkgcu46YW4XByzNJjxBdtjUkdJPBtbmHhIDi6pcl8jsasjlTMtDQ==")
	request := httptest.NewRequest("POST", "https://example.com/foo?param=Value&Pet=dog", nil)
	request.Header.Set("Date", "Tue, 20 Apr 2021 02:07:55 GMT")
	request.Header.Set("Content-Type", "application/json")
	mac := newMessage(request, nil).mac(NewSecret(string(secret)), []string{"date", "@authority", "content-type"},
		`("date" "@authority" "content-type");created=1618884473;keyid="test-shared-secret"`, "https")
	expect(t, "HMAC", base64.StdEncoding.EncodeToString(mac), "pxcQw6G3AjtMBQjwo8XzkZf/bws5LelbaMk5rGIGtE8=")
}

func TestRFC9421OverTheWire(t *testing.T) {
	verifier, verdicts := messageVerifier("key"), make(chan string, 1)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, request *http.Request) {
		verdicts <- verdict(verifier.Verify(request)) + " " + verdict(verifier.Verify(request))
	}))
	defer server.Close()
	signer := Signer{Scheme: RFC9421, App: `a"b`, Secret: NewSecret("key")}
	for _, target := range []string{"", "/a?", "/{杭 州}/%7e?q=a+b"} {
		response, err := signer.Client().Post(server.URL+target, " text/csv ", strings.NewReader("1,2"))
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		expect(t, target, <-verdicts, "ok replayed")
	}
}

func TestRFC9421RefusesBadInput(t *testing.T) {
	for _, input := range []string{`sig1=%"a"`, `sig1=();tag=%"`, `sig1=();created=@`, `sig1=();created=-`, `sig1=("`} {
		request := httptest.NewRequest("GET", "/", nil)
		request.Header.Set("Signature-Input", input)
		request.Header.Set("Signature", "sig1=:AAAA:")
		expect(t, input, verdict(messageVerifier("key").Verify(request)), "malformed_request")
	}
	for _, nonce := range []string{"", "é", "a\nb", strings.Repeat("n", 129)} {
		signer := Signer{Scheme: RFC9421, App: "app", Secret: NewSecret("key"), Nonce: func() string { return nonce }}
		_, err := signer.Sign(httptest.NewRequest("GET", "/", nil))
		expect(t, nonce, verdict("", err), "bad_options")
	}
}

func TestRFC9421StrictWantsTheContentType(t *testing.T) {
	signer := Signer{Scheme: RFC9421, App: "app", Secret: NewSecret("key")}
	for strict, want := range map[bool]string{false: "ok", true: "unsigned_content"} {
		signed, _ := signer.Sign(httptest.NewRequest("POST", "/", strings.NewReader("{}")))
		signed.Request.Header.Set("Content-Type", "application/json")
		verifier := messageVerifier("key")
		verifier.Strict = strict
		expect(t, "type added", verdict(verifier.Verify(signed.Request)), want)
	}
}
