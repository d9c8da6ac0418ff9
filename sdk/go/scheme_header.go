package saltgate

import (
	"net/url"
	"strings"
	"time"
)

var (
	plain = dialect{leavesOut: func(p parameter) bool { return p.value == "" }}
	java  = dialect{leavesOut: plain.leavesOut, spell: func(p parameter) string {
		if p.kind == kindNumber {
			return javaNumber(p.value)
		}
		return p.value
	}}
	signingHeaders = []string{"Sign-appCode", "Sign-time", "Sign-sign", "Sign-path"}
)

var headerScheme = &scheme{
	unit: time.Millisecond, ahead: time.Minute, behind: 30 * time.Minute,
	algorithm: func(r route) Algorithm {
		if r.withParams {
			return SM3
		}
		return SHA256
	},
	sign: signHeaders,
	read: readHeaders,
}

func (r route) covered(m *message) (covered parameters, err error) {
	if r.withParams {
		if covered, err = m.parameters(false); err == nil {
			err = plain.checkNames(covered)
		}
	}
	return covered, err
}

// usualPath takes a pattern with a wildcard for no template.
func (r route) usualPath(sent string) string {
	if strings.ContainsAny(r.template, "*?") {
		return sent
	}
	return firstSet(r.template, sent)
}

// isDecodedForm excludes text that can be decoded again, which could stand for two paths.
func isDecodedForm(path string, target *url.URL) bool {
	again, err := url.PathUnescape(path)
	return path == target.Path && (err != nil || again == path)
}

func signHeaders(m *message, s signing) error {
	covered, err := s.covered(m)
	if err != nil {
		return err
	}
	path := s.usualPath(firstSet(m.url.EscapedPath(), "/"))
	signature := s.key.digest(plain.write(covered)+s.app, path+s.time)
	for index, value := range []string{s.app, s.time, signature, path} {
		m.header.Set(signingHeaders[index], value)
	}
	return nil
}

func readHeaders(m *message, r route) (o offer, err error) {
	var path string
	for index, field := range []*string{&o.app, &o.time, &o.signature, &path} {
		if *field, err = m.single(signingHeaders[index]); err != nil {
			return o, err
		}
	}
	covered, err := r.covered(m)
	if err != nil {
		return o, err
	}
	for index, value := range []string{o.app, o.time, o.signature} {
		if value == "" {
			return o, missing(signingHeaders[index])
		}
	}
	sent := m.sentPath()
	path = firstSet(path, r.usualPath(sent))
	if path != r.usualPath(sent) && path != sent && !isDecodedForm(path, m.url) {
		o.outOfScope = refuse("path_mismatch", "Sign-path is another path; send the request's own, or its template.")
	}
	o.match = func(k key) *proof {
		for _, each := range []dialect{plain, java} {
			before := each.write(covered) + o.app
			if k.matches(before, path+o.time, o.signature) {
				return &proof{uncovered: each.uncovered(covered)}
			}
			if r.withParams && k.matches(before, o.time, o.signature) {
				return &proof{uncovered: "the path"}
			}
		}
		return nil
	}
	return o, nil
}
