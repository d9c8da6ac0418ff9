package saltgate

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

const start = 1767225600000

var secret = NewSecret("s3cr3t")

func verdict[T any](_ T, err error) string {
	if refusal := new(Error); errors.As(err, &refusal) {
		return refusal.Name
	} else if err != nil {
		return err.Error()
	}
	return "ok"
}

func signerOf(scheme Scheme) Signer {
	return Signer{Scheme: scheme, App: "app1", Secret: secret, WithParams: true, Clock: at(start)}
}

func verifierOf(scheme Scheme, now int64) *Verifier {
	apps := map[string]App{"app1": {Secrets: []Secret{NewSecret("older"), secret}}}
	return &Verifier{
		Scheme: scheme, WithParams: true, SingleUse: true, Clock: at(now),
		FindApp: func(_ context.Context, code string) (App, error) { return apps[code], nil },
	}
}

func TestWindowEdgesAndReplays(t *testing.T) {
	for scheme, window := range map[Scheme][2]int64{Header: {60e3, 1800e3}, AppID: {300e3, 300e3}, AccessKey: {300e3, 300e3}} {
		request := sign(t, signerOf(scheme), "/a?b=1").Request
		expect(t, "early", verdict(verifierOf(scheme, start-window[0]-1).Verify(request)), "not_yet_valid")
		expect(t, "late", verdict(verifierOf(scheme, start+window[1]+1).Verify(request)), "expired")
		for _, edge := range []int64{start - window[0], start + window[1]} {
			verifier := verifierOf(scheme, edge)
			app, err := verifier.Verify(request)
			expect(t, "edge", app+" "+verdict(app, err), "app1 ok")
			expect(t, "again", verdict(verifier.Verify(request)), "replayed")
		}
	}
}

func TestASignatureThatHeldIsSpentByItsRefusal(t *testing.T) {
	verifier, request := verifierOf(AppID, start), sign(t, signerOf(AppID), "/a?memo=x%26money%3D9").Request
	verifier.Strict = true
	expect(t, "one field", verdict(verifier.Verify(request)), "unsigned_content")
	expect(t, "again", verdict(verifier.Verify(request)), "unsigned_content")
	cut := strings.Replace(request.URL.RequestURI(), "%26money%3D", "&money=", 1)
	expect(t, "two fields", verdict(verifier.Verify(httptest.NewRequest("GET", cut, nil))), "replayed")
}

type brokenStore struct{}

func (brokenStore) Claim(context.Context, string, time.Time) (bool, error) {
	return true, errors.New("down")
}

func TestVerifierFailsClosed(t *testing.T) {
	verifier, request := verifierOf(AccessKey, start), sign(t, signerOf(AccessKey), "/").Request
	verifier.Nonces, verifier.MaxBody = brokenStore{}, 1
	expect(t, "store", verdict(verifier.Verify(request)), "unavailable")
	expect(t, "size", verdict(verifier.Verify(httptest.NewRequest("POST", "/", strings.NewReader("ab")))), "too_large")

	empty, _ := newKey(Secret{}, MD5)
	query := fmt.Sprint("AccessKeyId=x&channelId=x&nonce=n&timestamp=", int64(start))
	request.URL.RawQuery = query + "&signature=" + empty.digest(query+"&key=", "")
	expect(t, "empty secret", verdict(verifier.Verify(request)), "bad_signature")
}

func TestMemoryStoreForgetsOnlyTheExpired(t *testing.T) {
	store := MemoryStore{}
	claim := func(key string, now, expires int64) bool {
		store.Clock = at(now)
		free, _ := store.Claim(context.Background(), key, time.UnixMilli(expires))
		return free
	}
	claim("kept", 0, 5000)
	for now := int64(0); now < 5000; now++ {
		claim(fmt.Sprint(now), now, now)
	}
	expect(t, "swept", len(store.expiry) < 2000, true)
	expect(t, "live", claim("kept", 5000, 9000), false)
	expect(t, "expired", claim("kept", 5001, 9000), true)
}

func TestSignerRefusesWhatTheGatewayWould(t *testing.T) {
	signer := signerOf(AppID)
	for _, c := range [][4]string{
		{"/?a=%zz", "", "", "malformed_request"},
		{"/?nonce=1", "", "", "ambiguous_request"},
		{"/?a=1", formType, "a=2", "ambiguous_request"},
		{"/", "", `{"a":"\ud83d"}`, "malformed_request"},
		{"/", "", `{"a":"\\ud83d \ud83d\ude00","b":1e999}`, "ok"},
		{"/", multipartType + "; boundary=b", "--b\r\n\r\n--b--", "malformed_request"},
		{"/", "text/xml", "<a/>", "unsupported_body"},
	} {
		request := httptest.NewRequest("POST", c[0], strings.NewReader(c[2]))
		request.Header.Set("Content-Type", c[1])
		expect(t, fmt.Sprint(c), verdict(signer.Sign(request)), c[3])
	}
}

func TestClientChecksResponsesAndSignsNoRedirect(t *testing.T) {
	k, _ := newKey(secret, MD5)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/moved":
			http.Redirect(w, r, "/n1", http.StatusFound)
		case "/unsigned":
			fmt.Fprint(w, `{"code":0,"nonce":"n1"}`)
		default:
			nonce := r.URL.Path[1:]
			fmt.Fprintf(w, `{"code":0,"nonce":%q,"sign":%q}`, nonce, k.digest("code=0&nonce="+nonce, ""))
		}
	}))
	defer server.Close()
	signer := signerOf(AppID)
	signer.Nonce = func() string { return "n1" }
	client := http.Client{Transport: &Transport{Signer: &signer}}
	for path, want := range map[string]string{"/n1": "ok", "/n2": "bad_response", "/unsigned": "bad_response", "/moved": "redirected"} {
		expect(t, path, verdict(client.Get(server.URL+path)), want)
	}
	signer.UnsignedResponses = true
	expect(t, "unchecked", verdict(client.Get(server.URL+"/unsigned")), "ok")
}

func TestPublishedSM3Values(t *testing.T) {
	k, _ := newKey(Secret{}, SM3)
	expect(t, "one block", k.digest("abc", ""), "66c7f0f462eeedd9d1f2d46bdc10e4e24167c4875cf2f7a2297da02b8f4ba8e0")
	expect(t, "two blocks", k.digest(strings.Repeat("abcd", 16), ""), "debe9ff92275b8a138604889c18e5a4d6fdb70e5387e5765293dcba39c0c5732")
}

func TestJavaNumbers(t *testing.T) {
	for sent, want := range map[string]string{"100.50": "100.5", "1e2": "100.0", "0.0001": "1.0E-4", "0.0010": "0.001", "12345678.9": "1.23456789E7", "-0.00": "-0.0", "10": "10"} {
		expect(t, sent, javaNumber(sent), want)
	}
}

func TestSecretsAreNotPrinted(t *testing.T) {
	held := struct{ signer Signer }{signerOf(AppID)}
	expect(t, "shown", strings.Contains(fmt.Sprintf("%v %#v %+v", held, held, held.signer), "s3cr3t"), false)
}
