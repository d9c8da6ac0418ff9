#include "monitor/confidential_fields.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>

#include "core/encoding.hpp"
#include "core/text.hpp"

namespace saltgate::monitor {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;
constexpr int kDeepestEncoding = 2;
constexpr std::string_view kBlanks = " \t\r\n";

constexpr auto kPasswordParts = std::to_array<std::string_view>(
    {"passw", "pwd", "passphrase", "passcode", "secret", "token", "credential", "authoriz",
     "cookie", "session", "jwt", "bearer", "密码", "口令"});

bool is_name_letter(char letter) {
  return is_alphanumeric(letter) || contains("_-.%[]\\", letter) || (letter & 0x80) != 0;
}

/// In lower case and without punctuation, so that `api_key` is `Api-Key`.
std::string bare(std::string_view name) {
  std::string letters;
  for (const char letter : name) {
    if (is_alphanumeric(letter) || (letter & 0x80) != 0) {
      letters += ascii_lower(letter);
    }
  }
  return letters;
}

bool ends_with_any(std::string_view name, std::initializer_list<std::string_view> endings) {
  return std::ranges::any_of(endings, [&](std::string_view end) { return name.ends_with(end); });
}

bool names_password(std::string_view name) {
  const std::string letters = bare(name);
  return name.find("\\u") != kNowhere ||
         ends_with_any(letters, {"key", "pass", "pin", "otp", "cvv", "cvc", "auth"}) ||
         std::ranges::any_of(kPasswordParts,
                             [&](std::string_view part) { return letters.find(part) != kNowhere; });
}

std::string_view skip(std::string_view text, std::string_view letters) {
  return text.substr(std::min(text.size(), text.find_first_not_of(letters)));
}

/// Up to the first `quote` that is not escaped.
std::string_view until_quote(std::string_view text, char quote) {
  std::size_t end = 0;
  while (end < text.size() && text[end] != quote) {
    end += text[end] == '\\' ? 2 : 1;
  }
  return text.substr(0, end);
}

std::string_view json_value(std::string_view text) {
  if (text.starts_with('"') || text.starts_with('\'')) {
    return until_quote(text.substr(1), text.front());
  }
  if (text.starts_with('\\')) {
    return until_quote(text, '"');  // JSON within a string: the rest of that string.
  }
  std::size_t end = 0;
  for (int depth = 0; end < text.size(); ++end) {
    const char letter = text[end];
    if (depth == 0 && contains(",}]\r\n", letter)) {
      break;
    }
    if (letter == '"') {
      end += until_quote(text.substr(end + 1), '"').size() + 1;
    }
    depth += static_cast<int>(contains("{[", letter)) - static_cast<int>(contains("}]", letter));
  }
  return text.substr(0, end);
}

std::string_view part_content(std::string_view text) {
  const std::size_t gap = std::min(text.find("\n\r\n"), text.find("\n\n"));
  const std::string_view content = skip(text.substr(gap == kNowhere ? 0 : gap), "\r\n");
  return content.substr(0, content.find("\r\n--"));
}

/// The value of a name that stands between these two texts; empty if it is no field's name.
std::string_view value_of(std::string_view before, std::string_view after) {
  if (before.ends_with(" name=\"") || before.ends_with(";name=\"") || before.ends_with(" name=")) {
    return part_content(after);
  }
  after = skip(skip(after, "\"'"), kBlanks);
  if (after.starts_with('=')) {
    return after.substr(1, after.find('&') - 1);
  }
  if (after.starts_with(':')) {
    return json_value(skip(after.substr(1), kBlanks));
  }
  const std::string_view tag = before.substr(std::min(before.size(), before.find_last_of("<>")));
  if (tag.starts_with('<') && !tag.starts_with("</") && contains(after, '>')) {
    after.remove_prefix(after.find('>') + 1);
    return after.substr(0, after.find("</"));
  }
  return {};
}

std::vector<ConfidentialField> search(std::string_view text,
                                      std::span<const DeclaredScheme> schemes, int depth) {
  std::vector<ConfidentialField> fields;
  std::size_t decoded_until = 0;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = start;
    while (end < text.size() && is_name_letter(text[end])) {
      ++end;
    }
    if (end == start) {
      continue;
    }
    const std::string name = Unescaped(text.substr(start, end - start)).text;
    const std::string_view after = text.substr(end);
    const bool signs = names_signature(name, schemes);
    std::string_view value;
    if (signs || names_password(name)) {
      value = value_of(text.substr(0, start), after);
    } else if (after.starts_with('=') && end >= decoded_until && depth < kDeepestEncoding) {
      // A parameter may hold a whole URL or document, encoded.
      const std::string_view outer = value_of({}, after);
      decoded_until = end + outer.size();
      if (contains(outer, '%') && !search(Unescaped(outer).text, schemes, depth + 1).empty()) {
        value = outer;
      }
    }
    if (!value.empty()) {
      fields.push_back({name, value, signs});
    }
  }
  return fields;
}

}  // namespace

Unescaped::Unescaped(std::string_view escaped) {
  for (std::size_t at = 0; at < escaped.size(); ++at) {
    origins.push_back(at);
    const std::string_view rest = escaped.substr(at);
    const int byte = rest.size() > 2 && rest[0] == '%' ? hex_byte(rest[1], rest[2]) : -1;
    at += byte >= 0 ? 2 : static_cast<std::size_t>(rest.starts_with("\\/"));
    text += byte >= 0 ? static_cast<char>(byte) : escaped[at];
  }
  origins.push_back(escaped.size());
}

bool is_credential_header(std::string_view name) {
  return names_password(name) || contains_ignoring_case(name, "auth") ||
         equals_ignoring_case(name, "Sec-WebSocket-Protocol");
}

bool names_signature(std::string_view name, std::span<const DeclaredScheme> schemes) {
  const std::string letters = bare(name);
  return ends_with_any(letters, {"sign", "sig", "signature", "signvalue", "salt", "hmac"}) ||
         std::ranges::any_of(schemes, [&](const DeclaredScheme& scheme) {
           return bare(scheme.fields.signature) == letters;
         });
}

std::vector<ConfidentialField> find_confidential_fields(std::string_view text,
                                                        std::span<const DeclaredScheme> schemes) {
  return search(text, schemes, 0);
}

}  // namespace saltgate::monitor
