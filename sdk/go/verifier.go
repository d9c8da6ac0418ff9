package saltgate

import (
	"context"
	"errors"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// App is what a Verifier knows of a caller.
type App struct {
	// Any of the Secrets may have signed.
	Secrets []Secret
	// Algorithm applies to AppID and AccessKey.
	Algorithm Algorithm
	// Channel defaults to the app's code.
	Channel string
}

// Verifier checks one route's requests. Only FindApp is required. Goroutines may share it;
// do not copy or change it once it is in use.
type Verifier struct {
	Scheme Scheme
	// FindApp gives the zero App for an unknown code.
	FindApp func(ctx context.Context, code string) (App, error)
	// Algorithm applies where the app does not decide. It defaults to the scheme's own.
	Algorithm Algorithm
	// WithParams, PathTemplate and SingleUse describe a Header route.
	WithParams   bool
	PathTemplate string
	SingleUse    bool
	// NonceOptional is for an RFC9421 route with "single-use: false".
	NonceOptional bool
	// Strict refuses content that the signature does not cover.
	Strict bool
	// TTL is how old a request may be. Verifiers that share a store need the same.
	TTL time.Duration
	// MaxBody defaults to 8 MiB.
	MaxBody int64
	Clock   func() time.Time
	// Nonces defaults to a MemoryStore.
	Nonces NonceStore

	once  sync.Once
	store NonceStore
}

var timestamp = regexp.MustCompile(`^(0|[1-9]\d{0,17})$`)

// Verify gives the verified app's code, or an *Error. The body can be read again afterwards.
func (v *Verifier) Verify(request *http.Request) (string, error) {
	scheme, err := findScheme(v.Scheme)
	if err != nil {
		return "", err
	}
	if v.FindApp == nil || v.TTL < 0 || v.MaxBody < 0 {
		return "", refuse("bad_options", "Give FindApp, and no negative TTL or MaxBody.")
	}
	body, err := v.readBody(request)
	if err != nil {
		return "", err
	}
	o, err := scheme.read(newMessage(request, body), v.route())
	if err != nil {
		return "", err
	}
	expires, err := v.checkTime(scheme, o.time)
	if err != nil {
		return "", err
	}
	if o.deadline != nil && now(v.Clock).After(*o.deadline) {
		return "", refuse("expired", "The time in expires has passed; sign afresh.")
	}
	if o.outOfScope != nil {
		return "", o.outOfScope
	}
	ctx := request.Context()
	if err := v.checkSignature(ctx, scheme, o); err != nil {
		// The signature held, so it is spent, lest a changed copy pass.
		if refusal := new(Error); errors.As(err, &refusal) &&
			(refusal.Name == "unsigned_content" || refusal.Name == "channel_mismatch") {
			_ = v.spend(ctx, scheme, o, expires)
		}
		return "", err
	}
	if err := v.spend(ctx, scheme, o, expires); err != nil {
		return "", err
	}
	return o.app, nil
}

func (v *Verifier) spend(ctx context.Context, scheme *scheme, o offer, expires time.Time) (err error) {
	if scheme.claimsSignature || v.SingleUse && o.nonce == "" {
		err = v.claim(ctx, "signature:"+rfc3986(o.app)+":"+strings.ToLower(o.signature), expires)
	}
	if err == nil && o.nonce != "" {
		err = v.claim(ctx, "nonce:"+rfc3986(o.app)+":"+rfc3986(o.nonce), expires)
	}
	return err
}

func (v *Verifier) route() route { return route{v.WithParams, v.PathTemplate, v.NonceOptional} }

func (v *Verifier) readBody(request *http.Request) ([]byte, error) {
	if request.Body == nil {
		return nil, nil
	}
	limit := v.MaxBody
	if limit == 0 {
		limit = 8 << 20
	}
	body, err := drain(http.MaxBytesReader(nil, request.Body, limit))
	if tooLarge := new(http.MaxBytesError); errors.As(err, &tooLarge) {
		return nil, refuse("too_large", "The body is over %d bytes; send less, or raise MaxBody.", tooLarge.Limit)
	} else if err != nil {
		return nil, refuse("malformed_request", "The body broke off; send it whole.")
	}
	request.Body = replay(body)
	return body, nil
}

func (v *Verifier) checkTime(scheme *scheme, text string) (expires time.Time, err error) {
	if !timestamp.MatchString(text) {
		return expires, refuse("bad_timestamp", "Send Unix time with no sign or leading zero.")
	}
	stated, _ := strconv.ParseInt(text, 10, 64)
	present, unit, ttl := now(v.Clock).UnixMilli(), scheme.unit.Milliseconds(), v.TTL
	if ttl == 0 {
		ttl = scheme.behind
	}
	// Dividing first keeps eighteen digits of seconds from overflowing.
	if stated > (present+scheme.ahead.Milliseconds())/unit {
		return expires, refuse("not_yet_valid", "The time is ahead; sign afresh, counting in units of %v.", scheme.unit)
	}
	if expires = time.UnixMilli(stated*unit + ttl.Milliseconds()); expires.UnixMilli() < present {
		return expires, refuse("expired", "The request is too old; sign afresh, counting in units of %v.", scheme.unit)
	}
	return expires, nil
}

func (v *Verifier) checkSignature(ctx context.Context, scheme *scheme, o offer) error {
	app, err := v.FindApp(ctx, o.app)
	if err != nil {
		return unavailable("The look-up of the app", err)
	}
	algorithm := firstSet(v.Algorithm, scheme.algorithm(v.route()))
	if scheme.usesAppAlgorithm {
		algorithm = firstSet(app.Algorithm, algorithm)
	}
	// An unknown app costs the work of one secret, so that no answer comes at once.
	if len(app.Secrets) == 0 {
		app.Secrets = []Secret{{}}
	}
	var proven *proof
	for _, secret := range app.Secrets {
		k, err := newKey(secret, algorithm)
		if err != nil {
			return err
		}
		if found := o.match(k); found != nil && secret.reveal() != "" {
			proven = found
		}
	}
	switch {
	case proven == nil:
		return refuse("bad_signature", "The signature does not match; check the app, the secret and the algorithm.")
	case proven.refusal != nil:
		return proven.refusal
	case o.channel != "" && o.channel != firstSet(app.Channel, o.app):
		return refuse("channel_mismatch", "Send the channel that came with the key.")
	case v.Strict && proven.uncovered != "":
		return refuse("unsigned_content", "The signature does not cover %s; send plain, signed fields.", proven.uncovered)
	}
	return nil
}

func (v *Verifier) claim(ctx context.Context, key string, expires time.Time) error {
	v.once.Do(func() {
		if v.store = v.Nonces; v.store == nil {
			v.store = &MemoryStore{Clock: v.Clock}
		}
	})
	free, err := v.store.Claim(ctx, key, expires)
	if err != nil {
		return unavailable("The nonce store", err)
	}
	if !free {
		return refuse("replayed", "This request has been used; sign afresh.")
	}
	return nil
}
