#include "monitor/confidential_fields.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <optional>

#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::monitor {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;
constexpr int kDeepestEncoding = 2;
/// Values may nest, but reading them may take only so many passes over the text.
constexpr std::size_t kMostPasses = 8;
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

/// What follows the first empty line, or else all.
std::string_view after_gap(std::string_view text) {
  for (std::size_t at = text.find('\n'); at != kNowhere; at = text.find('\n', at + 1)) {
    if (text.substr(at).starts_with("\n\r\n") || text.substr(at).starts_with("\n\n")) {
      return text.substr(at);
    }
  }
  return text;
}

std::string_view form_value(std::string_view after_name) {
  return after_name.substr(1, after_name.find('&') - 1);
}

/// Reads the values of one text's names, from left to right, and counts the bytes that it reads.
class ValueReader {
 public:
  explicit ValueReader(std::string_view text) : text_(text), last_bracket_(text.rfind('>')) {}

  /// The value of the name between these two places; empty if it is no field's name.
  std::string_view value_of(std::size_t start, std::size_t end) {
    const std::string_view before = text_.substr(0, start);
    std::string_view after = text_.substr(end);
    const auto counted = [&](std::string_view value) {
      bytes_read_ += static_cast<std::size_t>(value.data() - text_.data()) + value.size() - end;
      return value;
    };
    if (before.ends_with(" name=\"") || before.ends_with(";name=\"") ||
        before.ends_with(" name=")) {
      const std::string_view gap = after_gap(after);
      bytes_read_ += gap.size() == after.size() ? after.size() : 0;
      const std::string_view content = skip(gap, "\r\n");
      return counted(content.substr(0, content.find("\r\n--")));
    }
    after = skip(skip(after, "\"'"), kBlanks);
    if (after.starts_with('=')) {
      return counted(form_value(after));
    }
    if (after.starts_with(':')) {
      return counted(json_value(skip(after.substr(1), kBlanks)));
    }
    if (is_in_opening_tag(start) && last_bracket_ != kNowhere && last_bracket_ >= end) {
      after.remove_prefix(after.find('>') + 1);
      return counted(after.substr(0, after.find("</")));
    }
    return {};
  }

  [[nodiscard]] bool has_read_too_much() const { return bytes_read_ > kMostPasses * text_.size(); }

 private:
  bool is_in_opening_tag(std::size_t place) {
    for (; passed_ < place; ++passed_) {
      if (text_[passed_] == '<' || text_[passed_] == '>') {
        in_opening_tag_ = text_[passed_] == '<' && !text_.substr(passed_).starts_with("</");
      }
    }
    return in_opening_tag_;
  }

  std::string_view text_;
  std::size_t last_bracket_;
  std::size_t bytes_read_ = 0;
  std::size_t passed_ = 0;
  bool in_opening_tag_ = false;
};

std::vector<ConfidentialField> search(std::string_view text,
                                      std::span<const DeclaredScheme> schemes, int depth) {
  std::vector<ConfidentialField> fields;
  ValueReader reader(text);
  std::size_t decoded_until = 0;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = start;
    while (end < text.size() && is_name_letter(text[end])) {
      ++end;
    }
    if (end == start) {
      continue;
    }
    const std::string_view sent_name = text.substr(start, end - start);
    const std::string name = Unescaped(sent_name).text;
    const std::string_view after = text.substr(end);
    const bool signs = names_signature(name, schemes);
    std::string_view value;
    if (signs || names_password(name) || sent_name.find("\\u") != kNowhere) {
      value = reader.value_of(start, end);
    } else if (after.starts_with('=') && end >= decoded_until && depth < kDeepestEncoding) {
      // A parameter may hold a whole URL or document, encoded.
      const std::string_view outer = form_value(after);
      decoded_until = end + outer.size();
      if (contains(outer, '%') && !search(Unescaped(outer).text, schemes, depth + 1).empty()) {
        value = outer;
      }
    }
    if (reader.has_read_too_much()) {
      return {{.value = text}};
    }
    if (!value.empty()) {
      fields.push_back({name, value, signs});
    }
  }
  return fields;
}

/// The UTF-16 unit that `\uXXXX` at the start of the text spells.
std::optional<char32_t> escaped_unit(std::string_view text) {
  if (text.size() < 6 || !text.starts_with("\\u")) {
    return std::nullopt;
  }
  const int high = hex_byte(text[2], text[3]);
  const int low = hex_byte(text[4], text[5]);
  return high < 0 || low < 0 ? std::nullopt
                             : std::optional(static_cast<char32_t>(high * 256 + low));
}

/// Appends what the start of `text` stands for, and returns how long that start is.
std::size_t unescape_first(std::string_view text, std::string& out) {
  if (const int byte = text.size() > 2 && text[0] == '%' ? hex_byte(text[1], text[2]) : -1;
      byte >= 0) {
    out += static_cast<char>(byte);
    return 3;
  }
  if (text[0] != '\\' || text.size() == 1) {
    out += text[0];
    return 1;
  }
  if (const std::optional<char32_t> unit = escaped_unit(text)) {
    const std::optional<char32_t> second = escaped_unit(text.substr(6));
    const bool is_pair = *unit >> 10U == 0x36 && second && *second >> 10U == 0x37;
    append_code_point(out,
                      is_pair ? 0x10000 + ((*unit & 0x3ffU) << 10U) + (*second & 0x3ffU) : *unit);
    return is_pair ? 12 : 6;
  }
  const bool escapes = contains("/\"\\", text[1]);
  out += text[escapes ? 1 : 0];
  return escapes ? 2 : 1;
}

}  // namespace

Unescaped::Unescaped(std::string_view escaped) {
  origins.reserve(escaped.size() + 1);
  for (std::size_t at = 0; at < escaped.size();) {
    const std::size_t start = at;
    at += unescape_first(escaped.substr(at), text);
    while (origins.size() < text.size()) {
      origins.push_back(start);
    }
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
