package saltgate

import (
	"regexp"
	"time"
)

var (
	zero        = regexp.MustCompile(`^[-0.]+([eE]|$)`)
	nodeAndJava = dialect{}
	php         = dialect{
		leavesOut: func(p parameter) bool {
			return p.value == "" || p.value == "0" ||
				p.kind == kindBoolean && p.value == "false" || p.kind == kindNumber && zero.MatchString(p.value)
		},
		spell: func(p parameter) string {
			if p.kind == kindBoolean {
				return "1"
			}
			return p.value
		},
		trimsAmpersands: true,
	}
)

var appIDScheme = sortedRule{
	appField:       "appId",
	signatureField: "sign",
	unit:           time.Second,
	upperCaseHex:   true,
	dialects:       []dialect{nodeAndJava, php},
}.scheme(isSignedAppIDResponse)

func isSignedAppIDResponse(body []byte, k key, nonce string) bool {
	members, err := readJSON(string(body))
	if err != nil || nodeAndJava.checkNames(members) != nil {
		return false
	}
	for _, each := range members.list {
		if each.kind == kindOpaque {
			return false
		}
	}
	members.sort()
	signature, covered := members.without("sign")
	echoed, _ := members.without("nonce")
	// Without a code, the request's own fields would pass for its response.
	code, _ := members.without("code")
	return code != "" && echoed == nonce && k.matches(nodeAndJava.write(covered), "", signature)
}
