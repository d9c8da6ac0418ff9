// Package saltgate signs and verifies API requests for the Saltgate gateway.
package saltgate

import "fmt"

// Error is a refusal by a gateway, a Signer or a Verifier. Find it with errors.As.
type Error struct {
	// Name is the gateway's "error", such as "bad_signature", or else "bad_response",
	// "bad_options" or "redirected".
	Name    string
	Status  int
	Message string
	cause   error
}

func (e *Error) Error() string { return e.Name + ": " + e.Message }

// Unwrap gives the failure behind an "unavailable".
func (e *Error) Unwrap() error { return e.cause }

func refuse(name, format string, values ...any) *Error {
	status := 401
	switch name {
	case "malformed_request", "ambiguous_request":
		status = 400
	case "too_large":
		status = 413
	case "unsupported_body":
		status = 415
	case "bad_options":
		status = 500
	case "bad_response", "redirected":
		status = 502
	case "unavailable":
		status = 503
	}
	return &Error{Name: name, Status: status, Message: fmt.Sprintf(format, values...)}
}

func unavailable(what string, cause error) error {
	failure := refuse("unavailable", "%s failed; try again.", what)
	failure.cause = cause
	return failure
}

func givenTwice(name string) error {
	return refuse("ambiguous_request", "%.64q is given twice; send it once.", name)
}
