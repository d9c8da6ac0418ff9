package saltgate

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"
)

func load(t *testing.T, name string, into any) {
	text, err := os.ReadFile("../../tests/vectors/" + name + ".json")
	if err == nil {
		err = json.Unmarshal(text, into)
	}
	if err != nil {
		t.Fatal(err)
	}
}

type vectorRequest struct {
	Method, Target, Body string
	Headers              [][2]string
}

func (v vectorRequest) build() *http.Request {
	request := httptest.NewRequest(v.Method, v.Target, strings.NewReader(v.Body))
	for _, pair := range v.Headers {
		if strings.EqualFold(pair[0], "Host") {
			request.Host = pair[1]
		} else {
			request.Header.Add(pair[0], pair[1])
		}
	}
	return request
}

func TestSignVectors(t *testing.T) {
	var vectors []struct {
		Name, Secret, App, Channel, Nonce, Path, Family, Signature string
		Scheme                                                     Scheme
		Algorithm                                                  Algorithm
		Time                                                       int64
		Request                                                    vectorRequest
		Added                                                      [][2]string `json:"added_headers"`
		Params                                                     [][2]any
		Text                                                       string `json:"string_to_sign"`
	}
	load(t, "sign", &vectors)
	ran := 0
	for _, v := range vectors {
		scheme, err := findScheme(Scheme(strings.TrimSuffix(string(v.Scheme), "-response")))
		if err != nil {
			continue
		}
		ran++
		k, _ := newKey(NewSecret(v.Secret), v.Algorithm)
		members, query := map[string]any{}, url.Values{}
		for _, pair := range v.Params {
			if members[pair[0].(string)] = pair[1]; pair[1] != nil {
				query.Add(pair[0].(string), fmt.Sprint(pair[1]))
			}
		}
		switch {
		case v.Scheme == RFC9421:
			signer := Signer{
				Scheme: v.Scheme, App: v.App, Secret: k.secret, Clock: at(v.Time * 1000),
				Nonce: func() string { return v.Nonce },
			}
			signed, err := signer.Sign(v.Request.build())
			if err != nil {
				t.Fatal(v.Name, err)
			}
			expect(t, v.Name, len(signed.Request.Header), len(v.Request.Headers)+len(v.Added))
			for _, pair := range v.Added {
				expect(t, v.Name, signed.Request.Header.Get(pair[0]), pair[1])
			}
		case v.Family == "php":
			// We never sign as PHP does, but must write the same text to verify it.
			if v.Scheme == AppID {
				members["appId"], members["nonce"], members["timestamp"] = v.App, v.Nonce, v.Time
			}
			body, _ := json.Marshal(members)
			read, _ := readJSON(string(body))
			expect(t, v.Name, php.write(read)+v.Secret, v.Text)
			expect(t, v.Name, k.digest(php.write(read), ""), v.Signature)
		case v.Scheme == "appid-response":
			members["sign"] = v.Signature
			body, _ := json.Marshal(members)
			expect(t, v.Name, scheme.isSignedResponse(body, k, members["nonce"].(string)), true)
		default:
			signer := Signer{
				Scheme: v.Scheme, App: v.App, Secret: k.secret, Channel: v.Channel, Algorithm: v.Algorithm,
				WithParams: v.Params != nil, Clock: at(v.Time * scheme.unit.Milliseconds()),
				Nonce: func() string { return v.Nonce },
			}
			sent := sign(t, signer, firstSet(v.Path, "/")+"?"+query.Encode()).Request
			fields := sent.URL.Query()
			expect(t, v.Name, sent.Header.Get("Sign-sign")+fields.Get("sign")+fields.Get("signature"), v.Signature)
		}
	}
	expect(t, "enough vectors ran", ran >= 19, true)
}

func TestVerifyVectors(t *testing.T) {
	var vectors []struct {
		Name, Expect string
		Now          int64
		App, Route   map[string]any
		Request      vectorRequest
	}
	load(t, "verify", &vectors)
	text := func(value any) string { found, _ := value.(string); return found }
	gatewaysAlone := map[string]bool{
		"no_route": true, "too_large": true, "path_not_permitted": true, "app_disabled": true, "app_expired": true,
	}
	ran := 0
	for _, v := range vectors {
		scheme := Scheme(text(v.Route["scheme"]))
		isAboutRouting := v.Route["path"] == "/**" && v.Expect == "ambiguous_request"
		needsEd25519 := v.App["public-key"] != nil && v.Expect == "ok"
		if _, err := findScheme(scheme); err != nil || gatewaysAlone[v.Expect] || isAboutRouting || needsEd25519 {
			continue
		}
		ran++
		apps := map[string]App{text(v.App["app-code"]): {
			[]Secret{NewSecret(text(v.App["secret-key"]))}, Algorithm(text(v.App["algorithm"])), text(v.App["channel-id"]),
		}}
		verifier := Verifier{
			Scheme: scheme, PathTemplate: text(v.Route["path"]), Clock: at(v.Now),
			WithParams: v.Route["with-params"] == true, Strict: v.Route["strict"] == true,
			NonceOptional: v.Route["single-use"] == false,
			FindApp:       func(_ context.Context, code string) (App, error) { return apps[code], nil },
		}
		request := v.Request.build()
		expect(t, v.Name, verdict(verifier.Verify(request)), v.Expect)
		body, _ := io.ReadAll(request.Body)
		expect(t, v.Name+": body", string(body), v.Request.Body)
	}
	expect(t, "enough vectors ran", ran >= 142, true)
}

func at(milliseconds int64) func() time.Time {
	return func() time.Time { return time.UnixMilli(milliseconds) }
}

func sign(t *testing.T, signer Signer, target string) *Signed {
	t.Helper()
	signed, err := signer.Sign(httptest.NewRequest(http.MethodGet, target, nil))
	if err != nil {
		t.Fatal(err)
	}
	return signed
}

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
