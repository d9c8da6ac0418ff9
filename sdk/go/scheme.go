package saltgate

import "time"

// Scheme names a way of signing, as the gateway's configuration does.
type Scheme string

// The schemes. The empty Scheme means AccessKey.
const (
	AccessKey Scheme = "accesskey"
	AppID     Scheme = "appid"
	Header    Scheme = "header"
	RFC9421   Scheme = "rfc9421"
)

type route struct {
	withParams    bool
	template      string
	nonceOptional bool
}

type signing struct {
	route
	key                       key
	app, channel, nonce, time string
}

// offer is what a request says of itself. Nothing in it is proven.
type offer struct {
	app, channel, nonce, time, signature string
	// deadline is the signer's own end of the window, if any.
	deadline *time.Time
	// outOfScope is reported once the time has been checked.
	outOfScope error
	// match gives nil unless the key made the signature.
	match func(key) *proof
}

type proof struct {
	uncovered string
	// refusal holds although the signature is good.
	refusal error
}

type scheme struct {
	unit, ahead, behind time.Duration
	// The same text can be split into other fields, so a fresh nonce proves nothing.
	claimsSignature  bool
	usesAppAlgorithm bool
	algorithm        func(route) Algorithm
	sign             func(*message, signing) error
	read             func(*message, route) (offer, error)
	isSignedResponse func(body []byte, k key, nonce string) bool
}

func findScheme(name Scheme) (*scheme, error) {
	switch name {
	case AccessKey, "":
		return accessKeyScheme, nil
	case AppID:
		return appIDScheme, nil
	case Header:
		return headerScheme, nil
	case RFC9421:
		return rfc9421Scheme, nil
	}
	return nil, refuse("bad_options", "The scheme is unknown; use rfc9421, accesskey, appid or header.")
}

func missing(name string) error {
	return refuse("missing_field", "%s is missing or empty; send it.", name)
}

func now(clock func() time.Time) time.Time {
	if clock == nil {
		return time.Now()
	}
	return clock()
}
