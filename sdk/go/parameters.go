package saltgate

import (
	"net/http"
	"net/url"
	"regexp"
	"sort"
	"strings"
)

// Clients also put a charset's name in Content-Encoding. These keep ASCII as it is.
var plainContentEncoding = regexp.MustCompile(`^(?i:identity|utf-?8|(us-)?ascii|iso-8859-1|latin1|windows-1252|` +
	`gbk|gb2312|gb18030|big5|shift_jis|euc-(jp|kr))?$`)

type kind int

const (
	kindText kind = iota
	kindNumber
	kindBoolean
	kindNull
	kindOpaque // A file, an object or an array.
)

type parameter struct {
	name, value string
	kind        kind
}

func (p parameter) isScalar() bool { return p.kind != kindNull && p.kind != kindOpaque }

type parameters struct {
	list          []parameter
	bodyUncovered bool
}

// message is a request as the schemes read it.
type message struct {
	method string
	host   string
	url    *url.URL
	header http.Header
	body   []byte
}

func newMessage(request *http.Request, body []byte) *message {
	return &message{request.Method, request.Host, request.URL, request.Header, body}
}

func (m *message) sentPath() string {
	// EscapedPath would respell a path that came with bytes such as '{' unescaped.
	sent := firstSet(m.url.EscapedPath(), "/")
	if decoded, _ := url.PathUnescape(m.url.RawPath); decoded == m.url.Path {
		sent = firstSet(m.url.RawPath, sent)
	}
	return sent
}

// values also finds names that were put in the map without being canonicalised.
func (m *message) values(name string) (found []string) {
	for each, values := range m.header {
		if strings.EqualFold(each, name) {
			found = append(found, values...)
		}
	}
	return found
}

func (m *message) single(name string) (string, error) {
	values := m.values(name)
	if len(values) > 1 {
		return "", givenTwice(name)
	}
	return strings.Join(values, ""), nil
}

const (
	token         = "[\\w!#$%&'*+.^`|~-]+"
	byteOrderMark = "\ufeff"
	whiteSpace    = " \t\r\n"
	formType      = "application/x-www-form-urlencoded"
	multipartType = "multipart/form-data"
)

var mediaType = regexp.MustCompile("^(" + token + "(/(" + token + ")?)?)?$")

func readForm(form string) (list []parameter, err error) {
	for _, pair := range strings.FieldsFunc(form, func(r rune) bool { return r == '&' }) {
		name, value, _ := strings.Cut(pair, "=")
		name, nameErr := url.QueryUnescape(name)
		value, valueErr := url.QueryUnescape(value)
		if nameErr != nil || valueErr != nil {
			return nil, refuse("malformed_request", "A percent escape is broken; send '%%' as %%25.")
		}
		list = append(list, parameter{name, value, kindText})
	}
	return list, nil
}

func (m *message) bodyParameters(formsOnly bool) (found parameters, err error) {
	stated, err := m.single("Content-Type")
	if err != nil || len(m.body) == 0 {
		return found, err
	}
	media, attributes, _ := strings.Cut(stated, ";")
	if media = strings.Trim(media, whiteSpace); !mediaType.MatchString(media) {
		return found, refuse("malformed_request", "The Content-Type is broken; send one media type.")
	}
	if media = strings.ToLower(media); formsOnly && media != formType && media != multipartType {
		return parameters{bodyUncovered: true}, nil
	}
	for _, coding := range m.values("Content-Encoding") {
		if !plainContentEncoding.MatchString(coding) {
			return found, refuse("unsupported_body", "A signed body is encoded; send it uncompressed.")
		}
	}
	body := string(m.body)
	start := strings.TrimLeft(strings.TrimPrefix(body, byteOrderMark), whiteSpace)
	isObject := strings.HasPrefix(start, "{")
	switch {
	case media == multipartType:
		found.list, err = readMultipart(body, attributes)
	case media == formType && (isObject || strings.HasPrefix(start, "[")):
		err = refuse("ambiguous_request", "JSON is typed as a form; use application/json.")
	case media == formType:
		found.list, err = readForm(body)
	case media == "application/json", strings.HasSuffix(media, "+json"),
		isObject && (media == "" || media == "text/plain"):
		return readJSON(body)
	default:
		err = refuse("unsupported_body", "This body cannot be signed; send JSON or a form.")
	}
	return found, err
}

// parameters merges the query's and the body's, and sorts them.
func (m *message) parameters(formsOnly bool) (parameters, error) {
	query, err := readForm(m.url.RawQuery)
	if err != nil {
		return parameters{}, err
	}
	merged, err := m.bodyParameters(formsOnly)
	if err != nil {
		return parameters{}, err
	}
	inQuery, inBody := map[string]int{}, map[string][]int{}
	for _, each := range query {
		inQuery[each.name]++
	}
	for index, each := range merged.list {
		inBody[each.name] = append(inBody[each.name], index)
	}
	for _, each := range query {
		places := inBody[each.name]
		if len(places) == 0 {
			merged.list = append(merged.list, each)
			continue
		}
		twin := &merged.list[places[0]]
		if len(places)+inQuery[each.name] > 2 || !twin.isScalar() || twin.value != each.value {
			return parameters{}, refuse("ambiguous_request",
				"%.64q differs between the query and the body; send it in one place.", each.name)
		}
		// The query's copy is text, so the body's may not be read more loosely.
		if twin.kind == kindBoolean {
			twin.kind = kindText
		}
	}
	merged.sort()
	return merged, nil
}

func (p parameters) sort() {
	sort.SliceStable(p.list, func(a, b int) bool { return p.list[a].name < p.list[b].name })
}

// without parts a field's value from the other parameters.
func (p parameters) without(name string) (value string, rest parameters) {
	rest.bodyUncovered = p.bodyUncovered
	for _, each := range p.list {
		if each.name == name {
			value = each.value
		} else {
			rest.list = append(rest.list, each)
		}
	}
	return value, rest
}
