package saltgate

import (
	"fmt"
	"strings"
)

// dialect is how one family of clients writes its parameters. Any function may be nil.
type dialect struct {
	leavesOut       func(parameter) bool
	spell           func(parameter) string
	encode          func(string) string
	trimsAmpersands bool
}

func encoder(bare, space string) func(string) string {
	return func(text string) string {
		var out strings.Builder
		for _, b := range []byte(text) {
			switch {
			case 'a' <= b && b <= 'z', 'A' <= b && b <= 'Z', '0' <= b && b <= '9', strings.IndexByte(bare, b) >= 0:
				out.WriteByte(b)
			case b == ' ':
				out.WriteString(space)
			default:
				fmt.Fprintf(&out, "%%%02X", b)
			}
		}
		return out.String()
	}
}

var rfc3986 = encoder("-_.~", "%20")

func (d dialect) signs(p parameter) bool {
	return p.isScalar() && (d.leavesOut == nil || !d.leavesOut(p))
}

func (d dialect) write(p parameters) string {
	var pairs []string
	for _, each := range p.list {
		if !d.signs(each) {
			continue
		}
		if d.spell != nil {
			each.value = d.spell(each)
		}
		if d.encode != nil {
			each.name, each.value = d.encode(each.name), d.encode(each.value)
		}
		pairs = append(pairs, each.name+"="+each.value)
	}
	if d.trimsAmpersands {
		return strings.TrimRight(strings.Join(pairs, "&"), "&")
	}
	return strings.Join(pairs, "&")
}

// checkNames refuses names that would let the text stand for other parameters too.
func (d dialect) checkNames(p parameters) error {
	for index, each := range p.list {
		if d.encode == nil && strings.ContainsAny(each.name, "&=") {
			return refuse("ambiguous_request", "The name %.64q holds '&' or '='; rename it.", each.name)
		}
		if index > 0 && p.list[index-1].name == each.name && d.signs(p.list[index-1]) != d.signs(each) {
			return refuse("ambiguous_request", "%.64q has a signed and an unsigned value; drop one.", each.name)
		}
	}
	return nil
}

// uncovered names what could change without changing the text, if anything could.
func (d dialect) uncovered(p parameters) string {
	if p.bodyUncovered {
		return "the body"
	}
	var last parameter
	for _, each := range p.list {
		_, afterAmpersand, _ := strings.Cut(each.value, "&")
		if each.kind == kindOpaque || !d.signs(each) && each.value != "" ||
			d.encode == nil && strings.Contains(afterAmpersand, "=") {
			return fmt.Sprintf("%.64q", each.name)
		}
		if d.signs(each) {
			last = each
		}
	}
	if d.trimsAmpersands && strings.HasSuffix(last.value, "&") {
		return fmt.Sprintf("%.64q", last.name)
	}
	return ""
}
