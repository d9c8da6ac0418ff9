package saltgate

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"strings"

	"github.com/emmansun/gmsm/sm3"
)

// Algorithm names a digest as the gateway's configuration does.
type Algorithm string

// The algorithms.
const (
	MD5        Algorithm = "md5"
	SHA1       Algorithm = "sha1"
	SHA256     Algorithm = "sha256"
	SM3        Algorithm = "sm3"
	HMACSHA256 Algorithm = "hmac-sha256"
)

// Secret is an app's key. It hides its text when printed, logged or marshalled.
type Secret struct {
	// A function, because fmt prints the strings of unexported fields without asking them.
	text func() string
}

// NewSecret wraps a key.
func NewSecret(text string) Secret { return Secret{func() string { return text }} }

// Format prints a placeholder.
func (Secret) Format(state fmt.State, _ rune) { fmt.Fprint(state, "[secret]") }

func (s Secret) reveal() string {
	if s.text == nil {
		return ""
	}
	return s.text()
}

type key struct {
	secret  Secret
	newHash func() hash.Hash
}

func newKey(secret Secret, algorithm Algorithm) (key, error) {
	switch algorithm {
	case MD5:
		return key{secret, md5.New}, nil
	case SHA1:
		return key{secret, sha1.New}, nil
	case SHA256:
		return key{secret, sha256.New}, nil
	case SM3:
		return key{secret, sm3.New}, nil
	case HMACSHA256:
		return key{secret, func() hash.Hash { return hmac.New(sha256.New, []byte(secret.reveal())) }}, nil
	}
	return key{}, refuse("bad_options", "The algorithm is unknown; use md5, sha1, sha256, sm3 or hmac-sha256.")
}

// digest hashes the secret between two texts.
func (k key) digest(before, after string) string {
	state := k.newHash()
	state.Write([]byte(before + k.secret.reveal() + after))
	return hex.EncodeToString(state.Sum(nil))
}

// matches compares in constant time, and in either letter case.
func (k key) matches(before, after, signature string) bool {
	return hmac.Equal([]byte(k.digest(before, after)), []byte(strings.ToLower(signature)))
}

func firstSet[T ~string](choices ...T) T {
	for _, choice := range choices {
		if choice != "" {
			return choice
		}
	}
	return ""
}
