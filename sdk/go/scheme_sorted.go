package saltgate

import (
	"strings"
	"time"
)

// sortedRule describes a scheme whose fields are parameters, signed with all the others.
type sortedRule struct {
	appField, channelField  string
	signatureField          string
	unit                    time.Duration
	beforeSecret            string
	formsOnly, upperCaseHex bool
	// We sign in the first.
	dialects []dialect
}

func (r sortedRule) scheme(isSignedResponse func([]byte, key, string) bool) *scheme {
	return &scheme{
		unit: r.unit, ahead: 5 * time.Minute, behind: 5 * time.Minute,
		claimsSignature:  r.dialects[0].encode == nil,
		usesAppAlgorithm: true,
		algorithm:        func(route) Algorithm { return MD5 },
		sign:             r.sign,
		read:             r.read,
		isSignedResponse: isSignedResponse,
	}
}

func (r sortedRule) fields(m *message) (o offer, covered parameters, err error) {
	all, err := m.parameters(r.formsOnly)
	if err != nil {
		return o, covered, err
	}
	values, counts := map[string]string{}, map[string]int{}
	for _, each := range all.list {
		values[each.name] = each.value
		counts[each.name]++
	}
	signatureField := r.signatureField
	if values[signatureField] == "" && counts[signatureField] < 2 && counts["sign"] > 0 {
		signatureField = "sign"
	}
	names := []string{r.appField, "timestamp", "nonce", signatureField}
	if r.channelField != "" {
		names, o.channel = append(names, r.channelField), values[r.channelField]
	}
	for _, name := range names {
		if counts[name] > 1 {
			return o, covered, givenTwice(name)
		}
	}
	o.app, o.time, o.nonce = values[r.appField], values["timestamp"], values["nonce"]
	if len(o.nonce) > 128 {
		return o, covered, refuse("malformed_request", "The nonce is over 128 bytes; shorten it.")
	}
	if r.dialects[0].encode == nil && strings.ContainsAny(o.nonce, "&=") {
		return o, covered, refuse("ambiguous_request", "The nonce holds '&' or '='; use hex digits.")
	}
	if err := r.dialects[0].checkNames(all); err != nil {
		return o, covered, err
	}
	for _, name := range names {
		if values[name] == "" {
			return o, covered, missing(name)
		}
	}
	o.signature, covered = all.without(signatureField)
	return o, covered, nil
}

func (r sortedRule) sign(m *message, s signing) error {
	query := m.url.RawQuery
	if query != "" {
		query += "&"
	}
	query += r.appField + "=" + rfc3986(s.app)
	if r.channelField != "" {
		query += "&" + r.channelField + "=" + rfc3986(s.channel)
	}
	query += "&timestamp=" + s.time + "&nonce=" + rfc3986(s.nonce) + "&" + r.signatureField + "="
	// Read with a stand-in for the signature, to meet the checks that the gateway will make.
	m.url.RawQuery = query + "?"
	_, covered, err := r.fields(m)
	if err != nil {
		return err
	}
	signature := s.key.digest(r.dialects[0].write(covered)+r.beforeSecret, "")
	if r.upperCaseHex {
		signature = strings.ToUpper(signature)
	}
	m.url.RawQuery = query + signature
	return nil
}

func (r sortedRule) read(m *message, _ route) (offer, error) {
	o, covered, err := r.fields(m)
	if err == nil && r.dialects[0].encode == nil {
		err = checkNoLaterTime(r.dialects[0].write(covered), o.time)
	}
	o.match = func(k key) *proof {
		for _, each := range r.dialects {
			if k.matches(each.write(covered)+r.beforeSecret, "", o.signature) {
				return &proof{each.uncovered(covered), each.checkNames(covered)}
			}
		}
		return nil
	}
	return o, err
}

// The same text could be cut into a request of that time, and pass again once this is forgotten.
func checkNoLaterTime(pairs, own string) error {
	for _, pair := range strings.Split(pairs, "&") {
		name, stated, _ := strings.Cut(pair, "=")
		if name == "timestamp" && len(stated) == len(own) && stated > own && timestamp.MatchString(stated) {
			return refuse("ambiguous_request", "A value holds a later timestamp than the request's; encode it first.")
		}
	}
	return nil
}
