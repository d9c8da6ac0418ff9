package saltgate

import (
	"bytes"
	"crypto/rand"
	"encoding/hex"
	"io"
	"net/http"
	"strconv"
	"time"
)

// Signer signs one app's requests. Only App and Secret are required. Goroutines may share it.
type Signer struct {
	Scheme Scheme
	App    string
	Secret Secret
	// Channel defaults to App.
	Channel string
	// Algorithm defaults to the scheme's own. RFC9421 always uses HMACSHA256.
	Algorithm Algorithm
	// WithParams and PathTemplate (such as "/api/orders/{id}") describe a Header route.
	WithParams   bool
	PathTemplate string
	// UnsignedResponses is for an AppID route with "sign-response: false".
	UnsignedResponses bool
	Clock             func() time.Time
	Nonce             func() string
}

// Signed is a request that is ready to be sent, once.
type Signed struct {
	Request          *http.Request
	isSignedResponse func(body []byte) bool
}

// Sign reads and closes the request's body, and gives a signed copy of the request.
func (s *Signer) Sign(request *http.Request) (*Signed, error) {
	body, err := drain(request.Body)
	if err != nil {
		return nil, err
	}
	if s.App == "" || s.Secret.reveal() == "" {
		return nil, refuse("bad_options", "The app or the secret is empty; give both.")
	}
	scheme, err := findScheme(s.Scheme)
	if err != nil {
		return nil, err
	}
	with := signing{route: route{withParams: s.WithParams, template: s.PathTemplate}, app: s.App, channel: firstSet(s.Channel, s.App)}
	if with.key, err = newKey(s.Secret, firstSet(s.Algorithm, scheme.algorithm(with.route))); err != nil {
		return nil, err
	}
	if with.nonce, err = s.nonce(); err != nil {
		return nil, err
	}
	with.time = strconv.FormatInt(now(s.Clock).UnixMilli()/scheme.unit.Milliseconds(), 10)

	signed := &Signed{Request: withBody(request, body)}
	if err := scheme.sign(newMessage(signed.Request, body), with); err != nil {
		return nil, err
	}
	if scheme.isSignedResponse != nil && !s.UnsignedResponses {
		signed.isSignedResponse = func(body []byte) bool { return scheme.isSignedResponse(body, with.key, with.nonce) }
	}
	return signed, nil
}

func (s *Signer) nonce() (string, error) {
	if s.Nonce != nil {
		return s.Nonce(), nil
	}
	random := make([]byte, 16)
	_, err := rand.Read(random)
	return hex.EncodeToString(random), err
}

func drain(body io.ReadCloser) ([]byte, error) {
	if body == nil {
		return nil, nil
	}
	defer body.Close()
	return io.ReadAll(body)
}

func replay(body []byte) io.ReadCloser {
	if len(body) == 0 {
		return http.NoBody
	}
	return io.NopCloser(bytes.NewReader(body))
}

func withBody(request *http.Request, body []byte) *http.Request {
	clone := request.Clone(request.Context())
	if clone.Header == nil {
		clone.Header = http.Header{}
	}
	clone.Body, clone.ContentLength = replay(body), int64(len(body))
	clone.GetBody = func() (io.ReadCloser, error) { return replay(body), nil }
	return clone
}
