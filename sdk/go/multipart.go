package saltgate

import (
	"regexp"
	"strings"
)

// mime/multipart forgives what two parsers could read differently; the gateway does not.
var (
	attribute = regexp.MustCompile(
		`^[ \t]*(` + token + `)=(?:"((?:[^"\\]|\\.)*)"|([^'";, \t][^";, \t]*)?)[ \t]*(?:;|$)`)
	partHeader    = regexp.MustCompile(`^(` + token + `):[ \t]*([^\r\n\x00]*)$`)
	plainEncoding = regexp.MustCompile(`^(?i:binary|[78]bit)[ \t]*$`)
)

func isBlank(text string) bool { return strings.Trim(text, whiteSpace) == "" }

func brokenMultipart(cause string) error {
	return refuse("malformed_request", "The multipart body cannot be read: %s. Let mime/multipart build it.", cause)
}

// readAttributes gives nil if one is broken or repeated.
func readAttributes(text string) map[string]string {
	attributes := map[string]string{}
	for !isBlank(text) {
		found := attribute.FindStringSubmatch(text)
		if found == nil {
			return nil
		}
		name := strings.ToLower(found[1])
		if _, repeated := attributes[name]; repeated {
			return nil
		}
		attributes[name], text = found[2]+found[3], text[len(found[0]):]
	}
	return attributes
}

func readPart(part string) (parameter, error) {
	head, value, ended := strings.Cut(strings.TrimSuffix(part, "\r\n"), "\r\n\r\n")
	if !ended || !strings.HasPrefix(head, "\r\n") || !strings.HasSuffix(part, "\r\n") {
		return parameter{}, brokenMultipart("a part is not framed by line ends")
	}
	headers := map[string]string{}
	for _, line := range strings.Split(head[2:], "\r\n") {
		found := partHeader.FindStringSubmatch(line)
		if found == nil {
			return parameter{}, brokenMultipart("a header is broken or folded")
		}
		if _, repeated := headers[strings.ToLower(found[1])]; repeated {
			return parameter{}, brokenMultipart("a header is repeated")
		}
		headers[strings.ToLower(found[1])] = found[2]
	}
	disposition, rest, _ := strings.Cut(headers["content-disposition"], ";")
	attributes := readAttributes(rest)
	name, named := attributes["name"]
	file, isFile := attributes["filename"]
	_, isExtended := attributes["filename*"]
	for _, known := range []string{"name", "filename", "filename*"} {
		delete(attributes, known)
	}
	for key, text := range attributes {
		// Such as `size` or `modification-date`, in which no parser can find a name.
		if !strings.Contains(key, "name") && !strings.ContainsAny(text, `;=\`) && (isFile || key == "size") {
			delete(attributes, key)
		}
	}
	encoding, encoded := headers["content-transfer-encoding"]
	switch {
	case !strings.EqualFold(strings.TrimRight(disposition, " \t"), "form-data"),
		!named, len(attributes) > 0, strings.Contains(name, `\`):
		return parameter{}, brokenMultipart("a part is not form-data with a plain name")
	case file != "", isFile && value == "":
		return parameter{name: name, kind: kindOpaque}, nil
	case isFile, isExtended:
		return parameter{}, brokenMultipart("a file part has no plain file name")
	case encoded && !plainEncoding.MatchString(encoding):
		return parameter{}, brokenMultipart("a text part has a transfer encoding")
	}
	return parameter{name, value, kindText}, nil
}

func readMultipart(body, typeAttributes string) (list []parameter, err error) {
	boundary := readAttributes(typeAttributes)["boundary"]
	mentions := func(text string) int { return strings.Count(strings.ToLower(text), "boundary") }
	if boundary == "" || len(boundary) > 70 || strings.Contains(boundary, `\`) ||
		mentions(typeAttributes) != 1+mentions(boundary) {
		return nil, brokenMultipart("the Content-Type does not give exactly one usable boundary")
	}
	parts := strings.Split(body, "--"+boundary)
	last := len(parts) - 1
	if !isBlank(parts[0]) || strings.TrimRight(parts[last], whiteSpace) != "--" {
		return nil, brokenMultipart("it does not start and end with its boundary")
	}
	for _, part := range parts[1:last] {
		field, err := readPart(part)
		if err != nil {
			return nil, err
		}
		list = append(list, field)
	}
	return list, nil
}
