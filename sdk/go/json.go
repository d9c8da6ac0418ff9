package saltgate

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

var (
	escapes = regexp.MustCompile(`(?i)\\ud[89ab]..\\ud[c-f]..|\\ud[89a-f]|\\.`)
	decimal = regexp.MustCompile(`^(-?)(\d+)(?:\.(\d+))?(?:[eE]([+-]?\d{1,9}))?$`)
)

// hasLoneSurrogate finds what encoding/json would quietly replace with U+FFFD.
func hasLoneSurrogate(text string) bool {
	for _, escape := range escapes.FindAllString(text, -1) {
		if len(escape) == len(`\ud8`) {
			return true
		}
	}
	return false
}

// readJSON gives the top-level members, with numbers as they were written.
func readJSON(body string) (found parameters, err error) {
	broken := refuse("malformed_request", "The body is not JSON; send one value, in UTF-8.")
	body = strings.TrimPrefix(body, byteOrderMark)
	if !utf8.ValidString(body) || !json.Valid([]byte(body)) || hasLoneSurrogate(body) {
		return found, broken
	}
	decoder := json.NewDecoder(strings.NewReader(body))
	if opening, _ := decoder.Token(); opening != json.Delim('{') {
		return parameters{bodyUncovered: true}, nil
	}
	seen := map[string]bool{}
	for decoder.More() {
		var raw json.RawMessage
		name, err := decoder.Token()
		if err != nil || decoder.Decode(&raw) != nil {
			return found, broken
		}
		member := parameter{name: fmt.Sprint(name)}
		switch raw[0] {
		case '"':
			if json.Unmarshal(raw, &member.value) != nil {
				return found, broken
			}
		case '{', '[':
			member.kind = kindOpaque
		case 'n':
			member.kind = kindNull
		case 't', 'f':
			member.kind, member.value = kindBoolean, string(raw)
		default:
			member.kind, member.value = kindNumber, string(raw)
		}
		if seen[member.name] {
			return found, givenTwice(member.name)
		}
		seen[member.name] = true
		found.list = append(found.list, member)
	}
	return found, nil
}

// javaNumber respells a decimal as Java prints a double, on its text, so the value cannot change.
func javaNumber(number string) string {
	parts := decimal.FindStringSubmatch(number)
	if parts == nil || !strings.ContainsAny(number, ".eE") {
		return number
	}
	sign, fraction := parts[1], parts[3]
	significant := strings.TrimLeft(parts[2]+fraction, "0")
	if significant == "" {
		return sign + "0.0"
	}
	stated, _ := strconv.Atoi(firstSet(parts[4], "0"))
	power := stated + len(significant) - len(fraction) - 1
	digits := strings.TrimRight(significant, "0")
	switch {
	case power < -3 || power >= 7:
		return fmt.Sprintf("%s%s.%sE%d", sign, digits[:1], firstSet(digits[1:], "0"), power)
	case power < 0:
		return sign + "0." + strings.Repeat("0", -power-1) + digits
	case len(digits) <= power+1:
		return sign + digits + strings.Repeat("0", power+1-len(digits)) + ".0"
	}
	return sign + digits[:power+1] + "." + digits[power+1:]
}
