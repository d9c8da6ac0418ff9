package saltgate

import (
	"encoding/json"
	"io"
	"net/http"
)

// Transport is an http.RoundTripper that signs requests and checks responses.
type Transport struct {
	Signer *Signer
	// Base defaults to http.DefaultTransport.
	Base http.RoundTripper
}

// Client gives a client that signs every request, and hands redirects back unfollowed.
func (s *Signer) Client() *http.Client {
	return &http.Client{
		Transport:     &Transport{Signer: s},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// RoundTrip gives an *Error for a gateway's refusal, a badly signed response, or a request that
// follows a redirect: whoever answers must not choose what is signed, or who gets it.
func (t *Transport) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.Response != nil {
		if request.Body != nil {
			request.Body.Close()
		}
		return nil, refuse("redirected", "A redirect is never signed; call the final URL.")
	}
	signed, err := t.Signer.Sign(request)
	if err != nil {
		return nil, err
	}
	base := t.Base
	if base == nil {
		base = http.DefaultTransport
	}
	response, err := base.RoundTrip(signed.Request)
	if err != nil {
		return nil, err
	}
	if err := signed.Check(response); err != nil {
		response.Body.Close()
		return nil, err
	}
	return response, nil
}

// Check gives an *Error for a gateway's refusal, and for a 2xx whose body should be signed and
// is not. A response that passes can still be read.
func (s *Signed) Check(response *http.Response) error {
	if name := response.Header.Get("X-Sign-Error"); name != "" {
		var refusal struct{ Message string }
		// The name is enough where the body is absent, as after HEAD.
		_ = json.NewDecoder(io.LimitReader(response.Body, 1<<16)).Decode(&refusal)
		return &Error{Name: name, Status: response.StatusCode, Message: firstSet(refusal.Message, "The gateway refused.")}
	}
	if s.isSignedResponse == nil || response.StatusCode/100 != 2 {
		return nil
	}
	body, err := drain(response.Body)
	if err != nil {
		return err
	}
	response.Body = replay(body)
	if len(body) > 0 && !s.isSignedResponse(body) {
		return refuse("bad_response",
			"The response is not properly signed. If the route has sign-response: false, set UnsignedResponses.")
	}
	return nil
}
