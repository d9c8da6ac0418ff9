package saltgate

import "time"

var accessKeyScheme = sortedRule{
	appField:       "AccessKeyId",
	channelField:   "channelId",
	signatureField: "signature",
	unit:           time.Millisecond,
	beforeSecret:   "&key=",
	formsOnly:      true,
	dialects: []dialect{
		{encode: rfc3986},
		{encode: encoder("-_.~", "+")},        // Go, Python's quote_plus
		{encode: encoder("-_.*", "+")},        // Java, Rust
		{encode: encoder("-_.", "+")},         // PHP
		{encode: encoder("-_.~*!'()", "%20")}, // encodeURIComponent
		{encode: encoder("-_.~/", "%20")},     // Python's quote
		{encode: encoder("-_.*!()", "+")},     // C#
		{encode: encoder("", "%20")},
	},
}.scheme(nil)
