package saltgate

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/dunglas/httpsfv"
)

const maxNonce = 128

var rfc9421Scheme = &scheme{
	unit: time.Second, ahead: 5 * time.Minute, behind: 5 * time.Minute,
	algorithm: func(route) Algorithm { return HMACSHA256 },
	sign:      signMessage,
	read:      readMessage,
}

var componentName = regexp.MustCompile(
	"^(@(method|path|query|target-uri|authority|scheme|request-target)|[a-z0-9!#$%&'*+.^_`|~-]+)$")

func (m *message) component(name, uriScheme string) (value string, present bool) {
	target := m.sentPath()
	if m.url.ForceQuery || m.url.RawQuery != "" {
		target += "?" + m.url.RawQuery
	}
	authority := strings.TrimSuffix(strings.ToLower(m.host), map[string]string{"http": ":80", "https": ":443"}[uriScheme])
	switch name {
	case "@method":
		return firstSet(m.method, "GET"), true
	case "@path":
		return m.sentPath(), true
	case "@query":
		return "?" + m.url.RawQuery, true
	case "@request-target":
		return target, true
	case "@scheme":
		return uriScheme, true
	case "@authority":
		return authority, m.host != ""
	case "@target-uri":
		return uriScheme + "://" + authority + target, m.host != ""
	case "host": // net/http keeps it apart from the other headers.
		return m.host, m.host != ""
	}
	values := m.values(name)
	for index, each := range values {
		values[index] = strings.Trim(each, " \t")
	}
	return strings.Join(values, ", "), len(values) > 0
}

// mac gives the HMAC of the signature base, or nil if a component is absent or broken.
func (m *message) mac(secret Secret, names []string, input, uriScheme string) []byte {
	state := hmac.New(sha256.New, []byte(secret.reveal()))
	for _, name := range names {
		value, present := m.component(name, uriScheme)
		// A value with a line break could stand for further lines.
		if !present || strings.Contains(value, "\n") {
			return nil
		}
		fmt.Fprintf(state, "%q: %s\n", name, value)
	}
	fmt.Fprintf(state, `"@signature-params": %s`, input)
	return state.Sum(nil)
}

func signMessage(m *message, s signing) error {
	app, appErr := httpsfv.Marshal(httpsfv.NewItem(s.app))
	nonce, nonceErr := httpsfv.Marshal(httpsfv.NewItem(s.nonce))
	if appErr != nil || nonceErr != nil || s.nonce == "" || len(s.nonce) > maxNonce {
		return refuse("bad_options", "Keep the app and the nonce to printable ASCII, and the nonce to 1 to 128 bytes.")
	}
	if _, err := m.single("Content-Type"); err != nil {
		return err
	}
	// net/http sends the path in this spelling.
	m.url.RawPath = m.url.EscapedPath()
	names := []string{"@method", "@path", "@query"}
	if len(m.body) > 0 {
		digest := sha256.Sum256(m.body)
		m.header.Set("Content-Digest", "sha-256=:"+base64.StdEncoding.EncodeToString(digest[:])+":")
		if names = append(names, "content-digest"); len(m.values("Content-Type")) > 0 {
			names = append(names, "content-type")
		}
	}
	input := fmt.Sprintf(`("%s");created=%s;keyid=%s;nonce=%s`, strings.Join(names, `" "`), s.time, app, nonce)
	mac := m.mac(s.key.secret, names, input, "")
	if mac == nil {
		return refuse("malformed_request", "A signed value has a line break; remove it.")
	}
	m.header.Set("Signature-Input", "sig1="+input)
	m.header.Set("Signature", "sig1=:"+base64.StdEncoding.EncodeToString(mac)+":")
	return nil
}

func unreadable(what string) error {
	return refuse("malformed_request", "%s cannot be read; write it as RFC 9421 does.", what)
}

func (m *message) dictionary(name string) (*httpsfv.Dictionary, error) {
	text, _ := m.component(name, "")
	found, err := httpsfv.UnmarshalDictionary([]string{text})
	if err != nil {
		return nil, unreadable(name)
	}
	return found, nil
}

func byteSequence(member httpsfv.Member) ([]byte, bool) {
	item, _ := member.(httpsfv.Item)
	value, fits := item.Value.([]byte)
	return value, fits
}

// firstSignature gives the first member of Signature-Input, which decides alone.
func (m *message) firstSignature() (list httpsfv.InnerList, signature []byte, err error) {
	inputs, err := m.dictionary("Signature-Input")
	if err != nil {
		return list, nil, err
	}
	signatures, err := m.dictionary("Signature")
	if err != nil {
		return list, nil, err
	}
	if len(inputs.Names()) == 0 {
		return list, nil, missing("Signature-Input")
	}
	input, _ := inputs.Get(inputs.Names()[0])
	stated, _ := signatures.Get(inputs.Names()[0])
	if len(signatures.Names()) == 0 {
		return list, nil, missing("Signature")
	}
	list, isList := input.(httpsfv.InnerList)
	signature, isBytes := byteSequence(stated)
	if !isList || !isBytes {
		return list, nil, unreadable("The signature")
	}
	return list, signature, nil
}

func readMessage(m *message, r route) (o offer, err error) {
	list, signature, err := m.firstSignature()
	if err != nil {
		return o, err
	}
	names, covers := []string{}, map[string]bool{}
	for _, item := range list.Items {
		name, _ := item.Value.(string)
		if !componentName.MatchString(name) || covers[name] || len(item.Params.Names()) > 0 {
			return o, refuse("malformed_request", "The component %.64q is unknown, repeated or has parameters; cover it once, plainly.", name)
		}
		names, covers[name] = append(names, name), true
	}
	input, err := httpsfv.Marshal(httpsfv.List{list})
	fits, algorithm := err == nil, string(HMACSHA256)
	for name, field := range map[string]*string{"keyid": &o.app, "nonce": &o.nonce, "alg": &algorithm} {
		if value, present := list.Params.Get(name); present && fits {
			*field, fits = value.(string)
		}
	}
	if value, present := list.Params.Get("created"); present {
		seconds, isInteger := value.(int64)
		o.time, fits = strconv.FormatInt(seconds, 10), fits && isInteger
	}
	if value, present := list.Params.Get("expires"); present {
		seconds, isInteger := value.(int64)
		deadline := time.Unix(seconds, 0)
		o.deadline, fits = &deadline, fits && isInteger
	}
	switch {
	case !fits:
		return o, unreadable("A signature parameter")
	case len(o.nonce) > maxNonce:
		return o, refuse("malformed_request", "The nonce is over 128 bytes; shorten it.")
	case o.time == "":
		return o, missing("created")
	case o.app == "":
		return o, missing("keyid")
	case o.nonce == "" && !r.nonceOptional:
		return o, missing("nonce")
	}
	o.signature = fmt.Sprintf("%x", signature)
	o.match = func(k key) *proof {
		// TLS often ends in front, so the client's URI scheme is unknown.
		for _, uriScheme := range []string{"https", "http"} {
			mac := m.mac(k.secret, names, input, uriScheme)
			if mac != nil && hmac.Equal(mac, signature) && algorithm == string(HMACSHA256) &&
				(!covers["content-digest"] || m.digestMatches()) {
				return m.coverage(covers)
			}
		}
		return nil
	}
	return o, nil
}

func (m *message) digestMatches() (matched bool) {
	digests, err := m.dictionary("Content-Digest")
	if err != nil {
		return false
	}
	short, long := sha256.Sum256(m.body), sha512.Sum512(m.body)
	for name, actual := range map[string][]byte{"sha-256": short[:], "sha-512": long[:]} {
		if member, present := digests.Get(name); present {
			stated, _ := byteSequence(member)
			if matched = bytes.Equal(stated, actual); !matched {
				return false
			}
		}
	}
	return matched
}

func (m *message) coverage(covers map[string]bool) *proof {
	target, hasBody := covers["@target-uri"] || covers["@request-target"], len(m.body) > 0
	byParts := covers["@path"] && (covers["@query"] || m.url.RawQuery == "")
	if !covers["@method"] || !target && !byParts || hasBody && !covers["content-digest"] {
		return &proof{refusal: refuse("unsigned_content",
			"The signature covers too little; cover @method, @path, @query and a body's content-digest.")}
	}
	if hasBody && !covers["content-type"] && len(m.values("Content-Type")) > 0 {
		return &proof{uncovered: "content-type"}
	}
	return &proof{}
}
